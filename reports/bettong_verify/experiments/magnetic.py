"""Magnetised gas. Fields in formulas are b = B / sqrt(4 pi)."""

import math
from collections.abc import Sequence

import numpy as np

from ..lab import Lab, Run, Settings
from ..outcome import Curve, Figure, Outcome, Picture, Plot
from ..snapshot import Array
from ..units import PC
from .hydro import convergence_plot, order
from .supernovae import medium, terminal_momentum

BOX = "reports/cases/magnetic_box.toml"
ROOT_4PI, ROOT_2, ROOT_5 = math.sqrt(4 * math.pi), math.sqrt(2), math.sqrt(5)
CONSERVED = ["density", "xmom", "ymom", "zmom", "eden", "bx", "by", "bz"]

# The speed, and the swing of (rho, three momenta, E, three fields) in the frame of the wave.
WAVES = {
    "fast": (2, np.array([6, 12, -4 * ROOT_2, -2, 27, 0, 8 * ROOT_2, 4]) / (6 * ROOT_5)),
    "alfven": (1, np.array([0, 0, 1, -2 * ROOT_2, 0, 0, -1, 2 * ROOT_2]) / 3),
    "slow": (0.5, np.array([12, 6, 8 * ROOT_2, 4, 9, 0, -4 * ROOT_2, -2]) / (6 * ROOT_5)),
}
# One wavelength along each side of a box of 3 x 1.5 x 1.5. The rows are the wave's axes.
FRAME = np.array([[1 / 3, 2 / 3, 2 / 3], [-2 / ROOT_5, 1 / ROOT_5, 0], np.array([-2, -4, 5]) / (3 * ROOT_5)])
RYU_JONES = [1.08, 1.2, 0.01, 0.5, 0.95, 0.5641896, 1.015541, 0.564190], [1, 0, 0, 0, 1, 0.5641896, 1.128379, 0.564190]
BRIO_WU = [1, 0, 0, 0, 1, 0.75, 1, 0], [0.125, 0, 0, 0, 0.1, 0.75, -1, 0]


def gauss(field: Sequence[float] | Array) -> list[float]:
    return [ROOT_4PI * float(b) for b in field]


def conserved(run: Run, index: int = -1) -> Array:
    cells = run.snapshot(index).leaves
    return np.array([cells[name] / (ROOT_4PI if name[0] == "b" else 1) for name in CONSERVED])


def divergence(run: Run) -> float:
    return float(run.table()["divergence"].max())


