"""What a figure is to show."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from bettong_plotfile import Snapshot, read_snapshot

from ..snapshot import Array
from ..units import Units


@dataclass
class Subject:
    """A run or a snapshot."""

    path: Path
    label: str = ""  # in a comparison

    @cached_property
    def snapshot(self) -> Snapshot:
        return read_snapshot(self.path)

    @property
    def run(self) -> Path:
        return self.path.resolve().parent if (self.path / "Header").is_file() else self.path

    @property
    def title(self) -> str:
        unit = Units.time(self.snapshot.time)
        return f"{self.label or self.snapshot.path.name}, {self.snapshot.time / unit.size:.4g} {unit.name}"


@dataclass
class Request:
    subjects: list[Subject]
    fields: list[str] = field(default_factory=list)
    axis: int | None = None
    zoom: float = 1
    weight: str | None = None

    @cached_property
    def units(self) -> Units:
        try:
            snapshot = self.subjects[0].snapshot
        except ValueError:
            return Units(0)  # a history whose snapshots are gone
        return Units(float((snapshot.upper - snapshot.lower).max()))

    @property
    def title(self) -> str:
        return self.subjects[0].title if len(self.subjects) == 1 else ""

    @property
    def line_of_sight(self) -> int:
        return 2 if self.axis is None else self.axis


def spans_decades(*arrays: Array) -> bool:
    least, largest = min(values.min() for values in arrays), max(values.max() for values in arrays)
    return bool(least > 0 and largest > 10 * least)
