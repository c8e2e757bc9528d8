"""A result on the root cells of its initial conditions, whatever form it came in."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import foreign
from ..foreign.names import ROOT_4PI
from ..foreign.output import FIELD, MOMENTA
from ..lab import RunFailed
from ..snapshot import Array, Snapshot


@dataclass
class Flow:
    """Arrays end in [x, y, z]. The field is B / sqrt(4 pi), and isothermal gas has no energy."""

    density: Array
    momentum: Array
    field: Array
    energy: Array  # thermal, kinetic and magnetic
    pressure: Array
    position: Array
    particles: dict[str, Array]
    precision: float  # the relative rounding of its file

    @property
    def dx(self) -> float:
        return float(self.position[0, 1, 0, 0] - self.position[0, 0, 0, 0])

    @property
    def conserved(self) -> Array:
        return np.array([self.density, *self.momentum, self.energy, *self.field])

    @property
    def radial_momentum(self) -> float:
        """About the origin."""
        outward = (self.momentum * self.position).sum(0) / np.linalg.norm(self.position, axis=0)
        return float(outward.sum() * self.dx**3)

    def sink_mass(self) -> float:
        sinks = self.particles["mass"][self.particles["kind"] == 2] if self.particles else []
        if len(sinks) == 0:
            raise RunFailed(
                "the result holds no sink. Write a plotfile with a set of particles such as Sink_particles."
            )
        return float(np.sum(sinks))


def _check_mesh(output: foreign.Output, start: Snapshot) -> None:
    mesh = output.mesh
    for axis in np.flatnonzero(~mesh.is_flat):
        if mesh.cells[axis] != start.cells[axis]:
            raise ValueError(f"it has {mesh.cells[axis]} cells along {'xyz'[axis]}, and START {start.cells[axis]}.")
        gap = max(abs(mesh.lower[axis] - start.lower[axis]), abs(mesh.upper[axis] - start.upper[axis]))
        if gap > 0.1 * start.dx:
            raise ValueError(
                f"along {'xyz'[axis]} it reaches from {mesh.lower[axis]:g} to {mesh.upper[axis]:g} cm, and START from "
                f"{start.lower[axis]:g} to {start.upper[axis]:g}. Give the centres of the cells."
            )


def _on_root(output: foreign.Output, values: Array, cells: Array) -> Array:
    mesh = output.mesh
    place = np.ravel_multi_index(tuple(mesh.index >> mesh.level), mesh.cells)
    share = 0.5 ** (mesh.level * np.sum(~mesh.is_flat))
    if not np.allclose(np.bincount(place, share, mesh.cells.prod()), 1):
        raise ValueError("its cells do not fill the domain once.")
    return np.broadcast_to(np.bincount(place, share * values).reshape(mesh.cells), cells)


def flow_of(output: foreign.Output, start: Snapshot) -> Flow:
    """Raises ValueError if it does not fit the initial conditions. The gas law is theirs, whatever it states."""
    _check_mesh(output, start)
    law = start.gas_law
    fields = output.conserved(None if law.sound_speed else law.gamma)
    needed = ["xmom", *(() if law.sound_speed else ("eden",)), *(("bx",) if "bx" in start.fields else ())]
    words = {"xmom": "velocity", "eden": "pressure or energy", "bx": "magnetic field"}
    if missing := [words[name] for name in needed if name not in fields]:
        raise ValueError(f"it has no {' and no '.join(missing)}.")
    if invalid := [name for name, values in fields.items() if not np.isfinite(values).all()]:
        raise ValueError(f"its {invalid[0]} is not finite in every cell.")
    if fields["density"].min() <= 0:
        raise ValueError("its density is not above zero in every cell.")

    def grid(name: str) -> Array:
        return _on_root(output, fields[name], start.cells) if name in fields else np.zeros(start.cells)

    density = grid("density")
    return Flow(
        density,
        np.array([grid(name) for name in MOMENTA]),
        np.array([grid(name) for name in FIELD]) / ROOT_4PI,
        0 * density if law.sound_speed else grid("eden"),
        law.sound_speed**2 * density if law.sound_speed else (law.known_gamma() - 1) * grid("eint"),
        start.lower[:, None, None, None] + (np.indices(start.cells.tolist()) + 0.5) * start.dx,
        output.particles,
        output.precision,
    )


def _candidates(out: Path) -> list[Path]:
    if (out / "Header").is_file() or any(out.glob("plt[0-9]*/Header")):
        return [out]
    entries = sorted(path for path in out.iterdir() if not path.name.startswith("."))
    return [path for path in entries if ".block" not in path.name or ".block0." in path.name]


def read_result(out: Path, stop: float) -> foreign.Output:
    """The one output in a folder that is at the right time. Logs and earlier outputs may lie beside it."""
    outputs, faults = {}, []
    for path in _candidates(out):
        try:
            output = foreign.read(path)
        except (OSError, ValueError) as trouble:
            faults.append(f"{path.name}: {trouble}")
            continue
        if output.time is None or abs(output.time - stop) <= 1e-5 * stop:
            outputs[path.name] = output
        else:
            faults.insert(0, f"{path.name} is at t = {output.time:g}, not at time.stop = {stop:g}.")
    if len(outputs) > 1:
        raise ValueError(f"it holds several results: {', '.join(outputs)}. Leave one.")
    if not outputs:
        raise ValueError(f"it holds no result. {' '.join(faults[:3])}".strip())
    return next(iter(outputs.values()))