def oblique(cells: int, field: Sequence[float]) -> Settings:
    mesh = {"mesh.cells": [cells, cells // 2, cells // 2], "mesh.lower": [0] * 3, "mesh.upper": [3, 1.5, 1.5]}
    wave = {"initial.problem": "wave", "initial.periods": [1] * 3, "initial.magnetic_field": gauss(field @ FRAME)}
    return mesh | wave


def _wave_error(run: Run, mean: Sequence[float], of_sine: Array, of_cosine: Array) -> float:
    """After whole periods: the root of the summed squares of each variable's L1 error."""
    cells = run.snapshot().leaves
    phase = 2 * math.pi * FRAME[0] @ cells["position"]
    exact = np.array(mean)[:, None] + np.outer(of_sine, np.sin(phase)) + np.outer(of_cosine, np.cos(phase))
    for vector in (slice(1, 4), slice(5, 8)):
        exact[vector] = FRAME.T @ exact[vector]
    return float(np.linalg.norm(np.average(np.abs(conserved(run) - exact), 1, cells["dx"] ** 3)))


def linear_waves(lab: Lab, modes: list[str]) -> Outcome:
    cells, field = [32, 64], [1, ROOT_2, 0.5]
    patch = {"level": 1, "lower": [1.17, 0.77, 0.77], "upper": [1.46, 1.1, 1.1]}
    errors: dict[str, list[float]] = {}
    values: dict[str, float] = {}
    for mode in modes:
        speed, swing = WAVES[mode]
        sign = -1 if mode == "alfven" else 1  # the problem's velocity swings along k x b
        keys = {"initial.mode": mode, "initial.amplitude": 1e-6 * (swing[0] or 1), "time.stop": 1 / speed}
        runs = [lab.run(BOX, {**oblique(n, field), **keys, "mesh.refine": [patch]}) for n in cells]
        mean = [1, 0, 0, 0, 0.9 + 1.625, *field]
        errors[mode] = [_wave_error(run, mean, 1e-6 * sign * swing, np.zeros(8)) for run in runs]
        values |= {mode: errors[mode][1], f"{mode}_ratio": errors[mode][1] / errors[mode][0]}
    plot = convergence_plot(cells, errors, 2, "error at an amplitude of 1e-6")
    return Outcome(values, [Figure("magnetic_waves", "Oblique waves through a refined patch, after a period.", [plot])])


def circular_wave(lab: Lab, cells: list[int]) -> Outcome:
    keys = {"initial.mode": "circular", "initial.amplitude": 0.1, "time.stop": 1}
    of_sine, of_cosine = np.array([0, 0, 0.1, 0, 0, 0, -0.1, 0]), np.array([0, 0, 0, 0.1, 0, 0, 0, -0.1])
    errors: dict[str, list[float]] = {}
    for name, gas, energy in [
        ("ideal", {"initial.sound_speed": math.sqrt(0.1 * 5 / 3)}, 0.15 + 0.51),
        ("isothermal", {"gas.sound_speed": math.sqrt(0.1)}, 0),
    ]:
        runs = [lab.run(BOX, {**oblique(n, [1, 0, 0]), **keys, **gas}) for n in cells]
        errors[name] = [_wave_error(run, [1, 0, 0, 0, energy, 1, 0, 0], of_sine, of_cosine) for run in runs]
    plot = convergence_plot(cells, errors, 2, "error at an amplitude of 0.1")
    figure = Figure("circular_wave", "An oblique, circularly polarised Alfven wave, after a period.", [plot])
    return Outcome({name: order(cells, e) for name, e in errors.items()}, [figure])


def tube_keys(cells: int, axis: int, left: Sequence[float], right: Sequence[float]) -> Settings:
    """A state is (rho, three velocities, P, three fields), with the first of each vector along the tube."""

    def turned(vector: Sequence[object]) -> list[object]:
        return [vector[(n - axis) % 3] for n in range(3)]

    mesh: dict[str, list[float]] = {"cells": [cells, 8, 8], "upper": [0.5, 8 / cells - 0.5, 8 / cells - 0.5]}
    settings: dict[str, object] = {f"mesh.{key}": turned(value) for key, value in mesh.items()}
    settings |= {"mesh.boundary": turned(["outflow", "periodic", "periodic"])}
    settings |= {"initial.problem": "sod", "initial.axis": "xyz"[axis]}
    for side, state in {"initial.left": left, "initial.right": right}.items():
        settings |= {f"{side}_density": state[0], f"{side}_velocity": turned(state[1:4]), f"{side}_pressure": state[4]}
        settings[f"{side}_magnetic_field"] = turned(gauss(state[5:]))
    return settings


def tube(lab: Lab, cells: int, axis: int, left: Sequence[float], right: Sequence[float], keys: Settings) -> Run:
    return lab.run(BOX, {**tube_keys(cells, axis, left, right), **keys})


def _profile(run: Run, axis: int) -> Array:
    """The conserved variables along a tube, in its frame."""
    names = [
        name if name in ("density", "eden") else name.translate(str.maketrans("xyz", ("xyz" * 2)[axis:][:3]))
        for name in CONSERVED
    ]
    snapshot = run.snapshot()
    return np.array(
        [np.moveaxis(snapshot.grid(name), axis, 0)[:, 0, 0] / (ROOT_4PI if name[0] == "b" else 1) for name in names]
    )


def exact_ryu_jones(lab: Lab, cells: int) -> tuple[Array, Array]:
    """The centres of the cells, and the conserved variables there."""
    edge = 0.5 - 0.5 / cells
    exact = lab.exact("ryu_jones", f"--points={cells}", f"--from={-edge}", f"--to={edge}")
    velocity = np.array([exact[name] for name in ("velocity", "vy", "vz")])
    field = np.array([exact[name] for name in ("bx", "by", "bz")]) / ROOT_4PI
    energy = 1.5 * exact["pressure"] + 0.5 * (exact["density"] * velocity**2 + field**2).sum(0)
    return exact["x"], np.array([exact["density"], *exact["density"] * velocity, energy, *field])


def ryu_jones(lab: Lab, axes: list[int]) -> Outcome:
    x, expected = exact_ryu_jones(lab, 512)
    profiles = [_profile(tube(lab, 512, axis, *RYU_JONES, {"time.stop": 0.2}), axis) for axis in axes]
    error = max(float(np.linalg.norm(np.abs(found - expected).mean(1))) for found in profiles)
    panels = [
        Plot(
            "x [cm]",
            name,
            [Curve("exact", x, expected[n], "-", True), Curve("512 cells", x, profiles[0][n], ".")],
        )
        for n, name in {0: "density [g/cm³]", 7: "b_z"}.items()
    ]
    return Outcome({"error": error}, [Figure("ryu_jones", "Tube 2a of Ryu & Jones at t = 0.2 s.", panels)])


def brio_wu(lab: Lab) -> Outcome:
    cells = [128, 256, 512]
    profiles = [_profile(tube(lab, n, 1, *BRIO_WU, {"time.stop": 0.1, "gas.gamma": 2}), 1) for n in cells]
    gaps = [float(np.abs(profiles[n] - profiles[n + 1].reshape(8, -1, 2).mean(2)).mean()) for n in range(2)]
    panels = [
        Plot(
            "x [cm]",
            name,
            [Curve(f"{n} cells", (np.arange(n) + 0.5) / n - 0.5, p[row]) for n, p in zip(cells, profiles, strict=True)],
        )
        for row, name in {0: "density [g/cm³]", 6: "b_y"}.items()
    ]
    return Outcome(
        {"order": order(cells[:2], gaps)}, [Figure("brio_wu", "The tube of Brio & Wu at t = 0.1 s.", panels)]
    )


def plane(cells: int) -> Settings:
    return {"mesh.cells": [cells, cells, 8], "mesh.lower": [-0.5, -0.5, 0], "mesh.upper": [0.5, 0.5, 8 / cells]}


def field_loop(lab: Lab, cells: int) -> Outcome:
    keys = {"initial.problem": "field_loop", "initial.velocity": [2, 1, 1], "time.stop": 1, "output.history_steps": 1}
    run = lab.run(BOX, {**plane(cells), **keys})
    energy, snapshot = run.table()["magnetic_energy"], run.snapshot()
    strength = np.hypot(snapshot.root("bx")[0], snapshot.root("by")[0])
    values = {"growth": np.diff(energy).max() / energy[0], "kept": energy[-1] / energy[0]}
    values["across"] = np.abs(snapshot.root("bz")).max() / strength.max()
    picture = Picture("x [cm]", "y [cm]", "|B| [G]", strength, (-0.5, 0.5, -0.5, 0.5))
    return Outcome(values, [Figure("field_loop", "A loop of field that has crossed the box obliquely.", [picture])])


def orszag_tang(lab: Lab, cells: int) -> Outcome:
    run = lab.run("examples/orszag_tang.toml", plane(cells))
    density, ledger = run.snapshot().root("density")[0], run.summary["ledger"]
    values = {"asymmetry": np.abs(np.flip(density) / density - 1).max(), "divergence": divergence(run)}
    values["energy"] = abs(ledger["final"]["energy"] / ledger["initial"]["energy"] - 1)
    values["error"] = abs(run.summary["energy_error"]) / ledger["initial"]["energy"]
    picture = Picture("x [cm]", "y [cm]", "density [g/cm³]", density, (-0.5, 0.5, -0.5, 0.5))
    return Outcome(values, [Figure("orszag_tang", "The vortex of Orszag & Tang at t = 0.5 s.", [picture])])


def strong_field(lab: Lab, cells: int) -> Outcome:
    """A blast at beta = 1e-4 in an oblique field, with 20 times the field's pressure."""
    field, radius = math.sqrt(2 / 1e-4) * np.array([2, 1, 2]) / 3, 0.1
    keys = {"mesh.cells": [cells] * 3, "initial.problem": "sedov", "initial.pressure": 1, "time.stop": 1e-3}
    energy = 1.5 * 2e5 * 4 / 3 * math.pi * radius**3
    keys |= {"initial.energy": energy, "initial.radius_cells": radius * cells}
    run = lab.run(BOX, {**keys, "initial.magnetic_field": gauss(field)})
    entries, snapshot = run.summary["ledger"]["entries"], run.snapshot()
    values = {"floors": entries["floors"]["events"], "divergence": divergence(run), "residual": run.residual}
    values["error"] = abs(run.summary["energy_error"]) / energy
    entropy = snapshot.leaves["eint"] / 1.5 / snapshot.leaves["density"] ** (5 / 3)
    values["entropy"] = float(np.quantile(entropy, 0.01))
    picture = Picture("x [cm]", "y [cm]", "density [g/cm³]", snapshot.image("density"), (-0.5, 0.5, -0.5, 0.5), True)
    return Outcome(values, [Figure("strong_field", "A blast at beta = 1e-4.", [picture])])


def supernova(lab: Lab, cells: int) -> Outcome:
    mesh = {"mesh.cells": [cells] * 3, "mesh.lower": [-2 * cells * PC] * 3, "mesh.upper": [2 * cells * PC] * 3}
    keys = {**medium(1), **mesh, "time.stop": medium(1)["time.stop"] / 2}
    field = {"gas.magnetic": True, "initial.magnetic_field": ["2 uG", "1 uG", "2 uG"]}
    plain, magnetised = (lab.run("examples/supernova.toml", {**keys, **more}) for more in ({}, field))
    floors = magnetised.summary["ledger"]["entries"]["floors"]
    return Outcome(
        {"momentum": terminal_momentum(magnetised) / terminal_momentum(plain), "floors": abs(floors["energy"]) / 1e51}
    )


def collapse(lab: Lab) -> Outcome:
    run = lab.run("examples/magnetised_cloud.toml")
    summary, flux = run.summary, [run.snapshot(index).root("bz").mean() for index in (0, -1)]
    values = {"sinks": summary["particles"]["sink"], "floors": summary["ledger"]["entries"]["floors"]["events"]}
    return Outcome(
        values | {"divergence": divergence(run), "flux": abs(flux[1] / flux[0] - 1), "residual": run.residual}
    )
