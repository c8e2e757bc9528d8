#!/usr/bin/env python3
"""Writes Grackle's temperature histories at fixed density, for tests/convergence/grackle_test.cpp. Needs gracklepy.

Grackle's own steps change the energy by up to 10%, which is far from converged. So the time to reach each energy is
the integral of Grackle's cooling time over ln e, and some histories are checked against its solver in short steps.
"""

import argparse
import importlib
import itertools
import math
import random
import sys
from bisect import bisect_right
from pathlib import Path
from typing import Any

TABLES = ("CloudyData_noUVB.h5", "CloudyData_UVB_HM2012.h5")
REDSHIFTS = (0, 0.5, 2, 3.2, 6, 9.5, 14, 16)
HEATINGS = (0, 8.5e-26)  # erg/s
METALLICITIES = (0, 0.01, 0.3, 1, 2)
TIMES = (0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 3, 10, 100)  # in initial cooling times
LONGEST_UNIT = 1e17  # s, for gas that hardly cools
FLOOR = 10  # K
MASS_PER_H = 1.4 * 1.6735e-24  # g
CHUNK = 1000


class Grackle:
    """Parcels of gas that differ only in x = ln(internal energy per mass)."""

    def __init__(self, table: Path, redshift: float, heating: float) -> None:
        gracklepy = importlib.import_module("gracklepy")
        self.chemistry = chemistry = gracklepy.chemistry_data()
        chemistry.use_grackle = chemistry.with_radiative_cooling = chemistry.metal_cooling = 1
        chemistry.primordial_chemistry = 0
        chemistry.UVbackground = int("noUVB" not in table.name)
        chemistry.grackle_data_file = str(table)
        chemistry.photoelectric_heating = int(heating > 0)
        chemistry.photoelectric_heating_rate = heating
        chemistry.comoving_coordinates = 0
        chemistry.a_units, chemistry.a_value = 1, 1 / (1 + redshift)
        chemistry.density_units, chemistry.length_units, chemistry.time_units = 1e-24, 1e18, 1e13
        chemistry.set_velocity_units()
        if chemistry.initialize() != 1:
            sys.exit(f"Grackle cannot read {table}")
        self.one, self.many = gracklepy.FluidContainer(chemistry, 1), gracklepy.FluidContainer(chemistry, CHUNK)

    def fill(self, n_h: float, metallicity: float) -> None:
        for gas in (self.one, self.many):
            gas["density"][:] = n_h * MASS_PER_H / self.chemistry.density_units
            gas["metal_density"][:] = gas["density"] * metallicity * self.chemistry.SolarMetalFractionByMass

    def temperature(self, x: float) -> float:
        self.one["internal_energy"][0] = math.exp(x)
        self.one.calculate_temperature()
        return float(self.one["temperature"][0])

    def cooling_times(self, gas: Any, xs: list[float]) -> list[float]:
        """In seconds, and negative where the gas cools."""
        gas["internal_energy"][:] = [math.exp(x) for x in xs]
        gas.calculate_cooling_time()
        return list((gas["cooling_time"] * self.chemistry.time_units).tolist())

    def x_at(self, kelvin: float) -> float:
        low, high = -10.0, 25.0
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (low, middle) if self.temperature(middle) >= kelvin else (middle, high)
        return high

    def history(self, kelvin: float, spacing: float) -> tuple[float, list[float]]:
        """The unit of time, and the temperatures at TIMES."""
        start, floor = self.x_at(kelvin), self.x_at(FLOOR)
        (first,) = self.cooling_times(self.one, [start])
        unit = float(f"{min(abs(first), LONGEST_UNIT):.3e}")
        step = math.copysign(spacing, first)
        times = [0.0]
        while times[-1] < TIMES[-1] * unit:
            middles = [start + (len(times) - 0.5 + n) * step for n in range(CHUNK)]
            for x, time in zip(middles, self.cooling_times(self.many, middles), strict=True):
                if time * step <= 0 or x < floor:
                    times.append(math.inf)
                    break
                times.append(times[-1] + time * step)

        def at(time: float) -> float:
            n = bisect_right(times, time) - 1
            return self.temperature(start + step * (n + (time - times[n]) / (times[n + 1] - times[n])))

        return unit, [at(multiple * unit) for multiple in TIMES]

    def solved(self, kelvin: float, time: float, steps: int) -> float:
        self.one["internal_energy"][0] = math.exp(self.x_at(kelvin))
        for _ in range(steps):
            self.one.solve_chemistry(time / steps / self.chemistry.time_units)
        return self.temperature(math.log(self.one["internal_energy"][0]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of " + " and ".join(TABLES))
    parser.add_argument("output", type=Path)
    parser.add_argument("--each", type=int, default=5, help="histories per table, redshift and heating")
    parser.add_argument("--log-n", type=float, nargs=2, default=(-6, 4), help="the range of log10 n_H")
    parser.add_argument("--spacing", type=float, default=5e-4, help="of the quadrature, in ln e")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    dice = random.Random(options.seed)
    lines = ["table,redshift,heating,metallicity,n_H,temperature,time_unit," + ",".join(map(str, TIMES))]
    worst = 0.0
    for table, redshift, heating in itertools.product(TABLES, REDSHIFTS, HEATINGS):
        grackle = Grackle(options.data / table, redshift, heating)
        for n in range(options.each):
            metallicity = METALLICITIES[n % len(METALLICITIES)]
            n_h = float(f"{10 ** dice.uniform(*options.log_n):.2e}")
            kelvin = float(f"{10 ** dice.uniform(math.log10(30), 9):.2e}")
            grackle.fill(n_h, metallicity)
            unit, history = grackle.history(kelvin, options.spacing)
            if n == 3:
                worst = max(worst, abs(max(grackle.solved(kelvin, TIMES[2] * unit, 2000), FLOOR) / history[2] - 1))
            case = [f"{value:g}" for value in (redshift, heating, metallicity, n_h, kelvin, unit)]
            lines.append(",".join([table, *case, *(f"{value:.5g}" for value in history)]))
    options.output.write_text("\n".join(lines) + "\n")
    print(f"{len(lines) - 1} histories. Grackle's solver in 2000 steps differs by at most {worst:.2%}.")


if __name__ == "__main__":
    main()
