"""What other codes call their fields."""

import math
import re

ROOT_4PI = math.sqrt(4 * math.pi)

SCALARS = {
    "density": "density rho dens gasDensity",
    "pressure": "pressure press pres prs",
    "eden": "eden Etot total_energy gasEnergy rho_E",
    "eint": "eint gasInternalEnergy rho_e",
    "temperature": "temperature Temp",
}
# By Bettong's name and the factor to it. Codes whose magnetic pressure is B^2 / 2 need sqrt(4 pi).
VECTORS = {
    ("v{x}", 1.0): "v{x} vel{n} vx{n} vel{x} {x}vel velocity_{x} {x}-velocity {x}_velocity velocity{n} v{n}",
    ("{x}mom", 1.0): "{x}mom mom{n} momentum_{x} momentum{n} {x}-GasMomentum",
    ("b{x}", 1.0): "b{x} B{x} magnetic_field_{x} magnetic_field{n}",
    ("b{x}", ROOT_4PI): "Bcc{n} cell_centered_B{n} Bx{n} {x}-BField B_{x}",
}
KNOWN = {other: (name, 1.0) for name, others in SCALARS.items() for other in others.split()} | {
    other.format(x=x, n=n): (name.format(x=x), factor)
    for (name, factor), others in VECTORS.items()
    for other in others.split()
    for n, x in enumerate("xyz", 1)
}
# No two that differ only in case may be confused, as rho_E and rho_e would be.
IN_ANY_CASE = {
    name.lower(): found for name, found in KNOWN.items() if name.lower() not in ("rho_e", "b_x", "b_y", "b_z")
}

# Bettong's snapshots hold these beside the state that they follow from.
DERIVED = re.compile(r"eden_gas|eden(_gas)?_conserved|b[xyz]_(lower|upper)|(sink_)?potential")


def common_name(name: str) -> tuple[str, float] | None:
    """With the factor to Bettong's convention. A concentration_N is a scalar_N over the density."""
    if scalar := re.fullmatch(r"(scalar_|s|r)(\d+)", name):
        return f"{'concentration' if scalar[1] == 'r' else 'scalar'}_{scalar[2]}", 1.0
    return KNOWN.get(name) or IN_ANY_CASE.get(name.lower())
