"""Constants of core/constants.hpp, in cgs."""

from typing import Any

import numpy.typing as npt

Array = npt.NDArray[Any]

G = 6.67430e-8
K_B = 1.380649e-16
M_H = 1.6735e-24
MASS_PER_H = 1.4 * M_H
MSUN = 1.98841e33
AU = 1.495978707e13
PC = 3.08567758e18
KPC = 1e3 * PC
YR = 3.15576e7
MYR = 1e6 * YR
KM = 1e5
