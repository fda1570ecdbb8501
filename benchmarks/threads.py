"""Simulate more threads: count the default engine's steps on the critical path.

The jobs of a round run one after another here, and the round counts as its longest job. That leaves
out what Python does between rounds and holds its lock for, the memory's bandwidth, and SAT's steps.
"""

import argparse
import statistics
from unittest.mock import patch

from cases import add_selection, selected
from mixed import solve_arguments

from hrlq_sat import solve
from hrlq_sat.engines.auto import schedule


def critical_steps(question, threads, seed=0):
    path = []

    class Simulated(schedule.Schedule):
        def run(self, jobs):
            lengths = [0]
            for job in jobs:
                before = self.work
                super().run([job])
                lengths.append(self.work - before)
            path.append(max(lengths))

    with patch.object(schedule, "Schedule", Simulated):
        solve(**solve_arguments(question), seed=seed, threads=threads)
    return sum(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_selection(parser, ["field", "survey"])
    parser.add_argument("--threads", nargs="+", type=int, default=[2, 4, 8, 16])
    options = parser.parse_args()
    gains = []
    print("millions of steps with", *options.threads, "threads")
    for case in selected(options):
        steps = [max(critical_steps(case.question(), threads), 1) for threads in options.threads]
        gains.append([steps[0] / each for each in steps])
        print(case.name, *(f"{each / 1e6:.0f}" for each in steps), flush=True)
    means = map(statistics.geometric_mean, zip(*gains, strict=True))
    print("gain, geometric mean:", *(f"{mean:.1f}" for mean in means))


if __name__ == "__main__":
    main()
