"""The peers against enumeration, and the default engine against CP-SAT beyond its reach."""

import math
import random

import peers
import pytest
from answers import Answer, answer_from_json, answer_with
from mixed import mixed_question, solve_arguments
from plain_model import PlainModel

from hrlq_sat import Objective, solve
from hrlq_sat.model.features import Feature
from hrlq_sat.model.measures import Then
from hrlq_sat.model.question import Question
from tests.truth import feasible_matchings, random_previous, tiny_instance, with_groups, with_rules

PACKAGES = {"cp-sat": "ortools", "highs": "highspy", "rc2": "pysat"}
MEDIUM_SEEDS = range(40)
PLAIN_SEEDS = 24


def tiny_questions(seed, how_many):
    rng = random.Random(seed)
    for _ in range(how_many):
        instance = tiny_instance(rng, ties=rng.random() < 0.5, constraints=rng.random() < 0.5)
        if rng.random() < 0.5:
            instance = with_groups(rng, instance, overlapping=True)
        if rng.random() < 0.4:
            instance = with_rules(rng, instance)
        asked = rng.choice(list(Objective)), rng.choice(["any", "any", "max", 3])
        then, previous = rng.sample(list(Then), rng.randint(0, 2)), random_previous(rng, instance)
        question = Question.parse(instance, *asked, then, previous, rng.choice([None, None, 2]))
        goal = question.goal(())
        yield question, [m for m, report in feasible_matchings(instance) if report.meets(goal)]


@pytest.mark.parametrize("peer", peers.PEERS)
def test_each_peer_finds_the_optimum_of_every_stage(peer, monkeypatch):
    pytest.importorskip(PACKAGES[peer])
    monkeypatch.setattr(peers, "CP_SAT_WORKERS", 1)
    minimise = peers.PEERS[peer]()
    for question, matchings in tiny_questions(peer, 80):
        best = min((answer_with(question, m, ()).values for m in matchings), default=None)
        assert peers.solve_in_stages(minimise, question, 60) == (best, best or (math.inf,))


def test_the_start_that_a_peer_gets_is_a_whole_solution_at_its_true_cost():
    for question, matchings in tiny_questions(1, 100):
        for matching in matchings[:3]:
            values = answer_with(question, matching, ()).values
            model = PlainModel(question.instance, question.goal(values[:-1]))
            true = model.true_variables(matching)
            true |= {-variable for variable in model.numbers.values() if variable not in true}
            assert all(true.intersection(clause) for clause in model.clauses)
            for variables, least, most, unless in [*model.counts, *model.cuts]:
                waived = true.intersection(unless)
                assert (0 if waived else least) <= sum(v in true for v in variables) <= most
            assert model.constant + sum(v in true for v in model.costs) == values[-1]


def medium_question(seed):
    return mixed_question(seed, fewest=16, most=28, rules=seed >= PLAIN_SEEDS)


def test_the_medium_questions_mix_everything():
    asked = list(map(medium_question, MEDIUM_SEEDS))
    assert {feature for q in asked for feature in q.instance.features} == set(Feature)
    assert {q.objective for q in asked if q.instance.groups} == set(Objective)
    assert {then for q in asked for then in q.then} == set(Then)
    assert any(q.max_moves for q in asked)


@pytest.mark.parametrize("seed", MEDIUM_SEEDS)
def test_the_default_engine_agrees_with_cp_sat(seed):
    pytest.importorskip("ortools")
    question = medium_question(seed)
    ours = answer_from_json(question, solve(**solve_arguments(question)).to_dict())
    assert ours.proved and ours == peers.solve_in_stages(peers.load_cp_sat(), question, 600)


@pytest.mark.parametrize(
    ("values", "contradicted"),
    [((4, 99), True), ((5, 19), True), ((6, 19), True), ((7, 19), False), ((6, 20), False)],
)
def test_a_later_bound_binds_only_matchings_as_good_in_the_stages_before(values, contradicted):
    assert Answer((6, 30), (5, 20)).contradicts(Answer(values, ())) == contradicted
