"""The choices that `solve` and `decide` take, checked."""

import math
from collections.abc import Set
from enum import StrEnum
from importlib import import_module
from numbers import Real
from typing import TYPE_CHECKING, Literal

from hrlq_sat.model.features import Feature, require_supported
from hrlq_sat.support.arguments import whole_number
from hrlq_sat.support.errors import InputError

if TYPE_CHECKING:
    from hrlq_sat.engines.contract import EngineModule

DEFAULT_THREADS = 2
"""The same on every machine, so that a seed gives the same matching everywhere."""
MOST_THREADS = 256


class Engine(StrEnum):
    """The ways to search. All are exact."""

    AUTO = "auto"
    SAT = "sat"
    SMT = "smt"
    PAPER = "paper"
    BRUTE = "brute"

    @property
    def module(self) -> str:
        return "hrlq_sat.engines." + ("auto.engine" if self is Engine.AUTO else self.value)


def load_engine(engine: Engine, features: Set[Feature]) -> "EngineModule":
    """Raises InputError unless the engine supports the features."""
    from hrlq_sat.engines.contract import EngineModule

    module = EngineModule.of(import_module(engine.module))
    remedy = "use the engine auto, sat or smt"
    require_supported(features, module.FEATURES, f"the {engine} engine", remedy)
    return module


EngineName = Literal["auto", "sat", "smt", "paper", "brute"]


def parse_threads(threads: object) -> int:
    if not 1 <= (number := whole_number(threads, "threads")) <= MOST_THREADS:
        raise InputError(f"threads must be from 1 to {MOST_THREADS}; got {number}")
    return number


def parse_time_limit(time_limit: object) -> float:
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, bool) or not isinstance(time_limit, Real):
        raise InputError(f"the time limit must be a number of seconds; got {time_limit!r}")
    if not float(time_limit) >= 0:
        raise InputError(f"the time limit must be 0 seconds or more; got {time_limit!r}")
    return float(time_limit)
