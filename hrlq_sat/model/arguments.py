"""Checks on the arguments that several library calls share."""

from numbers import Integral

from hrlq_sat.model.errors import InputError
from hrlq_sat.model.instance import Instance


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, got {type(instance).__name__}; "
            "build one with load() or Instance.from_dict()"
        )


def whole_number(value: object, option: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{option} must be a whole number, 0 or more; got {value!r}")
    return int(value)


def parse_place(place: object) -> str | int:
    if not isinstance(place, str):
        return whole_number(place, "place")
    if place in ("any", "max", "all"):
        return str(place)
    if place.isdecimal() and len(place) < 19:
        return int(place)
    raise InputError(f"unknown place {place!r}; use any, max, all or a number of residents")
