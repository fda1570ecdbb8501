"""Coq's definitions and algorithms give the package's answers on random markets."""

import random
from itertools import combinations

from hrlq_sat import Instance, Objective, audit
from hrlq_sat.algorithms.deferred_acceptance import hospital_proposing, yokoi
from hrlq_sat.certificates.evidence import check_bound
from hrlq_sat.model.goal import Goal
from tests.proofs.coq import (
    constraints_term,
    market_term,
    matching_term,
    number,
    numbered,
    objective_term,
    term,
)
from tests.truth import feasible_matchings, tiny_instance, with_groups, with_rules

MARKET = "(I : instance nat nat)"


def random_matching(rng, instance):
    """Half are feasible where one is; the others may even use a pair that is not listed."""
    if rng.random() < 0.5 and (feasible := list(feasible_matchings(instance))):
        return rng.choice(feasible)[0]
    anywhere = list(instance.hospitals)
    lists = instance.resident_levels
    return {r: rng.choice([*lists[r], *lists[r], None, rng.choice(anywhere)]) for r in lists}


def places_of(instance, matching):
    return [number(matching[r]) if r in matching else None for r in instance.residents]


def test_the_definitions_are_the_audit(coq):
    rng, cases, expected = random.Random(0), [], []
    for _ in range(60):
        instance = tiny_instance(rng, ties=rng.random() < 0.5, constraints=True, most_residents=5)
        plain = Instance(instance.residents, instance.hospitals)
        matching = random_matching(rng, plain)
        cases.append([market_term(plain), matching_term(plain, matching)])
        report = audit(plain, matching)
        pairs = map(numbered, (report.envy_pairs, report.blocking_pairs))
        residents = (
            list(map(number, rs)) for rs in (report.envy_residents, report.blocking_residents)
        )
        expected.append((True, not plain.has_ties, report.feasible, *pairs, *residents))
    query = f"""fun {MARKET} M => (valid I, no_ties I, feasible I M,
        envy_pairs I M, blocking_pairs I M, envy_residents I M, blocking_residents I M)"""
    assert coq.evaluate(query, cases) == expected
    assert {(feasible, bool(envy)) for _, _, feasible, envy, *_ in expected} == {
        (feasible, envy) for feasible in (True, False) for envy in (True, False)
    }


def test_the_constraints_are_the_audit(coq):
    rng, cases, expected = random.Random(1), [], []
    objectives = term(list(map(objective_term, Objective)))
    for _ in range(80):
        free = tiny_instance(rng, ties=True, constraints=True, most_residents=5)
        instance = with_groups(rng, free, overlapping=True)
        matching = random_matching(rng, Instance(free.residents, free.hospitals))
        cases.append(
            [market_term(instance), constraints_term(instance), matching_term(instance, matching)]
        )
        report = audit(instance, matching)
        expected.append((report.feasible, list(map(report.value, Objective))))
    query = f"fun {MARKET} C M => (admissible I C M, map (objective_count I C M) {objectives})"
    assert coq.evaluate(query, cases) == expected
    assert {feasible for feasible, _ in expected} == {True, False}


def test_the_rules_are_the_audit(coq):
    rng, cases, expected = random.Random(3), [], []
    objectives = term(list(map(objective_term, Objective)))
    for _ in range(60):
        free = tiny_instance(rng, ties=True, most_residents=5)
        if matchings := [matching for matching, _ in feasible_matchings(free)]:
            instance, matching = with_rules(rng, free), rng.choice(matchings)
            terms = [market_term(instance), constraints_term(instance)]
            cases.append([*terms, matching_term(instance, matching)])
            report = audit(instance, matching)
            expected.append((report.feasible, list(map(report.value, Objective))))
    query = f"fun {MARKET} C M => (admissible I C M, map (objective_count I C M) {objectives})"
    assert coq.evaluate(query, cases) == expected
    assert {feasible for feasible, _ in expected} == {True, False}


def first_success(instance):
    pairs = list(instance.pairs())
    guesses = (deleted for k in range(len(pairs) + 1) for deleted in combinations(pairs, k))
    found = (yokoi(instance, frozenset(deleted)) for deleted in guesses)
    return next((places_of(instance, m) for m in found if m is not None), None)


def test_the_algorithm_returns_the_same_matching(coq):
    rng = random.Random(2)
    instances = [tiny_instance(rng, most_residents=4, most_hospitals=3) for _ in range(60)]
    query = f"""fun {MARKET} =>
        omap (fun M => map M (residents I)) (algorithm I 0 (combinations (pairs I)))"""
    answers = coq.evaluate(query, ([market_term(instance)] for instance in instances))
    assert answers == list(map(first_success, instances))
    assert None in answers
    assert any(found and yokoi(i) is None for i, found in zip(instances, answers, strict=True))


def proved_deficiency(instance, stable):
    """The greatest bound that the checker accepts from this matching."""
    evidence, proved = {"kind": "deficiency", "matching": dict(stable)}, None
    for bound in range(1, 10):
        try:
            check_bound(instance, Goal(), evidence, bound)
        except ValueError:
            break
        proved = bound
    return proved


def test_the_deficiency_is_the_checkers(coq):
    rng, cases, expected = random.Random(3), [], []
    for _ in range(80):
        instance = tiny_instance(rng, constraints=True)
        seats = {name: 0 if h.may_close else h.lower for name, h in instance.hospitals.items()}
        stable = hospital_proposing(instance, seats)
        offered = {r: h for r, h in stable.items() if rng.random() < 0.9}
        cases.append([market_term(instance), matching_term(instance, offered)])
        expected.append((places_of(instance, stable), proved_deficiency(instance, offered)))
    query = f"""fun {MARKET} M => (map (deferred_acceptance I [::]) (residents I),
        if stable_in_seats I M && (0 < deficiency I M) then Some (deficiency I M) else None)"""
    assert coq.evaluate(query, cases) == expected
    assert {None, 1} <= {proved for _, proved in expected}
