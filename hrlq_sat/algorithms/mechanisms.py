"""The classical mechanisms, to set beside a least-envy matching.

Each takes an instance and returns a mapping from resident to hospital, or None when it has no
matching to offer. They see lists and quotas only, not pins, bans, required residents or closures,
and they break ties in listed order. They refuse teams, quotas by type and exclusive sets.
"""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar, cast

from hrlq_sat.algorithms import deferred_acceptance, popular
from hrlq_sat.algorithms import extended_seats as _extended_seats
from hrlq_sat.algorithms import maximal_envy_free as _maximal_envy_free
from hrlq_sat.model.features import RULES, require_supported
from hrlq_sat.model.instance import Instance

__all__ = [
    "extended_seats",
    "hospital_proposing",
    "largest_popular",
    "maximal_envy_free",
    "resident_proposing",
    "yokoi",
]

_Options = ParamSpec("_Options")
_Result = TypeVar("_Result")


def _refusing_rules(
    mechanism: Callable[Concatenate[Instance, _Options], _Result],
) -> Callable[Concatenate[Instance, _Options], _Result]:
    @wraps(mechanism)
    def checked(instance: Instance, *args: _Options.args, **kwargs: _Options.kwargs) -> _Result:
        if instance.together or instance.exclusive or instance.types:
            remedy = "use solve, or pass instance.without_rules()"
            require_supported(instance.features & RULES, set(), mechanism.__name__, remedy)
        return mechanism(instance, *args, **kwargs)

    checked.__module__ = __name__  # Where pickle looks for it.
    return cast("Callable[Concatenate[Instance, _Options], _Result]", checked)


extended_seats = _refusing_rules(_extended_seats.extended_seats)
hospital_proposing = _refusing_rules(deferred_acceptance.hospital_proposing)
largest_popular = _refusing_rules(popular.largest_popular)
maximal_envy_free = _refusing_rules(_maximal_envy_free.maximal_envy_free)
resident_proposing = _refusing_rules(deferred_acceptance.resident_proposing)
yokoi = _refusing_rules(deferred_acceptance.yokoi)
