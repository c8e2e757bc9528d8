"""Turns what a caller passes into finite doubles, or says what is wrong with it."""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]


def doubles(name: str, values: npt.ArrayLike, shape: Sequence[int | str] | None = None) -> Array:
    """A fresh copy. A word in `shape` stands for any length."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; fill or remove them")
    array = np.asarray(values)
    if array.dtype.kind not in "fiu" or array.dtype.itemsize > 8:
        raise TypeError(f"{name} must hold real numbers of up to 64 bits, not {array.dtype}")
    if shape is not None and (
        array.ndim != len(shape) or any(isinstance(n, int) and n != m for n, m in zip(shape, array.shape, strict=True))
    ):
        raise ValueError(f"{name} must have the shape ({', '.join(map(str, shape))}), not {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds a value that is not finite")
    return np.array(array, dtype=np.float64, order="C")


def above(name: str, value: float, least: float = 0, most: float = np.inf) -> float:
    number = float(doubles(name, value, ()))
    if not least < number < most:
        raise ValueError(
            f"{name} must be above {least:g}" + (f" and below {most:g}" if most < np.inf else "") + f", not {number:g}"
        )
    return number


def one_of(name: str, value: object, options: Sequence[object]) -> int:
    if value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return options.index(value)
