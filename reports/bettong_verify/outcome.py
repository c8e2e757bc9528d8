"""What an experiment returns: named values for the checks, and plain data for the report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .snapshot import Array

Numbers = Sequence[float] | Array


@dataclass
class Curve:
    label: str
    x: Numbers
    y: Numbers
    style: str = "-"  # a Matplotlib format such as "o-"
    is_reference: bool = False  # theory or the paper, drawn in black
    band: float = 0  # a relative tolerance, shaded
    errors: Numbers | None = None  # half the length of each point's error bar
    colour: int | None = None  # its place in the list of colours; by default the next


@dataclass
class Plot:
    x_label: str
    y_label: str
    curves: list[Curve]
    log: str = ""  # "x", "y" or "xy"
    title: str = ""
    has_own_ticks: bool = True  # a logarithmic x axis with few points is marked at those of the first curve


@dataclass
class Picture:
    x_label: str
    y_label: str
    colour_label: str
    values: Array  # [y, x]
    extent: tuple[float, float, float, float]
    log: bool = False
    title: str = ""
    marks: Sequence[tuple[float, float]] = ()
    limits: tuple[float, float] | None = None  # of the colours; by default those of the values
    lines: tuple[Array, Array] | None = None  # two components of a vector field, whose lines are drawn
    is_map: bool = True  # whether both axes are lengths


@dataclass
class Figure:
    name: str
    caption: str
    panels: Sequence[Plot | Picture]
    columns: int = 2


@dataclass
class Table:
    caption: str
    headings: list[str]
    rows: list[list[str | float]]


@dataclass
class Outcome:
    values: dict[str, Any]  # numbers; None for one that could not be measured
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)  # candidates for golden.json
    reason: str = ""  # why some values are None
