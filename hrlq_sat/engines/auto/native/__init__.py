"""Run kernels: compiled where this machine can, and interpreted where it cannot.

A kernel module is any file of the default engine that is named `kernels.py` or `*_kernels.py`, or
lies in a folder `kernels/`. Every function in one is compiled. The module-level tuple
`ENTRY_POINTS` lists those that a `Caller` may be given. `signatures` lists the types they may take.
"""

import logging
import math
from collections.abc import Callable
from contextlib import closing
from threading import Lock
from typing import ParamSpec, TypeVar, cast

from hrlq_sat.engines.auto.native import cache, machine
from hrlq_sat.engines.auto.native.interpreter import Workers, interpret
from hrlq_sat.engines.auto.native.units import Unit, all_units

__all__ = ["Caller", "Workers", "compile_missing", "failure", "interpret", "load_cached"]

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

_loaded: set[Unit] = set()
_failures: list[str] = []
_loading = Lock()


def load_cached() -> bool:
    """Load what has been compiled before. True if a `Caller` now works, compiled or not."""
    with _loading:
        try:
            for unit in _missing():
                if (code := cache.read(unit)) is not None:
                    machine.link(code, unit.entry_points)
                    _loaded.add(unit)
        except (ImportError, OSError, RuntimeError, AttributeError, TypeError) as error:
            _give_up(f"loaded ({error})")
    return not _missing()


def compile_missing(deadline: float = math.inf) -> None:
    """Make a `Caller` work, by compiling the rest or else by falling back to the interpreter.

    Raises:
        TimeoutError: At the deadline. Compiling goes on, for the next run to find.
    """
    if load_cached():
        return
    from hrlq_sat.engines.auto.native.building import CompilerFailed, build

    try:
        with closing(build(_missing(), deadline)) as progress:
            for _ in progress:
                if load_cached():
                    return
    except CompilerFailed as error:
        with _loading:
            _give_up(f"compiled ({error})")


def failure() -> str | None:
    """Why the kernels are interpreted, or None if nothing has gone wrong."""
    return _failures[0] if _failures else None


class Caller:
    """Runs entry points, with positional arguments. Other threads run meanwhile.

    It packs each NamedTuple once and keeps it, so give it the same ones again, not fresh ones.
    """

    def __init__(self) -> None:
        self._records: machine.Records = {}

    def __call__(
        self,
        kernel: Callable[_Arguments, _Value],
        *arguments: _Arguments.args,
        **_: _Arguments.kwargs,
    ) -> _Value:
        if _failures:
            return cast(_Value, interpret(kernel, *arguments))
        return cast(_Value, machine.run(kernel, arguments, self._records))


def _missing() -> list[Unit]:
    return [] if _failures else [unit for unit in all_units() if unit not in _loaded]


def _give_up(cause: str) -> None:
    if not _failures:
        _failures.append(f"the default engine's fast code cannot be {cause}")
        logging.getLogger("hrlq_sat").warning(
            "%s; answers stay exact, but come far more slowly. "
            "Reinstalling hrlq-sat with its dependencies may mend it",
            failure(),
        )
