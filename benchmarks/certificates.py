"""Solve each instance with a certificate, verify it from its file, and print CPU times as CSV.

Usage: python benchmarks/certificates.py FOLDER... [--time-limit SECONDS]
The exit status is 1 unless every instance is proved optimal and every certificate verifies.
"""

import argparse
import csv
import sys
import tempfile
import time
from pathlib import Path

import hrlq_sat

COLUMNS = ("instance", "objective", "status", "value", "evidence", "bytes", "valid", "seconds")


def evidence_kind(certificate):
    evidence = certificate["evidence"] or {"kind": "none"}
    if evidence["kind"] != "prices":
        return evidence["kind"]
    return "single price" if len(evidence["steps"]) <= 2 else "price tree"


def measured(path, objective, time_limit, stored):
    instance = hrlq_sat.load(path)
    result = hrlq_sat.solve(instance, objective, time_limit=time_limit, certificate=stored)
    instance = hrlq_sat.load(path)  # So that the checker gets nothing that the solve has cached.
    started = time.process_time()
    verdict = hrlq_sat.verify(instance, stored)
    seconds = round(time.process_time() - started, 3)
    kind, size = evidence_kind(result.certificate), stored.stat().st_size
    return path.name, objective, result.status, result.value, kind, size, verdict.valid, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    table, all_proved = csv.DictWriter(sys.stdout, COLUMNS), True
    table.writeheader()
    with tempfile.TemporaryDirectory() as scratch:
        stored = Path(scratch, "certificate.json")
        for path in (path for folder in arguments.folders for path in sorted(folder.iterdir())):
            for objective in ("envy-pairs", "envy-residents"):
                values = measured(path, objective, arguments.time_limit, stored)
                row = dict(zip(COLUMNS, values, strict=True))
                table.writerow(row)
                sys.stdout.flush()
                all_proved &= row["valid"] and row["status"] == "optimal"
    return 0 if all_proved else 1


if __name__ == "__main__":
    sys.exit(main())
