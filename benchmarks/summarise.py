"""Turn the CSV files of run.py into a table, and a plot of cases proved against time."""

import argparse
import csv
from collections import defaultdict
from statistics import geometric_mean

from peers import PEERS

TIMES = ("solving_seconds", "process_seconds")


def charged(row, time):
    """A time-out counts as the time limit."""
    limit = float(row["time_limit"])
    return min(float(row[time]), limit) if row["status"] == "optimal" else limit


def by_solver(rows):
    solvers = defaultdict(dict)
    for row in rows:
        solvers[row["solver"]][row["instance"], row["objective"]] = row
    return solvers


def summary(rows):
    solvers = by_solver(rows)
    lines = [
        "| solver | limit, s | proved | solving, s | whole process, s | peak MB |",
        "|---|--:|--:|--:|--:|--:|",
    ]
    for solver, cases in solvers.items():
        own = cases.values()
        proved = sum(row["status"] == "optimal" for row in own)
        means = " | ".join(f"{geometric_mean(charged(r, t) for r in own):.3g}" for t in TIMES)
        peak = max(int(row["megabytes"]) for row in own)
        limit = max(float(row["time_limit"]) for row in own)
        lines.append(f"| {solver} | {limit:g} | {proved} of {len(own)} | {means} | {peak} |")
    peers = [cases for solver, cases in solvers.items() if solver in PEERS]
    for time in TIMES if peers and "auto" in solvers else ():
        ratios = [
            min(charged(peer[case], time) for peer in peers if case in peer) / charged(row, time)
            for case, row in solvers["auto"].items()
            if any(case in peer for peer in peers)
        ]
        lines.append(f"\n{time}, best peer / auto, geometric mean: {geometric_mean(ratios):.0f}")
    return "\n".join(lines)


def plot(rows, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    for solver, cases in by_solver(rows).items():
        times = sorted(
            float(r["process_seconds"]) for r in cases.values() if r["status"] == "optimal"
        )
        limit = max(float(row["time_limit"]) for row in cases.values())
        counts = [*range(len(times) + 1), len(times)]
        axes.step([0.1, *times, max([limit, *times])], counts, where="post", label=solver)
    axes.set(xscale="log", xlabel="whole-process seconds", ylabel="cases proved optimal")
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center")
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", nargs="+", type=argparse.FileType())
    parser.add_argument("--plot", metavar="FILE")
    options = parser.parse_args()
    rows = [row for file in options.results for row in csv.DictReader(file)]
    print(summary(rows))
    if options.plot:
        plot(rows, options.plot)


if __name__ == "__main__":
    main()
