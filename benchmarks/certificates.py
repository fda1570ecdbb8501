"""Solve each case with a certificate, verify it from its file, and print the times as CSV.

Usage: python benchmarks/certificates.py FOLDER [--sets suite field] [--match REGEX]
                                         [--checker proofs/coq/build/hrlq-verified]
The exit status is 1 unless every case is proved optimal and every certificate verifies.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cases import add_selection, selected
from mixed import solve_arguments

import hrlq_sat

COLUMNS = ("case", "status", "value", "evidence", "bytes", "valid", "seconds", "seconds to solve")
CHECKER_COLUMNS = ("verified", "seconds of verify", "seconds of checker", "ratio")


def evidence_kinds(part):
    """The kind of each piece of evidence, wherever in the certificate it is."""
    if isinstance(part, dict) and "kind" in part:
        if part["kind"] == "prices" and "steps" in part:
            return ["single price" if len(part["steps"]) <= 2 else "price tree"]
        return [part["kind"]]
    inner = part.values() if isinstance(part, dict) else part if isinstance(part, list) else ()
    return [kind for item in inner for kind in evidence_kinds(item)]


def measured(case, time_limit, stored):
    asked = solve_arguments(case.question())
    result = hrlq_sat.solve(**asked, time_limit=time_limit, certificate=stored)
    instance = case.question().instance  # So that the checker gets nothing that the solve cached.
    started = time.perf_counter()
    verdict = hrlq_sat.verify(instance, stored)
    seconds = round(time.perf_counter() - started, 3)
    solving = round(result.seconds, 3)
    kinds, size = " + ".join(evidence_kinds(result.certificate)) or "none", stored.stat().st_size
    return case.name, result.status, result.value, kinds, size, verdict.valid, seconds, solving


def timed(*command):
    """Whether the command succeeds, and the seconds that its whole process takes."""
    started = time.perf_counter()
    succeeded = subprocess.run(command, capture_output=True).returncode == 0
    return succeeded, time.perf_counter() - started


def compared(case, stored, checker):
    """The verified checker against `hrlq-sat verify`, on the same two files."""
    instance = stored.with_name("instance.json")
    hrlq_sat.save(case.question().instance, instance)
    valid, in_python = timed(sys.executable, "-m", "hrlq_sat", "verify", instance, stored)
    verified, in_checker = timed(checker, instance, stored)
    times = (in_python, in_checker, in_checker / in_python)
    return valid and verified, *(round(number, 3) for number in times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_selection(parser, ["suite"])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--checker", help="Also time hrlq-verified, against `hrlq-sat verify`.")
    options = parser.parse_args()
    cases = selected(options)
    columns = COLUMNS + (CHECKER_COLUMNS if options.checker else ())
    table, all_proved = csv.DictWriter(sys.stdout, columns), True
    table.writeheader()
    with tempfile.TemporaryDirectory() as scratch:
        stored = Path(scratch, "certificate.json")
        for case in cases:
            values = measured(case, options.time_limit, stored)
            if options.checker:
                values += compared(case, stored, options.checker)
            row = dict(zip(columns, values, strict=True))
            table.writerow(row)
            sys.stdout.flush()
            all_proved &= row["valid"] and row.get("verified", True) and row["status"] == "optimal"
    return 0 if all_proved else 1


if __name__ == "__main__":
    sys.exit(main())
