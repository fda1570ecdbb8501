"""The default engine against CP-SAT, on small markets with mixed options and on the reductions.

The times are solving times, in one process with both solvers loaded. Starting a process would
count for more than most of these questions do, and costs CP-SAT more.
"""

import argparse
import random
import time

import networkx
from answers import answer_from_json, check_consistent
from measure import warm_up
from mixed import mixed_question, solve_arguments
from peers import load_cp_sat, solve_in_stages

from hrlq_sat import generate, reduce, solve
from hrlq_sat.model.question import Question

VERTICES = {"vertex-cover": (4, 6), "clique": (6, 10)}


def reduction_question(problem, seed):
    rng = random.Random(seed)
    n = rng.randint(*VERTICES[problem])
    graph = networkx.gnm_random_graph(n, rng.randint(n, n * (n - 1) // 2), seed)
    reduced = reduce(problem, graph, rng.randint(2, n // 2 + 1))
    return Question.parse(reduced.instance, reduced.objective)


def questions(options):
    for seed in range(options.first_seed, options.first_seed + options.markets):
        yield f"market {seed}", mixed_question(seed, rules=options.rules)
    for seed in range(options.first_seed, options.first_seed + options.reductions):
        for problem in VERTICES:
            yield f"{problem} {seed}", reduction_question(problem, seed)


def race(name, question, cp_sat, limit):
    """The seconds of the default engine and of CP-SAT. What is not proved counts as the limit."""
    solvers = {
        "auto": lambda: answer_from_json(
            question, solve(**solve_arguments(question), time_limit=limit).to_dict()
        ),
        "cp-sat": lambda: solve_in_stages(cp_sat, question, limit),
    }
    answers, seconds = {}, []
    for solver, run in solvers.items():
        started = time.perf_counter()
        answers[solver] = run()
        seconds.append(
            min(time.perf_counter() - started, limit) if answers[solver].proved else limit
        )
    check_consistent(name, answers)
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--markets", type=int, default=140)
    parser.add_argument("--reductions", type=int, default=5, help="of each of the two")
    parser.add_argument("--rules", action="store_true", help="give the markets rules")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--noise", type=float, default=0.05, help="seconds, for a second count")
    options = parser.parse_args()
    warm_up()
    cp_sat, lags = load_cp_sat(), []
    race("loading", Question.parse(generate(30, 6, fill=1)), cp_sat, options.time_limit)
    for name, question in questions(options):
        ours, theirs = race(name, question, cp_sat, options.time_limit)
        lags.append(ours - theirs)
        if ours > theirs:
            features = ", ".join(sorted(question.instance.features))
            asked = f"{question.objective}, place {question.place}, then {' '.join(question.then)}"
            print(
                f"{name}: auto {ours:.3f} s, CP-SAT {theirs:.3f} s; {asked}; {features}", flush=True
            )
    print(
        f"In solving time, auto is slower than CP-SAT on {sum(lag > 0 for lag in lags)} of "
        f"{len(lags)}, by over {options.noise:g} s on {sum(lag > options.noise for lag in lags)}, "
        f"and by {max([0, *lags]):.2f} s at most. The limit is {options.time_limit:g} s."
    )


if __name__ == "__main__":
    main()
