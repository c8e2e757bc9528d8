"""Constants in cgs, and the units in which astronomers read each quantity."""

from dataclasses import dataclass

from bettong_plotfile.units import AU, KM, KPC, M_H, MSUN, MYR, PC, YR, G

__all__ = ["AU", "KM", "KPC", "MSUN", "MYR", "M_H", "PC", "TIMES", "YR", "G", "Unit", "Units"]

LENGTHS = {"kpc": KPC, "pc": PC, "AU": AU, "cm": 1.0}
TIMES = {"Myr": MYR, "kyr": 1e3 * YR, "yr": YR, "s": 1.0}


@dataclass(frozen=True)
class Unit:
    name: str = ""
    size: float = 1

    def label(self, quantity: str) -> str:
        return f"{quantity} [{self.name}]" if self.name else quantity


# The words that end a name, or else begin it; then its unit in cgs, and for astronomers if that differs.
KINDS = [
    (("mach_number", "plasma_beta", "efficiency", "concentration", "fraction"), Unit(), None),
    (("_rate",), Unit("g/s"), Unit("M☉/yr", MSUN / YR)),
    (("column_density",), Unit("g/cm²"), Unit("M☉/pc²", MSUN / PC**2)),
    (("n_H", "number_density", "photon", "fuv_photon"), Unit("cm⁻³"), None),
    (("density", "scalar"), Unit("g/cm³"), None),
    (("momentum",), Unit("g cm/s"), Unit("M☉ km/s", MSUN * KM)),
    (("mom",), Unit("g/cm²/s"), None),
    (("eden", "eint", "pressure"), Unit("erg/cm³"), None),
    (("energy",), Unit("erg"), None),
    (("potential",), Unit("erg/g"), Unit("km²/s²", KM**2)),
    (("temperature",), Unit("K"), None),
    (("velocity", "speed"), Unit("cm/s"), Unit("km/s", KM)),
    (("mass",), Unit("g"), Unit("M☉", MSUN)),
    (("bx", "by", "bz", "magnetic_field"), Unit("G"), Unit("µG", 1e-6)),
    (("dt", "time"), Unit("s"), Unit("Myr", MYR)),
]


def _fitting(units: dict[str, float], size: float) -> Unit:
    """The largest in which a size is at least a tenth."""
    return Unit(*next((pair for pair in units.items() if size >= 0.1 * pair[1]), list(units.items())[-1]))


@dataclass
class Units:
    """For a domain of this width, in cm. One far smaller than the solar system is a test problem, and keeps cgs."""

    width: float

    def of(self, name: str) -> Unit:
        for matches in (name.endswith, name.startswith):
            for words, plain, astronomers in KINDS:
                if matches(words):
                    return astronomers if astronomers and self.width > 0.1 * AU else plain
        return Unit()

    def length(self, size: float | None = None) -> Unit:
        return _fitting(LENGTHS, size or self.width / 2)

    @staticmethod
    def time(size: float) -> Unit:
        return _fitting(TIMES, size)
