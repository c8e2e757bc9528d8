"""Slices, projections and phase diagrams: a panel for each run and field, with one scale of colours for all runs."""

from dataclasses import replace

import numpy as np

from bettong_plotfile import column_density, phase_diagram
from bettong_plotfile.measures import SINK

from ..outcome import Picture
from ..snapshot import Array, Snapshot
from ..units import Unit
from .request import Request, Subject, spans_decades


def _reach(request: Request, snapshot: Snapshot) -> float:
    across = np.delete(snapshot.upper - snapshot.lower, request.line_of_sight)
    return float(across.max() / (2 * request.zoom))


def _picture(request: Request, subject: Subject, values: Array, name: str, unit: Unit) -> Picture:
    snapshot = subject.snapshot
    half, reach = (snapshot.upper - snapshot.lower) / 2, _reach(request, snapshot)
    length = request.units.length(reach)
    right, up = (n for n in range(3) if n != request.line_of_sight)
    low, high = ((snapshot.lower + half + sign * np.minimum(half, reach)) / length.size for sign in (-1, 1))
    extent = (low[right], high[right], low[up], high[up])
    x_label, y_label = length.label("xyz"[right]), length.label("xyz"[up])
    return Picture(x_label, y_label, unit.label(name), values / unit.size, extent, title=subject.title)


def share_colours(pictures: list[Picture]) -> list[Picture]:
    finite = np.concatenate(
        [
            own[np.isfinite(own)][[0, -1]] if np.isfinite(own).any() else []
            for own in (np.sort(p.values, None) for p in pictures)
        ]
    )
    if not finite.size:
        raise ValueError(f"{pictures[0].colour_label} is nowhere finite here.")
    is_log = spans_decades(finite)
    limits = (max(finite.min(), 1e-8 * finite.max()) if is_log else finite.min(), finite.max())
    return [replace(picture, limits=limits, log=is_log) for picture in pictures]


def _by_field(request: Request, project: bool) -> list[Picture]:
    panels = []
    for name in request.fields or ["density"]:
        unit, row = request.units.of(name), []
        if project and not request.weight:
            unit = Unit(f"{unit.name} × cm" if unit.name else "cm", unit.size)
        for subject in request.subjects:
            snapshot, axis = subject.snapshot, request.line_of_sight
            if request.weight == "mass":
                values = snapshot.projection(name, axis, _reach(request, snapshot), weight="density")
            else:
                values = snapshot.image(name, axis, _reach(request, snapshot), project)
                values /= (snapshot.upper - snapshot.lower)[axis] if request.weight else 1
            row.append(_picture(request, subject, values, name, unit))
        panels += share_colours(row)
    return panels


def slices(request: Request) -> list[Picture]:
    return _by_field(request, project=False)


def projections(request: Request) -> list[Picture]:
    return _by_field(request, project=True)


def _column(request: Request, subject: Subject) -> Picture:
    snapshot, axis = subject.snapshot, request.line_of_sight
    reach, across = _reach(request, snapshot), "xyz".replace("xyz"[axis], "")
    values = column_density(snapshot, axis, reach)
    picture = _picture(request, subject, values, "column density", request.units.of("column_density"))
    sinks, length = snapshot.particles_of(SINK), request.units.length(reach)
    picture.marks = list(zip(*(sinks.get(name, np.empty(0)) / length.size for name in across), strict=True))
    if all(f"b{name}" in snapshot.fields for name in across):
        right, up = (snapshot.projection(f"b{name}", axis, reach, 96, "density") for name in across)
        picture.lines = (right, up) if min(right.shape) > 1 and (right.any() or up.any()) else None
    return picture


def columns(request: Request) -> list[Picture]:
    return share_colours([_column(request, subject) for subject in request.subjects])


def phases(request: Request) -> list[Picture]:
    if len(request.fields) not in (0, 2):
        raise ValueError("a phase diagram needs two --fields, such as n_H,pressure.")
    names, weight, panels = request.fields or ["n_H", "temperature"], request.weight or "mass", []
    units = [request.units.of(name) for name in names]
    labels = [f"log₁₀ {unit.label(name)}" for name, unit in zip(names, units, strict=True)]
    for subject in request.subjects:
        diagram = phase_diagram(subject.snapshot, names[0], names[1], weight=weight)
        x, y = np.log10(diagram.x_edges / units[0].size), np.log10(diagram.y_edges / units[1].size)
        share = np.where(diagram.share > 0, diagram.share, np.nan).T
        extent, colours = (x[0], x[-1], y[0], y[-1]), f"share of the {weight}"
        panels.append(Picture(labels[0], labels[1], colours, share, extent, title=subject.title, is_map=False))
    return share_colours(panels)
