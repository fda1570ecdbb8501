"""The cache, the compiler's processes, and the fallback to the interpreter."""

import itertools
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import llvmlite.binding as llvm
import numpy as np
import pytest
from numpy.typing import NDArray

from hrlq_sat import generate, load, save, solve
from hrlq_sat.engines.auto import engine, native
from hrlq_sat.engines.auto.native import cache, machine, vectors
from hrlq_sat.engines.auto.native.compiler import self_contained_code
from hrlq_sat.engines.auto.native.symbols import PROVIDED, undefined_symbols
from hrlq_sat.engines.auto.native.units import Unit, all_units, modules_used_by
from hrlq_sat.support.errors import EngineError

MARKET = generate(40, 6, list_length=3, skew=0.8, fill=1, seed=1)
TEAMS = generate(14, 4, list_length=3, skew=0.8, fill=1, teams=0.4, seed=1)
SOLVE = "from hrlq_sat.cli import run; run()"
WAIT = "from hrlq_sat.engines.auto import engine; engine._MOST_PAIRS_INTERPRETED = 0; "
BROKEN = "raise ImportError('it is broken')"


@pytest.fixture(scope="module")
def optimum():
    native.compile_missing()
    result = solve(MARKET)
    assert result.status == "optimal" and result.value > 0
    return result


