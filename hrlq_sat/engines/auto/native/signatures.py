"""The types that kernels take: int, bool, float, the arrays below, and NamedTuples of all these."""

from functools import cache
from typing import Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

ELEMENTS: dict[Any, type] = {
    NDArray[np.int8]: np.int8,
    NDArray[np.uint8]: np.uint8,
    NDArray[np.int32]: np.int32,
    NDArray[np.int64]: np.int64,
    NDArray[np.float32]: np.float32,
    NDArray[np.float64]: np.float64,
}


@cache
def members(annotated: Any) -> dict[str, Any]:
    """The types of a kernel's parameters, or of a NamedTuple's fields."""
    return {name: hint for name, hint in get_type_hints(annotated).items() if name != "return"}


def result_type(kernel: Any) -> Any:
    """int, bool, float or NoneType."""
    return get_type_hints(kernel)["return"]


def check_array(array: Any, element: type) -> None:
    if array.dtype != element or not array.flags.c_contiguous:
        raise TypeError(f"a kernel needs a contiguous array of {element.__name__}")
