"""Sixteen single-precision numbers that a kernel handles at once, in one register where it can.

Vectors take `+`, `-`, `*`, `/` and `<`, `<=`, `==` with each other or with a number, and masks take
`&` and `|`. Never use `+=`: interpreted, it would change every name for the vector. The forms here
are the interpreted ones; `numba_vectors` has the compiled ones, which round in the same way.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

WIDTH = 16

Singles = NDArray[np.float32]
Vector = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def load(array: Singles, at: int) -> Vector:
    return np.array(array[at : at + WIDTH], np.float32)


def store(array: Singles, at: int, vector: Vector) -> None:
    array[at : at + WIDTH] = vector


def spread(number: float) -> Vector:
    return np.full(WIDTH, number, np.float32)


def where(mask: Mask, chosen: Vector | float, other: Vector | float) -> Vector:
    return np.where(mask, np.float32(chosen), np.float32(other))


def lesser(first: Vector, second: Vector | float) -> Vector:
    """`second` where either is NaN, or both are zeros, as the processor has it."""
    return where(first < second, first, second)


def greater(first: Vector, second: Vector | float) -> Vector:
    return where(first > second, first, second)


def total(vector: Vector) -> float:
    """Added by halves."""
    while len(vector) > 1:
        vector = vector[: len(vector) // 2] + vector[len(vector) // 2 :]
    return float(vector[0])
