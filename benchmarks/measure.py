"""Run one solver on one case, in its own process and under a hard time limit.

As a script, this is a peer's process. It takes the peer's name, then the arguments of `solve`.
"""

import argparse
import compileall
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

THIS_CHECKOUT = Path(__file__).resolve().parent.parent
COMMAND = [sys.executable, "-P", "-m", "hrlq_sat"]
GRACE_SECONDS = 3
"""After its limit, for a solver to print the best that it has."""
LONGEST_SECONDS = 600
BAD_INPUT = 2


class Process(NamedTuple):
    output: object
    """Its JSON; None if it was killed, or refused its input."""
    status: int
    seconds: float
    megabytes: float
    """Of its largest process."""


def run_process(command, kill_after=LONGEST_SECONDS, checkout=THIS_CHECKOUT):
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as messages:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=messages, env=environment, start_new_session=True
        )

        def kill():
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

        timer = threading.Timer(kill_after, kill)
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
            kill()
        elapsed = time.perf_counter() - started
        process.returncode = status = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = b"" if status == -signal.SIGKILL else output.read()
        if not text and status not in (0, BAD_INPUT, -signal.SIGKILL):
            messages.seek(0)
            raise RuntimeError(f"{command} ended with status {status}:\n{messages.read().decode()}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Process(json.loads(text) if text else None, status, elapsed, megabytes)


def warm_up(checkout=THIS_CHECKOUT):
    """Compile the default engine, which only the first run after installing has to."""
    # pip writes the bytecode when it installs; a checkout may have none.
    compileall.compile_dir(Path(checkout, "hrlq_sat"), quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        market = str(Path(scratch, "market.json"))
        shape = ["--residents=150", "--hospitals=15", "--list-length=3", "--fill=1"]
        for arguments in (["generate", *shape, "-o", market], ["solve", market, "--json"]):
            if run_process([*COMMAND, *arguments], checkout=checkout).status:
                raise SystemExit(f"hrlq-sat {arguments[0]} fails in {checkout}")


def run_peer():
    started = time.monotonic()
    from peers import PEERS, solve_in_stages

    from hrlq_sat import load
    from hrlq_sat.model.question import Question

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("path")
    parser.add_argument("--objective", default="envy-pairs")
    parser.add_argument("--place", default="any")
    parser.add_argument("--then", action="append")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    minimise = PEERS[options.peer]()
    question = Question.parse(load(options.path), options.objective, options.place, options.then)
    left = options.time_limit - (time.monotonic() - started)
    print(json.dumps(solve_in_stages(minimise, question, left, options.seed)._asdict()))


if __name__ == "__main__":
    run_peer()
