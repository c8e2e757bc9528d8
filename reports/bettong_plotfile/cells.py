"""The cells of one block, with every field that can be derived from those that are stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .gas_law import GasLaw
from .units import K_B, MASS_PER_H, Array


@dataclass
class Cells:
    """`cells[name]` gives a field in cgs, as [z, y, x]."""

    fields: Sequence[str]
    values: Array  # [field, z, y, x]
    law: GasLaw
    level: int
    first: Array  # the index of its first cell from the domain's corner, as x, y, z
    dx: float
    corner: Array  # of the domain, from its middle
    is_leaf: Array  # whether no finer level covers a cell

    def __getitem__(self, name: str) -> Array:
        if name in self.fields:
            return np.asarray(self.values[self.fields.index(name)], float)
        if name.startswith("concentration_"):
            return self["scalar_" + name.partition("_")[2]] / self["density"]
        with np.errstate(divide="ignore", invalid="ignore"):
            return DERIVED[name](self)

    def offset(self, axis: int) -> Array:
        """Of each cell's centre from the middle of the domain."""
        shape = self.is_leaf.shape
        line = self.corner[axis] + (self.first[axis] + np.arange(shape[2 - axis]) + 0.5) * self.dx
        return np.broadcast_to(np.expand_dims(line, [n for n in range(3) if n != 2 - axis]), shape)

    def weights(self, kind: str) -> Array:
        """Each leaf cell's "volume" or "mass", and zero for a covered one."""
        if kind not in ("volume", "mass"):
            raise ValueError(f"the weight must be 'volume' or 'mass', not '{kind}'")
        return np.asarray(self.is_leaf * self.dx**3 * (self["density"] if kind == "mass" else 1))


def _length(cells: Cells, pattern: str) -> Array:
    return np.asarray(np.sqrt(sum(cells[pattern.format(axis)] ** 2 for axis in "xyz")))


def _velocity(axis: str, cells: Cells) -> Array:
    return cells[f"{axis}mom"] / cells["density"]


def _pressure(cells: Cells) -> Array:
    if cells.law.sound_speed:
        return cells.law.barotropic_pressure(cells["density"])
    return (cells.law.known_gamma() - 1) * cells["eint"]


def _thermal_energy(cells: Cells) -> Array:
    if "pressure" in cells.fields:
        return cells["pressure"] / (cells.law.known_gamma() - 1)
    magnetic = cells["magnetic_field"] ** 2 / (8 * np.pi) if "bx" in cells.fields else 0
    return np.asarray(cells["eden"] - 0.5 * cells["density"] * cells["velocity"] ** 2 - magnetic)


def _radial_velocity(cells: Cells) -> Array:
    outward = sum(cells[f"velocity_{name}"] * cells.offset(axis) for axis, name in enumerate("xyz"))
    return np.asarray(outward / np.sqrt(sum(cells.offset(axis) ** 2 for axis in range(3))))


DERIVED: dict[str, Callable[[Cells], Array]] = {
    "eint": _thermal_energy,
    "pressure": _pressure,
    **{f"velocity_{axis}": partial(_velocity, axis) for axis in "xyz"},
    "velocity": lambda c: _length(c, "velocity_{}"),
    "radial_velocity": _radial_velocity,
    "sound_speed": lambda c: np.sqrt(c.law.adiabatic_index(c["density"]) * c["pressure"] / c["density"]),
    "mach_number": lambda c: c["velocity"] / c["sound_speed"],
    "n_H": lambda c: c["density"] / MASS_PER_H,
    "number_density": lambda c: c["pressure"] / (K_B * c["temperature"]),
    "concentration": lambda c: c["concentration_0"],
    "ionised_fraction": lambda c: c["ionised_density"] / c["density"],
    "magnetic_field": lambda c: _length(c, "b{}"),
    "alfven_speed": lambda c: c["magnetic_field"] / np.sqrt(4 * np.pi * c["density"]),
    "plasma_beta": lambda c: 8 * np.pi * c["pressure"] / c["magnetic_field"] ** 2,
}


def derived_fields(fields: Sequence[str], law: GasLaw) -> list[str]:
    """Those that the stored fields suffice for."""
    one = np.ones((1, 1, 1), bool)
    sample = Cells(fields, np.ones((len(fields), 1, 1, 1)), law, 0, np.zeros(3), 1, np.zeros(3), one)
    names = []
    for name in [*DERIVED, *(f"concentration_{field[7:]}" for field in fields if field.startswith("scalar_"))]:
        try:
            sample[name]
        except (KeyError, ValueError):
            continue
        names.append(name)
    return [name for name in names if name not in fields]
