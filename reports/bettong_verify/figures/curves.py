"""Profiles, distributions and histories: a panel for each quantity, with a curve for each run."""

import numpy as np

import bettong_plotfile as measure
from bettong_plotfile.measures import PHASES, SINK

from ..outcome import Curve, Plot
from ..snapshot import Array
from ..units import Unit, Units
from .request import Request, Subject, spans_decades

PHASE_COLOURS = dict(zip(PHASES, (1, 2, 4, 0), strict=True))  # from blue to red


def _scale(curves: list[Curve]) -> str:
    return "y" if spans_decades(*(np.asarray(curve.y) for curve in curves)) else ""


def _steps(label: str, edges: Array, values: Array) -> Curve:
    return Curve(label, edges.repeat(2)[1:-1], np.where(values > 0, values, np.nan).repeat(2))


def vertical(request: Request) -> list[Plot]:
    axis, weight, panels = request.line_of_sight, request.weight or "volume", []
    first = request.subjects[0].snapshot
    length = request.units.length((first.upper - first.lower)[axis] / 2)
    for name in request.fields or ["density"]:
        unit, curves = request.units.of(name), []
        for subject in request.subjects:
            position, values = measure.vertical_profile(subject.snapshot, name, axis, weight)
            middle, reach = position.mean(), np.ptp(position) / (2 * request.zoom)
            shown = np.abs(position - middle) <= max(reach * (1 + 1e-9), position[1] - position[0])
            curves.append(Curve(subject.label, position[shown] / length.size, values[shown] / unit.size))
        label = f"{unit.label(name)}, by {weight}"
        panels.append(Plot(length.label("xyz"[axis]), label, curves, _scale(curves), request.title))
    return panels


def profiles(request: Request) -> list[Plot]:
    if request.axis is not None:
        return vertical(request)
    reach, weight, panels = request.units.width / (2 * request.zoom), request.weight or "volume", []
    length, is_refined = request.units.length(reach), any(s.snapshot.levels > 1 for s in request.subjects)
    for name in request.fields or ["density"]:
        unit, curves = request.units.of(name), []
        for subject in request.subjects:
            radius, values = measure.radial_profile(subject.snapshot, name, reach, weight)
            curves.append(
                Curve(subject.label or f"mean over shells, by {weight}", radius / length.size, values / unit.size, ".-")
            )
        log = "x" * is_refined + _scale(curves)
        panels.append(Plot(length.label("radius from the middle"), unit.label(name), curves, log, request.title, False))
    return panels


def pdfs(request: Request) -> list[Plot]:
    weight, panels = request.weight or "volume", []
    for name in request.fields or ["density"]:
        unit = request.units.of(name)
        found = [measure.density_pdf(s.snapshot, weight=weight, field=name) for s in request.subjects]
        curves = [
            _steps(s.label, own.edges / unit.size, own.values) for s, own in zip(request.subjects, found, strict=True)
        ]
        panels.append(Plot(unit.label(name), f"share of the {weight} per e-fold", curves, "xy", request.title, False))
    return panels


def spectra(request: Request) -> list[Plot]:
    speed, curves = request.units.of("velocity"), []
    for subject in request.subjects:
        wavenumber, power = measure.velocity_spectrum(subject.snapshot)
        if not power.any():
            raise ValueError(f"the gas of {subject.path} moves as one, so it has no spectrum.")
        whole = slice(1, subject.snapshot.cells.min() // 2 + 1)  # the shells that lie within the mesh's wave numbers
        curves.append(Curve(subject.label, wavenumber[whole], power[whole] / speed.size**2))
    label = f"kinetic energy per mass and shell [({speed.name})²]"
    return [Plot("waves across the shortest side", label, curves, "xy", request.title, False)]


def mass_functions(request: Request) -> list[Plot]:
    masses = [s.snapshot.particles_of(SINK).get("mass", np.empty(0)) for s in request.subjects]
    everything, unit, curves = np.log10(np.concatenate(masses)), request.units.of("mass"), []
    if not everything.size:
        raise ValueError("there are no sinks here.")
    thirds = 3 * (everything - np.log10(unit.size))  # of a decade
    edges = 10 ** (np.arange(np.floor(thirds.min()), np.floor(thirds.max()) + 2) / 3)
    for subject, own in zip(request.subjects, masses, strict=True):
        found = measure.sink_mass_function(subject.snapshot, edges * unit.size)
        label = f"{subject.label}: " * bool(subject.label) + f"{own.size} sinks"
        curves.append(Curve(label, edges.repeat(2), np.pad(found.values.repeat(2), 1)))
    return [Plot(unit.label("sink mass"), "dN / d log₁₀ M", curves, "x", request.title, False)]


def star_formation(request: Request) -> list[Plot]:
    found = {subject.label: measure.star_formation(subject.run) for subject in request.subjects}
    time, rate = Units.time(max(own.time[-1] for own in found.values())), request.units.of("star_formation_rate")
    shares = [Curve(label, own.time / time.size, own.efficiency) for label, own in found.items()]
    rates = [
        Curve(label, own.time.repeat(2)[1:-1] / time.size, own.rate[1:].repeat(2) / rate.size)
        for label, own in found.items()
    ]
    return [
        Plot(time.label("time"), "star formation efficiency", shares),
        Plot(time.label("time"), rate.label("star formation rate"), rates),
    ]


def outflows(request: Request) -> list[Plot]:
    rate, panels = request.units.of("outflow_rate"), []
    for subject in request.subjects:
        height, rates = measure.outflow(subject.snapshot, request.line_of_sight)
        length = request.units.length(np.abs(height).max())
        curves = [
            Curve(name, height / length.size, rates[name] / rate.size, colour=n) for name, n in PHASE_COLOURS.items()
        ]
        curves.append(Curve("all", height / length.size, rates["all"] / rate.size, ":", True))
        panels.append(Plot(length.label("height"), rate.label("flow away from the plane"), curves, "", subject.title))
    return panels


def _history(subject: Subject, name: str, unit: Unit) -> list[Curve]:
    """Against the time in s."""
    table = measure.read_log(subject.run)
    if name in table:
        return [Curve(subject.label, table["time"], table[name] / unit.size)]
    names = [*table, *(["sink_mass", "sink_accretion_rate"] if (subject.run / "sinks.csv").exists() else [])]
    if name not in names:
        raise ValueError(f"there is no '{name}'. Choose from {', '.join(names)}.")
    sinks = measure.read_log(subject.run, "sinks")
    values, ids = sinks[name.removeprefix("sink_")] / unit.size, np.unique(sinks["id"])
    if subject.label or not ids.size:
        totals = [values[sinks["step"] == step].sum() for step in table["step"]]
        return [Curve(f"{subject.label}: all sinks".lstrip(": "), table["time"], totals)]
    return [
        Curve(f"sink {own}" * (len(ids) <= 8), sinks["time"][sinks["id"] == own], values[sinks["id"] == own])
        for own in ids
    ]


def histories(request: Request) -> list[Plot]:
    panels = []
    for name in request.fields or ["gas_energy", "radial_momentum"]:
        unit = request.units.of(name)
        curves = [curve for subject in request.subjects for curve in _history(subject, name, unit)]
        time = Units.time(max(curve.x[-1] for curve in curves))
        for curve in curves:
            curve.x = np.asarray(curve.x) / time.size
        panels.append(Plot(time.label("time"), unit.label(name), curves))
    return panels
