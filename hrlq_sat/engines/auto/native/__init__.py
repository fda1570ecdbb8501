"""Run kernels: compiled once this machine has done so, and interpreted until then.

A kernel module is any file of the default engine that is named `kernels.py` or `*_kernels.py`, or
lies in a folder `kernels/`. Every function in one is compiled. The module-level tuple
`ENTRY_POINTS` lists those that a `Caller` may be given. `signatures` lists the types they may take.
"""

import logging
import math
import time
from collections.abc import Callable
from threading import RLock
from typing import ParamSpec, TypeVar, cast

from hrlq_sat.engines.auto.native import cache, machine
from hrlq_sat.engines.auto.native.interpreter import Workers, interpret
from hrlq_sat.engines.auto.native.units import Unit, all_units

__all__ = ["Caller", "Workers", "compile_missing", "failure", "interpret", "load_cached", "prepare"]

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

_EVERY_FOLDER = (".",)
_SECONDS_BETWEEN_LOOKS = 0.05

_loaded: set[Unit] = set()
_failures: list[str] = []
_looked_at: dict[tuple[str, ...], float] = {}
"""For the folders whose kernels are being compiled: when the cache was last searched for them."""
_loading = RLock()


def load_cached(folders: tuple[str, ...] = _EVERY_FOLDER) -> bool:
    """Load what has been compiled of the kernels in the engine's folders.

    True if nothing is left to compile: all is loaded, or nothing ever will be.
    """
    with _loading:
        try:
            for unit in _missing(folders):
                if (code := cache.read(unit)) is not None:
                    machine.link(code, unit.entry_points)
                    _loaded.add(unit)
        except (ImportError, OSError, RuntimeError, AttributeError, TypeError) as error:
            _give_up(f"loaded ({error})")
        return not _missing(folders)


def prepare(folders: tuple[str, ...] = _EVERY_FOLDER, delay: float = 0) -> bool:
    """As `load_cached`, and have the rest compiled in the background, after `delay` seconds."""
    with _loading:
        if folders not in _looked_at and load_cached(folders):
            return True
        from hrlq_sat.engines.auto.native import building

        try:
            building.unfinished(_missing(folders), delay)
        except building.CompilerFailed as error:
            building.stop_compilers()
            _give_up(f"compiled ({error})")
        _looked_at[folders] = time.monotonic()
        if is_ready := load_cached(folders):
            del _looked_at[folders]
        return is_ready


def compile_missing(deadline: float = math.inf, folders: tuple[str, ...] = _EVERY_FOLDER) -> None:
    """Wait until the kernels are compiled, or cannot be.

    Raises:
        TimeoutError: At the deadline. Compiling goes on, for the next run to find.
    """
    try:
        while not prepare(folders):
            if time.monotonic() >= deadline:
                raise TimeoutError
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    except KeyboardInterrupt:
        from hrlq_sat.engines.auto.native import building

        building.stop_compilers()
        raise


def failure() -> str | None:
    """Why the kernels are interpreted, or None if nothing has gone wrong."""
    return _failures[0] if _failures else None


class Caller:
    """Runs entry points, with positional arguments. Other threads run meanwhile.

    It interprets a kernel until its compiled code is there. Both give the same, bit for bit.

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
        if machine.is_linked(kernel) or _has_arrived(kernel):
            return cast(_Value, machine.run(kernel, arguments, self._records))
        return cast(_Value, interpret(kernel, *arguments))


def _has_arrived(kernel: Callable[..., object]) -> bool:
    with _loading:
        for folders, when in list(_looked_at.items()):
            if time.monotonic() >= when + _SECONDS_BETWEEN_LOOKS:
                prepare(folders)
    return machine.is_linked(kernel)


def _missing(folders: tuple[str, ...]) -> list[Unit]:
    return [] if _failures else [unit for unit in all_units(folders) if unit not in _loaded]


def _give_up(cause: str) -> None:
    if not _failures:
        _failures.append(f"the default engine's fast code cannot be {cause}")
        logging.getLogger("hrlq_sat").warning(
            "%s; answers stay exact, but come far more slowly. "
            "Reinstalling hrlq-sat with its dependencies may mend it",
            failure(),
        )
