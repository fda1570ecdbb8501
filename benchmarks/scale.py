"""Solve generated markets of 5,000 and 50,000 residents, each in its own process."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from measure import load_engine, run_process

import hrlq_sat
from hrlq_sat.algorithms.deferred_acceptance import hospital_proposing
from hrlq_sat.algorithms.feasibility import check_feasibility, unconditional_seats

SHAPE = {"list_length": 12, "skew": 1, "correlation": 0.8, "fill": 0.95}


def describe(path):
    """The deficiency, and the clock at the file's opening and at a first feasible matching."""
    opened = time.time()
    instance = hrlq_sat.load(path)
    check_feasibility(instance)
    matched = time.time()
    seats = unconditional_seats(instance)
    deficiency = sum(seats.values()) - len(hospital_proposing(instance, seats))
    return deficiency, opened, matched


def first_matching(path):
    """Medians of five fresh processes, as a short time is noisy."""
    from_launch, from_file = [], []
    for _ in range(5):
        launched = time.time()
        command = [sys.executable, __file__, "--describe", path]
        deficiency, opened, matched = run_process(command, 600)[0]
        from_launch.append(matched - launched)
        from_file.append(matched - opened)
    return {
        "deficiency": deficiency,
        "first_matching_from_launch": round(median(from_launch), 3),
        "first_matching_from_file": round(median(from_file), 3),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--describe", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.describe:
        print(json.dumps(describe(options.describe)))
        return
    load_engine("auto")
    command = [sys.executable, "-m", "hrlq_sat"]
    with tempfile.TemporaryDirectory() as scratch:
        for residents in (5_000, 50_000):
            path = Path(scratch, "market.json")
            shape = SHAPE | {
                "residents": residents,
                "hospitals": residents // 10,
                "seed": options.seed,
            }
            flags = [f"--{name.replace('_', '-')}={value}" for name, value in shape.items()]
            subprocess.run([*command, "generate", *flags, "-o", path], check=True)
            facts = first_matching(path)
            for objective in ("envy-pairs", "envy-residents"):
                flags = [
                    "--objective",
                    objective,
                    "--time-limit",
                    str(options.time_limit),
                    "--json",
                ]
                answer, seconds, megabytes = run_process([*command, "solve", path, *flags], 600)
                row = {"residents": residents, **facts, "objective": objective}
                row |= {key: answer[key] for key in ("value", "lower_bound")}
                print(
                    row | {"seconds": round(seconds, 1), "megabytes": round(megabytes)}, flush=True
                )


if __name__ == "__main__":
    main()
