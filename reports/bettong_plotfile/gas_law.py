"""The equation of state of the run that wrote a plotfile."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .units import Array


@dataclass
class GasLaw:
    """In cgs. `gamma` is None where the file does not state it."""

    gamma: float | None = None
    sound_speed: float = 0  # of isothermal gas, and of barotropic gas where it is thin
    critical_density: float = 0

    def known_gamma(self) -> float:
        if self.gamma is None:
            raise ValueError("this plotfile does not state its gamma, so its pressure and speed of sound are unknown")
        return self.gamma

    def _stiffness(self, density: Array) -> Array:
        if not self.critical_density:
            return np.zeros_like(density)
        return np.asarray((density / self.critical_density) ** (2 * self.known_gamma() - 2))

    def barotropic_pressure(self, density: Array) -> Array:
        return np.asarray(density * self.sound_speed**2 * np.sqrt(1 + self._stiffness(density)))

    def adiabatic_index(self, density: Array) -> Array | float:
        """d ln P / d ln rho in a sound wave."""
        if not self.sound_speed:
            return self.known_gamma()
        stiffness = self._stiffness(density)
        return np.asarray(1 + (self.known_gamma() - 1) * stiffness / (1 + stiffness))


def read_gas_law(plotfile: Path) -> GasLaw:
    """From the case that a snapshot carries, which is written a key to a line, or else from job_info."""

    def text(name: str) -> str:
        return (plotfile / name).read_text(errors="replace") if (plotfile / name).is_file() else ""

    table = re.search(r"^\[gas\]\n(.*?)^$", text("case.toml") + "\n", re.MULTILINE | re.DOTALL)
    keys = dict(re.findall(r"^(\w+) = (.*)", table[1] if table else "", re.MULTILINE))
    stated = re.search(r"^materials\.gamma = (\S+)", text("job_info"), re.MULTILINE)
    gamma = keys.get("gamma", stated and stated[1])
    return GasLaw(
        float(gamma) if gamma else None, *(float(keys.get(key, 0)) for key in ("sound_speed", "critical_density"))
    )
