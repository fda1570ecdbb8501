"""`advise` against trying every change, by enumeration and by separate searches."""

import random
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement

import pytest

from hrlq_sat import Objective, Question, advise, audit, generate, solve
from tests.truth import (
    feasible_matchings,
    mixed_instance,
    random_previous,
    tiny_instance,
    with_groups,
)


def changed(instance, steps):
    """After one seat for each (kind, name, quota). None if a lower quota falls below 0."""
    parts = {"hospital": dict(instance.hospitals), "group": dict(instance.groups)}
    for kind, name, quota in steps:
        new = getattr(parts[kind][name], quota) + (1 if quota == "upper" else -1)
        if new < 0:
            return None
        parts[kind][name] = replace(parts[kind][name], **{quota: new})
    return replace(instance, hospitals=parts["hospital"], groups=parts["group"])


def steps_of(option):
    seats = (c for c in option.changes for _ in range(abs(c.new - c.old)))
    return tuple(sorted((c.kind, c.name, c.quota) for c in seats))


def values_of(question, report):
    return tuple(report.measure(measure, question.objective) for measure in question.measures)


def by_enumeration(instance, **asked):
    question = Question.parse(instance, **asked)
    reports = (report for _, report in feasible_matchings(question.instance))
    within = (report for report in reports if report.meets(question.goal(())))
    return min((values_of(question, report) for report in within), default=None)


def by_search(instance, **asked):
    result = solve(instance, **asked)
    assert result.status in ("optimal", "infeasible")
    if result.matching is None:
        return None
    return values_of(Question.parse(instance, **asked), audit(instance, result.matching))


def every_change(instance, seats, optimum):
    owners = [("hospital", h) for h in instance.hospitals] + [("group", g) for g in instance.groups]
    steps = sorted((*owner, quota) for owner in owners for quota in ("lower", "upper"))
    chosen = (c for size in range(seats + 1) for c in combinations_with_replacement(steps, size))
    markets = ((c, changed(instance, c)) for c in chosen)
    found = {c: optimum(market) for c, market in markets if market is not None}
    return {c: values for c, values in found.items() if values is not None}


def check(instance, seats, options, optimum, engine="auto", **asked):
    """Returns the number of options."""
    truth = every_change(instance, seats, partial(optimum, **asked))
    helpful = {
        steps: (values, len(steps))
        for steps, values in truth.items()
        if steps and not any(Counter(s) < Counter(steps) and v <= values for s, v in truth.items())
    }
    advice = advise(instance, engine=engine, seats=seats, options=options, **asked)
    question = Question.parse(instance, **asked)

    def shown(values):
        stages = zip(question.measures, values, strict=True)
        return {question.stage_name(m): question.as_shown(m, value) for m, value in stages}

    assert advice.complete and advice.now_proved
    assert advice.now == (shown(truth[()]) if () in truth else None)
    assert (advice.reason is None) == (() in truth)
    listed = [helpful[steps_of(option)] for option in advice.options]
    assert listed == sorted(helpful.values())[: len(listed)]
    assert min(len(helpful), 1) <= len(listed) <= options
    if seats == 1 or len(helpful) < options:
        assert len(listed) == min(options, len(helpful))
    for option in advice.options:
        report = audit(changed(question.instance, steps_of(option)), option.matching)
        assert report.meets(question.goal(())) and option.proved
        assert option.values == shown(truth[steps_of(option)]) == shown(values_of(question, report))
    return len(listed)


def tighter(rng, hospital):
    upper = max(hospital.upper - rng.choice([0, 0, 1, 2]), 0)
    return replace(hospital, lower=min(hospital.lower + rng.choice([0, 0, 1]), upper), upper=upper)


def tiny_case(seed):
    rng, sizes = random.Random(seed), {"most_residents": 5, "most_hospitals": 3}
    if seed % 3 == 0:
        instance = mixed_instance(rng, **sizes)
    else:
        instance = tiny_instance(rng, ties=rng.random() < 0.4, constraints=seed % 3 == 1, **sizes)
        if rng.random() < 0.4:
            instance = with_groups(rng, instance, overlapping=rng.random() < 0.5)
    instance = replace(
        instance, hospitals={n: tighter(rng, h) for n, h in instance.hospitals.items()}
    )
    asked = {
        "objective": list(Objective)[seed % 4],
        "place": rng.choice(["any", "max", "max", "all", 3]),
        "then": rng.choice([[], ["rank"], ["rank"], ["placed"], ["generous"], ["moves"]]),
    }
    if asked["then"] == ["moves"]:
        asked["previous"] = random_previous(rng, instance)
        asked |= {"max_moves": rng.choice([None, 2]), "keep_placed": rng.random() < 0.5}
    seats = rng.randint(1, 2 if len(instance.groups) > 1 else 3)
    return instance, seats, rng.choice([1, 2, 5]), asked


def check_tiny(seed, engine="auto"):
    instance, seats, options, asked = tiny_case(seed)
    return check(instance, seats, options, by_enumeration, engine, **asked)


def check_larger(seed):
    """Large enough for the trees to be split."""
    rng = random.Random(seed)
    instance = generate(
        rng.randint(24, 40),
        rng.randint(6, 8),
        list_length=4,
        skew=1,
        fill=0.9,
        seats=rng.choice([1, 1.2]),
        closures=rng.choice([0, 0.5, 1]),
        groups=rng.choice([0, 3]),
        group_capacity=0.85,
        teams=rng.choice([0, 0, 0, 0.2]),
        seed=seed,
    )
    asked = {"place": rng.choice(["any", "max", "max"]), "then": rng.choice([[], ["rank"]])}
    objective = list(Objective)[seed % 4]
    return check(instance, 1, rng.choice([1, 3]), by_search, objective=objective, **asked)


@pytest.mark.parametrize("first", range(0, 90, 30))
def test_on_tiny_markets_it_agrees_with_enumeration(first):
    assert sum(map(check_tiny, range(first, first + 30))) > 15


@pytest.mark.parametrize("engine", ["sat", "smt", "brute"])
def test_an_engine_without_prices_gives_the_same(engine):
    assert sum(check_tiny(seed, engine) for seed in range(100, 108)) > 3


def test_on_larger_markets_it_agrees_with_solving_each_change():
    assert sum(map(check_larger, range(8))) > 7
