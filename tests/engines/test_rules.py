"""Every engine against enumeration, on tiny markets that mix the rules with all else."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from hrlq_sat import Feature, Instance, Objective, audit, decide, solve, tradeoff, verify
from hrlq_sat.algorithms.quota_flow import mended
from hrlq_sat.engines import conflicts
from hrlq_sat.model.measures import Then
from hrlq_sat.model.question import Question
from tests.truth import feasible_matchings, mixed_instance, random_previous

ENGINES = {"auto": 80, "brute": 40, "sat": 70, "smt": 30}
CERTIFYING = ("auto", "sat")


def random_options(rng, instance):
    options = {"objective": rng.choice(list(Objective))}
    options["place"] = rng.choice(["any", "any", "max", "max", "all", rng.randint(1, 4)])
    if rng.random() < 0.25:
        options["previous"] = random_previous(rng, instance)
        options["max_moves"] = rng.choice([None, 1, 2, 3])
        options["keep_placed"] = rng.random() < 0.2
    return options


def values(question, report):
    return [report.measure(measure, question.objective) for measure in question.measures]


def allowed(question):
    return [a for _, a in feasible_matchings(question.instance) if a.meets(question.goal(()))]


@pytest.mark.parametrize("engine", ENGINES)
def test_solve_agrees_with_enumeration(engine):
    rng, seen = random.Random(engine), Counter()
    for _ in range(ENGINES[engine]):
        instance = mixed_instance(rng)
        options = random_options(rng, instance)
        stages = [then for then in Then if then is not Then.MOVES or "previous" in options]
        options["then"] = rng.sample(stages, rng.randint(0, 2))
        question = Question.parse(instance, **options)
        result = solve(instance, engine=engine, certificate=engine in CERTIFYING, **options)
        if best := min((values(question, report) for report in allowed(question)), default=None):
            report = audit(question.instance, result.matching)
            assert result.status == "optimal" and report.meets(question.goal(()))
            assert values(question, report) == best
            seen.update([*instance.features, question.objective, ("envy", result.value > 0)])
        else:
            assert result.status == "infeasible"
            if mend := result.reason.mend:
                assert allowed(Question.parse(mended(instance, mend), **options))
            seen["infeasible"] += 1
        assert engine not in CERTIFYING or verify(instance, result.certificate).valid
    assert seen.keys() >= {*Feature, *Objective, ("envy", True), "infeasible"}


@pytest.mark.parametrize("engine", ENGINES)
def test_decide_turns_at_the_optimum(engine):
    rng, refuted = random.Random(f"decide {engine}"), 0
    for _ in range(25):
        instance = mixed_instance(rng)
        options = random_options(rng, instance)
        question = Question.parse(instance, **options)
        if reports := allowed(question):
            least = min(values(question, report) for report in reports)[-1]
            for k in range(max(0, least - 1), least + 1):
                found = decide(
                    instance, k, engine=engine, certificate=engine in CERTIFYING, **options
                )
                assert found.answer == ("yes" if k == least else "no")
                assert engine not in CERTIFYING or verify(instance, found.certificate).valid
                refuted += k < least
    assert refuted > 2


@pytest.mark.parametrize("engine", [engine for engine in ENGINES if engine in CERTIFYING])
def test_the_frontier_is_that_of_enumeration(engine):
    rng, bent = random.Random(5), 0
    for _ in range(40):
        instance, objective = mixed_instance(rng), rng.choice(list(Objective))
        seen = {(a.placed, a.value(objective)) for _, a in feasible_matchings(instance)}
        best = [p for p in seen if not any(q != p and q[0] >= p[0] and q[1] <= p[1] for q in seen)]
        frontier = tradeoff(instance, objective, engine)
        assert [(point.placed, point.value) for point in frontier.points] == sorted(best)
        assert frontier.complete and (frontier.reason is None) == bool(seen)
        bent += len(best) > 1
    assert bent


def market(x=None, y=None, **rules):
    hospitals = {
        "x": {"lower": 1, "upper": 2, "preferences": ["a", "b", "c"]} | (x or {}),
        "y": {"lower": 1, "upper": 2, "preferences": ["a", "b"]} | (y or {}),
        "z": {"upper": 2, "preferences": ["d", "e"]},
    }
    residents = {"a": ["x", "y"], "b": ["x", "y"], "c": ["x"], "d": ["z"], "e": ["z"]}
    innocent = {"together": [["d", "e"], *rules.pop("together", [])]}
    return Instance.from_dict({"residents": residents, "hospitals": hospitals} | innocent | rules)


@pytest.mark.parametrize(
    ("instance", "kind", "cause", "mend"),
    [
        (
            market(y={"upper": 1}, together=[["a", "b"]]),
            "together",
            "no matching that meets the quotas also keeps a, b together",
            "quota from 1 to",
        ),
        (
            market(y={"lower": 2}, exclusive=[[["a", "y"], ["b", "y"]]]),
            "exclusive",
            "no matching that meets the quotas also has at most one of a at y, b at y",
            "y's lower quota from 2 to 1",
        ),
        (
            market(y={"types": {"new": {"lower": 2}}}, types={"new": ["a", "c"]}),
            "type-quotas",
            "the residents' lists leave 1 too few for the lower quotas of new at y",
            "y's lower quota for new from 2 to 1",
        ),
        (
            market(together=[["a", "b"]], exclusive=[[["a", "y"], ["c", "x"]]]),
            "rules",
            "no matching that meets the quotas also keeps a, b together, and has at most one of "
            "a at y, c at x",
            "lower quota from 1 to 0",
        ),
    ],
)
def test_a_reason_names_the_rules_in_conflict_and_no_others(instance, kind, cause, mend):
    result = solve(instance, engine="sat")
    assert (result.reason.kind, result.reason.message) == (kind, cause)
    assert result.sentences()[1].startswith("The least change") and mend in result.sentences()[1]


def test_the_rules_that_are_blamed_suffice_and_each_is_needed():
    def only(instance, rules):
        typed = {rule.typed for rule in rules}
        hospitals = {
            name: replace(h, types={t: q for t, q in h.types.items() if (name, t) in typed})
            for name, h in instance.hospitals.items()
        }
        teams, sets = [r.team for r in rules if r.team], [r.pairs for r in rules if r.pairs]
        return replace(instance, hospitals=hospitals, together=teams, exclusive=sets)

    rng, blamed = random.Random(2), 0
    for _ in range(100):
        instance = mixed_instance(rng, most_residents=5)
        if not allowed(Question(instance, place="all")):
            rules = conflicts._in_conflict(instance, len(instance.residents))
            assert not allowed(Question(only(instance, rules), place="all"))
            for rule in rules:
                assert allowed(Question(only(instance, set(rules) - {rule}), place="all"))
            blamed += bool(rules)
    assert blamed > 15


def test_a_market_too_large_to_narrow_blames_all_its_rules(monkeypatch):
    monkeypatch.setattr(conflicts, "_MOST_PAIRS", 0)
    reason = solve(market(y={"upper": 1}, together=[["a", "b"]]), engine="sat").reason
    assert reason.residents == ["a", "b", "d", "e"]
