"""A case on other cells: which resolutions are possible, and the keys that give them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

SMALLEST_BLOCK = 8

# Over the case's own cells, from the cheapest study to the dearest.
LADDERS = [(1, 2, 4, 4), (1, 2, 3, 3), (2, 3, 4, 4), (1, 2, 4, 2), (2, 3, 4, 2), (1, 2, 4, 1)]


@dataclass
class Meshes:
    case: dict[str, Any]  # resolved

    @property
    def own_cells(self) -> int:
        return int(self.case["mesh"]["cells"][0])

    @property
    def is_refined(self) -> bool:
        initial = self.case["initial"]
        return bool(self.case["mesh"].get("refine") or self.is_adaptive or initial.get("levels"))

    @property
    def is_adaptive(self) -> bool:
        return bool(self.case["refinement"]["max_level"])

    def _scaled(self, cells: int) -> list[Fraction]:
        return [Fraction(cells * n, self.own_cells) for n in self.case["mesh"]["cells"]]

    def widened_axes(self, cells: int) -> list[int]:
        """Those that would get too few cells. They keep eight, in a wider box, which suits a tube or a plane."""
        own = self.case["mesh"]["cells"]
        can_widen = not (self.is_refined or self.case["initial"]["problem"] == "snapshot" or "particle" in self.case)
        is_thin = [can_widen and n == SMALLEST_BLOCK < max(own) for n in own]
        return [axis for axis, n in enumerate(self._scaled(cells)) if is_thin[axis] and axis > 0 and n % SMALLEST_BLOCK]

    def shape(self, cells: int) -> list[int] | None:
        """None if a mesh cannot have it."""
        widened = self.widened_axes(cells)
        shape = [Fraction(SMALLEST_BLOCK) if axis in widened else n for axis, n in enumerate(self._scaled(cells))]
        return None if cells <= 0 or any(n % SMALLEST_BLOCK for n in shape) else [int(n) for n in shape]

    def volume_ratio(self, cells: int) -> float:
        """Of the box on these cells to the case's."""
        return float(Fraction(self.own_cells, cells) ** len(self.widened_axes(cells)))

    def cost(self, cells: int) -> float:
        """Over that of the case."""
        return (cells / self.own_cells) ** 4 * self.volume_ratio(cells)

    def default_cells(self) -> list[int]:
        ladders = ([Fraction(self.own_cells * n, ladder[3]) for n in ladder[:3]] for ladder in LADDERS)
        return next(
            [int(n) for n in ladder]
            for ladder in ladders
            if all(n.denominator == 1 and self.shape(int(n)) for n in ladder)
        )

    def block(self, cells: int) -> int:
        """Refined regions are whole blocks, so there they keep their size in space if they can."""
        shape = self.shape(cells) or []
        most = self.case["mesh"]["block"] * (cells / self.own_cells if self.is_refined else 1)
        fitting = [size for size in (64, 32, 16) if size <= most and not any(n % size for n in shape)]
        return next((size for size in fitting if not self.is_refined or (most / size).is_integer()), SMALLEST_BLOCK)

    def keys(self, cells: int) -> dict[str, Any]:
        if cells == self.own_cells:
            return {}
        mesh, refinement, ratio = self.case["mesh"], self.case["refinement"], cells / self.own_cells
        keys: dict[str, Any] = {"mesh.cells": self.shape(cells), "mesh.block": self.block(cells)}
        if widened := self.widened_axes(cells):
            ends = enumerate(zip(mesh["lower"], mesh["upper"], strict=True))
            keys["mesh.upper"] = [low + (high - low) / ratio if axis in widened else high for axis, (low, high) in ends]
        if "cell_mass" in refinement:
            keys["refinement.cell_mass"] = refinement["cell_mass"] / ratio**3
        if "jeans_cells" in refinement:
            keys["refinement.jeans_cells"] = refinement["jeans_cells"] * ratio
        if refinement.get("particles") or refinement.get("particle_ids"):
            keys["refinement.particle_radius"] = min(round(refinement["particle_radius"] * ratio + 0.25), 64)
        if "max_dt" in self.case["time"]:
            keys["time.max_dt"] = self.case["time"]["max_dt"] / ratio
        return keys
