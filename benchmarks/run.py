"""Run the default engine beside other solvers on a folder of instances, and write a CSV file."""

import argparse
import csv
import re
from pathlib import Path

from measure import load_engine, measure
from peers import PEERS
from summarise import summary

ENGINES = ["auto", "sat", "smt", "paper"]
OBJECTIVES = ["envy-pairs", "envy-residents"]


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched for .json and .txt instances")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument(
        "--solvers", nargs="+", choices=[*ENGINES, *PEERS], default=[*ENGINES, *PEERS]
    )
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=OBJECTIVES)
    parser.add_argument(
        "--match", default="", help="only cases whose PATH:OBJECTIVE has this regex"
    )
    parser.add_argument("--every", type=int, default=1, help="only every n-th case")
    parser.add_argument("--place", choices=["any", "max"], default="any")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument(
        "--race",
        action="store_true",
        help="stop each solver at the best time of the peers before it, which is all a ratio needs",
    )
    return parser.parse_args()


def known_bounds(folder):
    """From the folder's expected.csv, if it has one."""
    if not (folder / "expected.csv").exists():
        return {}
    with open(folder / "expected.csv", newline="") as file:
        return {
            (row["instance"], row["objective"]): (int(row["lower_bound"]), int(row["best_value"]))
            for row in csv.DictReader(file)
        }


def rows_for(name, objective, options):
    limit = options.time_limit
    for solver in options.solvers:
        if solver == "paper" and (objective != "envy-pairs" or options.place != "any"):
            continue
        row = {"instance": name, "objective": objective, "place": options.place, "solver": solver}
        row["time_limit"] = limit
        row |= measure(solver, options.folder / name, objective, options.place, limit)
        if options.race and solver in PEERS and row["status"] == "optimal":
            limit = min(limit, row["solving_seconds"])
        yield row


def main():
    options = arguments()
    files = sorted(p for p in options.folder.rglob("*") if p.suffix in (".json", ".txt"))
    names = [path.relative_to(options.folder).as_posix() for path in files]
    cases = [
        (n, o) for n in names for o in options.objectives if re.search(options.match, f"{n}:{o}")
    ]
    if not cases:
        raise SystemExit(f"no instance in {options.folder} matches")
    known = known_bounds(options.folder) if options.place == "any" else {}
    load_engine("auto")
    rows = []
    with open(options.output, "w", newline="", buffering=1) as file:
        table = csv.writer(file, lineterminator="\n")
        for case in cases[:: options.every]:
            bounds = [known[case]] if case in known else []
            for row in rows_for(*case, options):
                table.writerows([row.values()] if rows else [row, row.values()])
                rows.append(row)
                print(*row.values(), flush=True)
                bounds.append((row["lower_bound"], row["value"]))
                values = [value for _, value in bounds if value is not None]
                if values and max(bound for bound, _ in bounds) > min(values):
                    raise SystemExit(f"{case}: these (bound, value) pairs contradict: {bounds}")
    print(summary(rows))


if __name__ == "__main__":
    main()
