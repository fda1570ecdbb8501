"""Start the compiler's processes, and see how far they are.

They write to the cache themselves, hold none of this process's streams, and are left to finish when
it ends. So runs that are each shorter than the compilation still come to have compiled code.
"""

import atexit
import functools
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hrlq_sat.engines.auto.native import cache
from hrlq_sat.engines.auto.native.units import Unit
from hrlq_sat.support.child import start_python
from hrlq_sat.support.errors import note

_LONGEST_CAUSE = 300
_BOOTSTRAP = f"""
import sys, time
sys.path[:] = sys.argv[3:]
time.sleep(float(sys.argv[2]))
try:
    from {__package__}.compiler import compile_into_cache
    compile_into_cache(sys.argv[1])
except Exception as error:
    print(ascii(" ".join(f"{{type(error).__name__}}: {{error}}".split()))[1:-1][:{_LONGEST_CAUSE}])
    sys.exit(1)
"""

_compilers: dict[Unit, subprocess.Popen[bytes]] = {}


class CompilerFailed(Exception):
    """The cause, in a line."""


def unfinished(units: list[Unit], delay: float) -> list[Unit]:
    """Those not yet in the cache, which are now being compiled. Raises CompilerFailed."""
    _announce()
    try:
        if not _compilers and not all(map(cache.is_writable, units)):
            _use_temporary_folder()
        return [unit for unit in units if not _advance(unit, delay)]
    except (OSError, ImportError) as error:
        raise CompilerFailed(str(error)) from error


@functools.cache
def _announce() -> None:
    note("compiling the default engine for this machine; later runs start at once")


def _advance(unit: Unit, delay: float) -> bool:
    """Whether the unit is in the cache. If not, see that some process is compiling it."""
    compiler = _compilers.get(unit)
    ended = compiler is not None and compiler.poll() is not None
    if cache.read(unit) is not None:
        _stop_compiler(unit)
        return True
    if compiler is not None and ended:
        del _compilers[unit]
        cause = compiler.communicate()[0].decode(errors="replace").strip()
        raise CompilerFailed(cause or f"the compiler ended with status {compiler.returncode}")
    if compiler is None and not _is_being_compiled(unit):
        folder = {cache.FOLDER_VARIABLE: str(cache.folder())}
        arguments = map(str, (unit.name, delay, *sys.path))
        _compilers[unit] = start_python("-P", "-c", _BOOTSTRAP, *arguments, env=os.environ | folder)
    return False


def _is_being_compiled(unit: Unit) -> bool:
    from filelock import Timeout

    try:
        with cache.lock(unit).acquire(blocking=False):
            return False
    except Timeout:
        return True


def _stop_compiler(unit: Unit) -> None:
    if (compiler := _compilers.pop(unit, None)) is not None:
        with compiler:
            compiler.kill()


def stop_compilers() -> None:
    for unit in list(_compilers):
        _stop_compiler(unit)


def _use_temporary_folder() -> None:
    note(
        "cannot keep the compiled code; "
        f"set {cache.FOLDER_VARIABLE} to a folder that you can write to"
    )
    folder = tempfile.mkdtemp(prefix="hrlq-sat-")
    cache.stand_ins.append(Path(folder))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    atexit.register(stop_compilers)
