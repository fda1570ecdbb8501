"""Time `advise` for one seat against a loop that solves every change, and print CSV.

Usage: python benchmarks/advice.py FOLDER [--sets field] [--match REGEX] [--time-limit 60]
Each side has the same limit. The exit status is 1 if the loop finds better than complete advice.
"""

import argparse
import csv
import sys
import time

from cases import add_selection, selected
from mixed import solve_arguments

import hrlq_sat
from hrlq_sat.algorithms.quota_flow import mended
from hrlq_sat.engines.advice.changes import Changes

COLUMNS = ("case", "changes", "seconds", "complete", "loop's seconds", "loop proved", "agree")


def measures(question, shown):
    """Less is better."""
    return [question.as_shown(m, value) for m, value in zip(question.measures, shown, strict=True)]


def loop(question, changes, time_limit):
    """The optimum after each change, as far as the time goes."""
    end = time.monotonic() + time_limit
    for change in changes:
        asked = solve_arguments(question) | {"instance": mended(question.instance, [change])}
        result = hrlq_sat.solve(**asked, time_limit=max(end - time.monotonic(), 0))
        if result.stopped:
            return
        yield measures(question, [stage.value for stage in result.stages])


def measured(case, time_limit):
    question = case.question()
    advice = hrlq_sat.advise(**solve_arguments(question), time_limit=time_limit)
    changes, started = Changes(question.instance, 1).all, time.monotonic()
    optima = list(loop(question, changes, time_limit))
    seconds = round(time.monotonic() - started, 1)
    best = measures(question, (advice.options[0].values if advice.options else advice.now).values())
    agree = not advice.complete or best <= min(optima, default=best)
    own = round(advice.seconds, 1), advice.complete
    return case.name, len(changes), *own, seconds, len(optima), agree


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add_selection(parser, ["field"])
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    table, all_agree = csv.writer(sys.stdout), True
    table.writerow(COLUMNS)
    for case in selected(options):
        table.writerow(row := measured(case, options.time_limit))
        sys.stdout.flush()
        all_agree &= row[-1]
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main())
