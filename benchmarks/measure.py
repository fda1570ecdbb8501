"""Run one solver on one case, in its own process and under a hard time limit."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress

GRACE_SECONDS = 4


def run_process(command, seconds):
    """Its JSON output (None if it was killed), its wall time, and its largest process's MB."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, start_new_session=True)

        def kill():
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        timer = threading.Timer(seconds + GRACE_SECONDS, kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
            kill()
        elapsed = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if not text and process.returncode != -signal.SIGKILL:
        raise RuntimeError(f"{command} ended with status {process.returncode} and no answer")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return json.loads(text) if text else None, elapsed, megabytes


def measure(solver, path, objective, place, seconds):
    """Solving time runs from an instance in memory and the solver imported to the answer."""
    case = [solver, str(path), objective, place, str(seconds)]
    answer, whole, megabytes = run_process([sys.executable, __file__, *case], seconds)
    answer = answer or {"value": None, "lower_bound": 0, "seconds": seconds}
    proved = answer["value"] == answer["lower_bound"]
    if solver == "auto" and proved:
        # The process above loads the kernels whether needed or not; users run the command.
        options = ["--objective", objective, "--place", place, "--time-limit", str(seconds)]
        command = [sys.executable, "-m", "hrlq_sat", "solve", str(path), "--json", *options]
        _, whole, megabytes = run_process(command, seconds)
    return {
        "status": "optimal" if proved else "unknown" if answer["value"] is None else "feasible",
        "value": answer["value"],
        "lower_bound": answer["lower_bound"],
        "solving_seconds": round(answer["seconds"], 4),
        "process_seconds": round(whole, 3),
        "megabytes": round(megabytes),
    }


def load_engine(engine):
    from hrlq_sat import solve

    if engine == "auto":
        from hrlq_sat.engines.auto import native, portfolio  # noqa: F401

        if not native.load_cached():
            native.compile_missing()

    def run(instance, objective, place, seconds):
        result = solve(instance, objective, engine, seconds, place=place)
        return result.value, result.lower_bound

    return run


def solve_here(solver, path, objective, place, seconds):
    from peers import PEERS

    from hrlq_sat import load
    from hrlq_sat.algorithms.feasibility import check_feasibility

    run = PEERS[solver]() if solver in PEERS else load_engine(solver)
    instance = load(path)
    if solver in PEERS:
        place = check_feasibility(instance).placeable if place == "max" else 0
    started = time.perf_counter()
    value, lower_bound = run(instance, objective, place, float(seconds))
    elapsed = time.perf_counter() - started
    print(json.dumps({"value": value, "lower_bound": lower_bound, "seconds": elapsed}))


if __name__ == "__main__":
    solve_here(*sys.argv[1:])