def run_solve(
    folder, *options, kept="cache", broken=None, market=MARKET, source=BROKEN, waits=False
):
    """The command's answer and messages, with the package `broken` replaced by `source`."""
    save(market, folder / "market.json")
    script = WAIT * waits + SOLVE
    if broken:
        (folder / f"{broken}.py").write_text(source)
        script = f"import sys; sys.path.insert(0, {str(folder)!r}); {script}"
    command = [sys.executable, "-c", script, "solve", folder / "market.json", "--json", *options]
    environment = os.environ | {"HRLQ_SAT_CACHE": str(folder / kept)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    return json.loads(done.stdout), done.stderr


def copy_cache(folder):
    (folder / "cache").mkdir()
    return [shutil.copy(cache.path(unit), folder / "cache") for unit in all_units()]


def test_the_kernels_compile(optimum):
    """The other tests would pass without: interpreted, and slowly."""
    assert all_units() and native.failure() is None


def test_a_sound_cache_needs_no_numba(tmp_path, optimum):
    copy_cache(tmp_path)
    answer, messages = run_solve(tmp_path, broken="numba")
    assert (answer["matching"], messages) == (optimum.matching, "")


def test_a_damaged_file_is_compiled_again_by_a_run_too_short_to_wait_for_it(tmp_path, optimum):
    (damaged,) = (path for path in copy_cache(tmp_path) if "walk." in os.path.basename(path))
    os.truncate(damaged, 100)
    assert "compiling" in run_solve(tmp_path, market=TEAMS)[1]
    give_up = time.monotonic() + 300
    while os.path.getsize(damaged) == 100:
        assert time.monotonic() < give_up
        time.sleep(0.1)
    answer, messages = run_solve(tmp_path, broken="numba", market=TEAMS)
    assert (answer["matching"], messages) == (solve(TEAMS).matching, "")


def test_a_small_market_waits_for_no_compiler_and_has_the_same_matching(tmp_path, optimum):
    market, gate = load(Path(__file__).parents[4] / "examples/clinics.json"), tmp_path / "gate"
    gate.touch()
    stuck = f"import os, time\nwhile os.path.exists({str(gate)!r}): time.sleep(0.05)\n{BROKEN}"
    try:
        answer, messages = run_solve(
            tmp_path, "--place=max", broken="numba", market=market, source=stuck
        )
    finally:
        gate.unlink()
    assert answer["matching"] == solve(market, place="max").matching
    assert "compiling" in messages and "cannot" not in messages


@pytest.mark.parametrize("market", [MARKET, TEAMS])
def test_compiled_code_may_arrive_at_any_call(monkeypatch, optimum, market):
    calls, warm = itertools.count(), solve(market)
    monkeypatch.setattr(machine, "is_linked", lambda _: next(calls) >= 6)
    assert solve(market).matching == warm.matching
    assert next(calls) > 7


@pytest.mark.parametrize("ending", [None, TimeoutError, KeyboardInterrupt])
def test_waiting_for_the_compiler_leaves_a_mark_only_if_the_run_ends_there(monkeypatch, ending):
    def wait(*_):
        if ending:
            raise ending

    native.compile_missing()
    warm, cold = [], []
    best = solve(MARKET, progress=lambda progress: warm.append(progress.stage))
    monkeypatch.setattr(engine, "_must_wait_for_kernels", lambda _: True)
    monkeypatch.setattr(native, "compile_missing", wait)
    result = solve(MARKET, progress=lambda progress: cold.append(progress.stage))
    if ending:
        assert result.stopped and cold[-1].value is not None
    else:
        assert (cold, result.matching) == (warm, best.matching)


def test_a_plain_solve_imports_nothing_of_the_walk(optimum):
    script = (
        "import sys, hrlq_sat as h; h.solve(h.generate(40, 6, list_length=3, fill=1, seed=1));"
        "print(*sys.modules)"
    )
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "auto.search" in modules and "auto.walk" not in modules
    assert "algorithms.rule_" not in modules


@pytest.mark.parametrize(("broken", "step"), [("numba", "compiled"), ("llvmlite", "loaded")])
def test_without_compiled_code_it_says_so_once_and_is_exact(tmp_path, optimum, broken, step):
    answer, messages = run_solve(tmp_path, "--then", "placed", broken=broken, waits=True)
    assert (answer["status"], answer["value"]) == ("optimal", optimum.value)
    assert messages.count(f"cannot be {step}") == messages.count("it is broken") == 1


def test_a_cache_that_cannot_be_written_is_only_a_note(tmp_path, optimum):
    (tmp_path / "file").touch()
    answer, messages = run_solve(tmp_path, kept="file/cache", broken="numba")
    assert answer["value"] == optimum.value and messages.count("HRLQ_SAT_CACHE") == 1


def test_the_key_follows_each_constant_that_a_unit_can_reach(monkeypatch):
    for unit in all_units():
        before = unit.fingerprint
        assert Unit(unit.module).fingerprint == before
        monkeypatch.setattr(modules_used_by(unit.module)[-1], "ADDED", 1, raising=False)
        assert Unit(unit.module).fingerprint != before
        monkeypatch.undo()


@pytest.mark.parametrize("other", [("another", ""), (None, "+another")])
def test_code_for_one_processor_is_not_read_on_another(monkeypatch, optimum, other):
    unit, own = all_units()[0], machine.host_processor()
    assert cache.read(unit)
    monkeypatch.setattr(cache, "_platform", cache._platform.__wrapped__)
    assert cache.read(unit)
    changed = tuple(new or old for new, old in zip(other, own, strict=True))
    monkeypatch.setattr(cache, "host_processor", lambda: changed)
    assert cache.read(unit) is None


def object_code(source):
    target, module = machine.target_machine(), llvm.parse_assembly(source)
    module.triple = target.triple
    return self_contained_code(module, target, "a test")


@pytest.mark.skipif(sys.platform == "darwin", reason="its object files are not ELF")
def test_the_calls_that_code_generation_adds_are_seen(optimum):
    clearing = """
        declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
        define void @f(ptr %p, i64 %n) {
            call void @llvm.memset.p0.i64(ptr %p, i8 0, i64 %n, i1 false)
            ret void
        }"""
    assert undefined_symbols(object_code(clearing)) == {"memset"}
    with pytest.raises(EngineError, match="fmod"):
        object_code(
            "define double @f(double %a, double %b) { %c = frem double %a, %b ret double %c }"
        )
    for unit in all_units():
        assert undefined_symbols(cache.read(unit)) <= PROVIDED.keys()


EXTREMES = """
import itertools, math, numba, numpy as np
from hrlq_sat.engines.auto.native import numba_vectors
from hrlq_sat.engines.auto.native.vectors import greater, lesser, load, store

def extremes(a, b, out):
    store(out, 0, lesser(load(a, 0), load(b, 0)))
    store(out, 16, greater(load(a, 0), load(b, 0)))

a, b = np.array([*itertools.product([math.nan, 0.0, -0.0, 1.0], repeat=2)], np.float32).T.copy()
interpreted, compiled = np.ones((2, 32), np.float32)
extremes(a, b, interpreted)
pointer = numba.types.CPointer(numba.float32)
function = numba.cfunc(numba.void(pointer, pointer, pointer))(extremes).ctypes
function(*(x.ctypes.data_as(function.argtypes[0]) for x in (a, b, compiled)))
print(interpreted.tobytes().hex(), compiled.tobytes().hex())
"""


def test_the_least_and_greatest_are_the_same_bits_interpreted_and_compiled():
    done = subprocess.run([sys.executable, "-c", EXTREMES], capture_output=True, text=True)
    interpreted, compiled = done.stdout.split()
    assert interpreted == compiled
    assert vectors.total(vectors.lesser(vectors.spread(np.nan), 2.0)) == 2 * vectors.WIDTH


class Counters(NamedTuple):
    steps: NDArray[np.int64]


def count_for_ever(counters: Counters, stride: int) -> None:
    while True:
        counters.steps[0] += stride


def test_shutting_down_the_workers_stops_an_interpreted_kernel():
    counters = Counters(np.zeros(1, np.int64))
    workers = native.Workers(1)
    running = workers.submit(native.interpret, count_for_ever, counters, 1)
    while not counters.steps[0] and not running.done():
        time.sleep(0.001)
    threading.Thread(target=workers.shutdown, daemon=True).start()
    assert "released" in str(running.exception(timeout=60))


def test_an_array_of_the_wrong_type_is_refused():
    with pytest.raises(TypeError, match="int64"):
        native.interpret(count_for_ever, Counters(np.zeros(1, np.int32)), 1)
