"""The output of any code in Bettong's terms, and as a plotfile."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bettong_plotfile import Grid, write_plotfile
from bettong_plotfile.hierarchy import blocks_of_leaves
from bettong_plotfile.reading import Array

from .meshes import Mesh, thickened
from .names import DERIVED, common_name

NEVER = float(np.finfo(float).max)
DOUBLE, SINGLE = 2.0**-53, 2.0**-24
MOMENTA, VELOCITIES, FIELD = (tuple(pattern.format(x) for x in "xyz") for pattern in ("{}mom", "v{}", "b{}"))

# The powers of length, mass and time in each field of the gas and each column of the particles.
POWERS: dict[tuple[float, float, float], tuple[str, ...]] = {
    (-3, 1, 0): ("density", "scalar"),
    (-2, 1, -1): MOMENTA,
    (1, 0, -1): VELOCITIES,
    (-1, 1, -2): ("pressure", "eden", "eint"),
    (-0.5, 0.5, -1): FIELD,
    (1, 0, 0): ("x", "y", "z"),
    (0, 1, 0): ("mass", "birth_mass"),
    (0, 0, 1): ("birth_time", "explodes_at"),
    (0, 1, -1): ("accretion_rate",),
    (2, 1, -1): ("spin_x", "spin_y", "spin_z"),
}


@dataclass
class Output:
    mesh: Mesh
    fields: dict[str, Array] = field(default_factory=dict)  # over the leaf cells
    time: float | None = None
    gamma: float | None = None  # only if the file states it
    precision: float = DOUBLE  # the relative rounding of its values
    units: tuple[float, float, float] | None = None  # of length, mass and time, if stated; they are applied already
    periodic: Sequence[bool] = (False, False, False)
    is_radial: bool = False
    particles: dict[str, Array] = field(default_factory=dict)
    unused: dict[str, Array] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def take(self, values: Mapping[str, Array]) -> None:
        """Fields by another code's names."""
        for name, array in values.items():
            common, factor = common_name(name) or ("", 1.0)
            if common:
                self.fields.setdefault(common, factor * np.asarray(array, float))
            elif not DERIVED.fullmatch(name):
                self.unused[name] = array
        if "density" not in self.fields:
            raise ValueError(f"none of its fields is known as a density: {', '.join(values)}.")
        for name in [name for name in self.fields if name.startswith("concentration_")]:
            self.fields[name.replace("concentration", "scalar")] = self.fields["density"] * self.fields.pop(name)

    def keep_scalars(self, names: Sequence[str]) -> None:
        for name in names:
            if name not in self.unused:
                raise ValueError(f"it has no field {name} to keep as a scalar.")
            count = sum(own.startswith("scalar_") for own in self.fields)
            self.fields[f"scalar_{count}"] = self.fields["density"] * self.unused.pop(name)

    def rescale(self, units: Sequence[float]) -> None:
        """Multiplies by these units of length, mass and time."""
        for powers, names in POWERS.items():
            factor = math.prod(unit**power for unit, power in zip(units, powers, strict=True))
            for table in (self.fields, self.particles):
                for name in (name for name in table if name.rstrip("_0123456789") in names):
                    table[name] = np.multiply(table[name], factor, where=table[name] != NEVER, out=table[name].copy())
        self.mesh.lower, self.mesh.upper = self.mesh.lower * units[0], self.mesh.upper * units[0]
        self.time = self.time and self.time * units[2]

    def use_units(self, given: Sequence[float | None]) -> None:
        """The user's units of length, mass and time, in place of the file's."""
        kinds, own = ("length", "mass", "time"), self.units or (1.0, 1.0, 1.0)
        if self.units is None and (left := [kind for kind, unit in zip(kinds, given, strict=True) if unit is None]):
            self.notices.append(f"it states no unit of {', '.join(left)}, so cgs is taken; `convert` takes others.")
        if self.units is not None and any(given):
            self.notices.append("the units that were given replace its own.")
        self.rescale([(new or old) / old for new, old in zip(given, own, strict=True)])

    def _vector(self, names: Sequence[str], other_names: Sequence[str] = ()) -> list[Array]:
        """A component of `other_names` is per mass. Empty if the output has no component."""
        density = self.fields["density"]
        parts = {
            x: self.fields[name] if name in self.fields else density * self.fields[other]
            for x, name, other in zip("xyz", names, other_names or names, strict=True)
            if name in self.fields or other in self.fields
        }
        if parts and len(parts) < 3 and (names == FIELD or not all(self.mesh.is_flat[[x not in parts for x in "xyz"]])):
            lacking = ", ".join(name for x, name in zip("xyz", other_names or names, strict=True) if x not in parts)
            self.notices.append(f"it has no {lacking}, which is taken as zero.")
        return [parts.get(x, 0 * density) for x in "xyz"] if parts else []

    def conserved(self, gamma: float | None) -> dict[str, Array]:
        """A pressure stays one unless gamma is known."""
        density, momentum, magnetic = self.fields["density"], self._vector(MOMENTA, VELOCITIES), self._vector(FIELD)
        result = {"density": density, **dict(zip(MOMENTA, momentum, strict=False))}
        with np.errstate(all="ignore"):
            rest = sum(p * p for p in momentum) / (2 * density) + sum(b * b for b in magnetic) / (8 * np.pi)
        total, thermal, pressure = (self.fields.get(name) for name in ("eden", "eint", "pressure"))
        if thermal is None and pressure is not None and gamma:
            thermal = pressure / (gamma - 1)
            self.notices.append(f"its pressure gives the thermal energy with gamma = {gamma:.6g}.")
        elif thermal is None and total is not None:
            thermal = total - rest
        if thermal is not None and np.any(thermal):
            result |= {"eden": thermal + rest if total is None else total, "eint": thermal}
        elif pressure is None and "temperature" in self.fields and thermal is None:
            result["temperature"] = self.fields["temperature"]
        elif pressure is None:
            self.notices.append("it has no thermal energy or pressure, so it stands for isothermal gas.")
        if pressure is not None and (not gamma or "eint" not in result):
            result["pressure"] = pressure
        scalars = {name: values for name, values in self.fields.items() if name.startswith("scalar_")}
        return result | scalars | dict(zip(FIELD, magnetic, strict=False))

    def write(self, path: Path, gamma: float | None = None, thickness: int = 8) -> None:
        """`thickness` is in cells, along the axes that it lacks. Adds to the notices."""
        if gamma and self.gamma and abs(gamma - self.gamma) > 1e-4:
            self.notices.append(f"it states gamma = {self.gamma:.6g}, and {gamma:.6g} is used in its place.")
        if self.unused:
            self.notices.append(f"its fields {', '.join(self.unused)} are left out.")
        fields = self.conserved(gamma or self.gamma)
        mesh, source = thickened(self.mesh, thickness)
        blocks = blocks_of_leaves(mesh.level, mesh.index, np.array(list(fields.values()))[:, source], mesh.cells)
        facts = {"bettong.flat_axes": " ".join(x for x, flat in zip("xyz", self.mesh.is_flat, strict=True) if flat)}
        facts |= {"bettong.precision": repr(self.precision) if self.precision > DOUBLE else ""}
        facts |= {"bettong.time": "unknown" * (self.time is None), "bettong.geometry": "radial" * self.is_radial}
        grid = Grid(mesh.lower, mesh.upper, mesh.cells, np.logical_or(self.periodic, self.mesh.is_flat).tolist())
        stated = {key: text for key, text in facts.items() if text}
        write_plotfile(path, list(fields), grid, blocks, self.particles, self.time or 0, gamma or self.gamma, stated)


def joined_particles(sets: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """A column that only some sets have is zero in the others, or means never."""
    names = dict.fromkeys(name for columns in sets for name in columns)
    return {
        name: np.concatenate(
            [own.get(name, np.full(len(own["x"]), NEVER if name == "explodes_at" else 0.0)) for own in sets]
        )
        for name in names
    }
