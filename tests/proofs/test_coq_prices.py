"""The price checker that Coq proves sound computes what the package's checker does."""

import random
from dataclasses import replace
from types import SimpleNamespace

from hrlq_sat import Instance, Objective
from hrlq_sat.certificates.price.bound import Tariff, constant_term, cutoff_costs, pair_costs
from hrlq_sat.certificates.price.facts import Fact
from hrlq_sat.certificates.price.layout import PriceLayout, may_take
from hrlq_sat.certificates.price.overlaps import overlaps_of
from hrlq_sat.certificates.price.rows import rule_rows
from hrlq_sat.certificates.price.tree import _narrowed, check_price_tree, weighed_measures
from hrlq_sat.model.features import RULES
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import ENVY
from tests.proofs.coq import (
    constraints_term,
    integers,
    market_term,
    number,
    objective_term,
    term,
)
from tests.truth import some_measures, tiny_instance, with_groups, with_rules

SCALE = 3
BOUNDS = range(-5, 8, 2)
TRIVIAL_BOUND = -1000
MOST_PAIRS_WITH_RULES = 10


def random_stage(rng, guarded=False):
    """If `guarded`, it has groups and counts free seats."""
    instance = tiny_instance(rng, ties=rng.random() < 0.7, constraints=rng.random() < 0.6)
    if guarded or rng.random() < 0.4:
        instance = with_groups(rng, instance, overlapping=True)
    if instance.pair_count <= MOST_PAIRS_WITH_RULES and rng.random() < 0.8:
        instance = with_rules(rng, instance, types=rng.random() < 0.6)
        if rng.random() < 0.4:
            # As if the first two residents were one person in two periods.
            one, other = ([p for p in instance.pairs() if p[0] == r] for r in ("r0", "r1"))
            instance = replace(instance, exclusive=list(zip(one, reversed(other), strict=False)))
    minimise, *capped = rng.sample(some_measures(rng, instance), rng.randint(1, 3))
    if rng.random() < 0.4 and ENVY not in capped:
        minimise = ENVY
    caps = {measure: rng.randint(0, 4) for measure in capped}
    objectives = [o for o in Objective if o.counts_free_seats or not guarded]
    return instance, Goal(rng.choice(objectives), minimise, caps)


def random_facts(rng, instance, goal):
    """Now and then they contradict each other."""
    guarded = [h for h in instance.hospitals if instance.groups_of[h]]
    facts = [(fact, g) for g in sorted(instance.groups) for fact in (Fact.FULL, Fact.HAS_ROOM)]
    facts = [fact for fact in facts if rng.random() < 0.4]
    facts += [
        (f, h) for h in guarded for f in (Fact.VACANT, Fact.NOT_VACANT) if rng.random() < 0.15
    ]
    return set(facts) if goal.objective.counts_free_seats else set()


def facts_term(instance, barred, facts):
    places = [(number(r), f"Some {number(h)}") for r, h in barred]
    fullness = [
        (index, fact is Fact.FULL)
        for index, name in enumerate(sorted(instance.groups))
        for fact in (Fact.FULL, Fact.HAS_ROOM)
        if (fact, name) in facts
    ]
    vacancies = [(number(h), fact is Fact.VACANT) for fact, h in facts if h in instance.hospitals]
    return f"(@Facts nat nat {term(places)} {term(fullness)} {term(sorted(vacancies))})"


def random_whole(rng, instance):
    return [h for h in instance.hospitals if instance.features & RULES and rng.random() < 0.6]


def whole_term(whole):
    return f"(fun h : nat => h \\in {term(list(map(number, whole)))})"


def random_tariff(rng, instance, goal, lists, whole, faults=0.002):
    """Prices by name. In range, but for that share of them, which may be just outside."""
    weights = {m: rng.randint(0, 3) if m in goal.caps else 0 for m in weighed_measures(goal)}
    weights[goal.minimise] = SCALE
    groups = {name: rng.randint(-2, 2) for name in sorted(instance.groups)}
    rows = [
        (row, rng.choice([0, 0, 1, 2]) - (rng.random() < faults))
        for row in rule_rows(instance, whole)
    ]
    overlaps = [(o, rng.randint(0, 3) - (rng.random() < faults)) for o in overlaps_of(instance)]
    prices = SimpleNamespace(
        seats={}, tolls={}, vacancy={}, weights=weights, groups=groups, rows=rows, overlaps=overlaps
    )
    for resident, listed in lists.items():
        left, tolls = weights[ENVY] + (rng.random() < faults), {}
        for hospital in listed:
            tolls[hospital] = rng.randint(0, left) - (rng.random() < faults)
            left -= tolls[hospital] * goal.objective.counts_residents
        for hospital in listed:
            is_guarded = goal.objective.counts_free_seats and instance.groups_of[hospital]
            if (
                is_guarded and (resident, hospital) not in instance.sets_of
            ) or rng.random() < faults / 3:
                most = left if goal.objective.counts_residents else left - tolls[hospital]
                toll = rng.randint(0, max(most, 0)) - (rng.random() < faults)
                prices.vacancy |= {(resident, hospital): toll} if toll else {}
                left -= toll * goal.objective.counts_residents
        unplaced = sum(w * m.of(instance, resident, None) for m, w in weights.items() if m != ENVY)
        least = -unplaced - (rng.random() < faults)
        prices.tolls[resident] = tolls
        is_required = not may_take(instance, (), resident, None)
        prices.seats[resident] = rng.choice([least, 0, 1, 3]) - 2 * is_required
    return prices


def position_term(lists):
    pairs = [(number(r), number(h)) for r, listed in lists.items() for h in listed]
    return f"(fun r h : nat => index (r, h) ({term(pairs)} : seq (nat * nat)))"


def tariff_term(instance, goal, prices):
    step = step_of(prices)
    vacancy = dict(step.get("vacancy_tolls", []))
    by_set = [[] for _ in instance.exclusive]
    for overlap, price in prices.overlaps:
        by_set[overlap.wanted_set].append((overlap.held_set, integers(price)))
    arrays = [step["seats"], step["tolls"], [vacancy.get(n, 0) for n in range(len(step["tolls"]))]]
    arrays += [step.get("groups", []), step.get("rows", [])]
    seats, tolls, vacancy_tolls, groups, rows = (f"(nth 0%Z {integers(a)})" for a in arrays)
    weights = integers([prices.weights[measure] for measure in goal.caps])
    overlaps = f"(nth [::] {term(by_set)})"
    return f"(Tariff {seats} {tolls} {vacancy_tolls} {weights} {groups} {rows} {overlaps})"


def measure_term(instance, measure):
    if measure == ENVY:
        return "Envy"
    costs = [
        [measure.of(instance, r, h) for h in (None, *instance.hospitals)]
        for r in instance.residents
    ]
    cost = f"fun r place => table {integers(costs)} r (oapp succn 0 place)"
    return f"(Cost {integers(measure.base)} ({cost}))"


def stage_terms(instance, goal):
    caps = [(measure_term(instance, measure), integers(cap)) for measure, cap in goal.caps.items()]
    fields = [objective_term(goal.objective), measure_term(instance, goal.minimise), term(caps)]
    return market_term(instance), constraints_term(instance), f"(@Stage nat nat {' '.join(fields)})"


def step_of(prices):
    step = {
        "weights": {measure.name: weight for measure, weight in prices.weights.items()},
        "seats": list(prices.seats.values()),
        "tolls": [toll for row in prices.tolls.values() for toll in row.values()],
    }
    for key, priced in (("rows", prices.rows), ("overlaps", prices.overlaps)):
        step |= {key: [price for _, price in priced]} if priced else {}
    pairs = [(resident, h) for resident, row in prices.tolls.items() for h in row]
    if vacancy := [[n, prices.vacancy[p]] for n, p in enumerate(pairs) if p in prices.vacancy]:
        step["vacancy_tolls"] = vacancy
    return step | ({"groups": list(prices.groups.values())} if prices.groups else {})


def accepts(instance, goal, lists, whole, steps, bound, shrunk=False):
    evidence = {"kind": "prices", "scale": SCALE, "shrunk": shrunk, "lists": lists, "steps": steps}
    evidence |= {"whole": whole} if instance.features & RULES else {}
    try:
        check_price_tree(instance, goal, evidence, bound)
    except ValueError:
        return False
    return True


def tariff_of(prices):
    step = step_of(prices)
    by_rule = (step.get(key, []) for key in ("rows", "overlaps"))
    vacancy = dict(step.get("vacancy_tolls", []))
    return Tariff(step["seats"], step["tolls"], prices.weights, prices.groups, *by_rule, vacancy)


def narrowed_windows(layout, tariff, is_open, windows, bound, facts):
    windows = _narrowed(layout, tariff, is_open, windows, (bound - 1) * SCALE, facts)
    return windows and [(window[0], window[-1]) for window in windows.values()]


def test_the_ranges_the_costs_and_the_narrowed_windows_agree(coq):
    rng, cases, expected, overlapping = random.Random(0), [], [], 0
    for index in range(60):
        instance, goal = random_stage(rng, guarded=index % 2)
        lists = {resident: list(listed) for resident, listed in instance.resident_levels.items()}
        whole = random_whole(rng, instance)
        barred = [pair for pair in instance.pairs() if whole and rng.random() < 0.1]
        prices = random_tariff(rng, instance, goal, lists, whole, faults=0.05 * (index % 3 == 0))
        facts = random_facts(rng, instance, goal)
        terms = [
            whole_term(whole),
            position_term(lists),
            tariff_term(instance, goal, prices),
            facts_term(instance, barred, facts),
        ]
        cases.append([*stage_terms(instance, goal), *terms])
        upper = {name: h.upper for name, h in instance.hospitals.items()}
        layout, tariff = PriceLayout(instance, goal, lists, upper, whole), tariff_of(prices)
        costs, is_open = pair_costs(layout, tariff, facts), layout.open_places(set(barred))
        every = {name: range(len(h.preferences) + 2) for name, h in instance.hospitals.items()}
        overlapping += any(price for _, price in prices.overlaps)
        by_hospital = [
            cutoff_costs(layout, tariff, costs, is_open, name, window, facts)
            for name, window in every.items()
        ]
        in_range = accepts(instance, goal, lists, whole, [step_of(prices), "close"], TRIVIAL_BOUND)
        windows = [
            narrowed_windows(layout, tariff, is_open, every, bound, facts) for bound in BOUNDS
        ]
        expected.append(in_range and (constant_term(layout, tariff, facts), by_hospital, windows))
    query = f"""fun I C G kept position p known =>
        let laid := lay_out I C G kept position in
        (prices_in_range C G {SCALE}%Z laid p known, constant_part C G {SCALE}%Z laid p known,
         [seq cutoff_costs I C G {SCALE}%Z p known x.1 x.2 | x <- widest laid],
         [seq omap (map snd) (narrowed I C G {SCALE}%Z laid p known bound (widest laid))
         | bound <- {integers(list(BOUNDS))}])"""
    # Coq may list a cutoff twice, and then the lesser cost counts.
    assert expected == [
        in_range and (constant, [dict(sorted(c, reverse=True)) for c in by_hospital], windows)
        for in_range, constant, by_hospital, windows in coq.evaluate(query, cases)
    ]
    assert 3 < expected.count(False) < 20 and overlapping > 3


def random_tree(rng, instance, goal, lists, whole, hospitals, depth, placed=None):
    """Each step as the certificate has it, and as a term."""
    for _ in range(rng.randint(1, 2)):
        prices = random_tariff(rng, instance, goal, lists, whole)
        if placed:
            prices.seats[placed] -= 4
        yield step_of(prices), f"Price {tariff_term(instance, goal, prices)}"
    if depth and instance.groups and goal.objective.counts_free_seats and rng.random() < 0.7:
        index = rng.randrange(len(instance.groups))
        group = sorted(instance.groups)[index]
        splits = [({"vacancy": h}, f"SplitVacancy {number(h)}") for h in instance.members_of[group]]
        yield rng.choice([({"group": group}, f"SplitGroup {index}"), *splits[:1]])
        for _ in range(2):
            yield from random_tree(rng, instance, goal, lists, whole, hospitals, depth - 1)
    elif depth and instance.features & RULES and rng.random() < 0.7:
        resident = rng.choice(list(lists))
        among = [h for h in lists[resident] if rng.random() < 0.6]
        split = f"SplitPlace {number(resident)} {term(list(map(number, among)))}"
        yield {"resident": resident, "among": among}, split
        # Only on the first side must the resident be placed, so that its seat price is free.
        for placed in (resident, resident if rng.random() < 0.15 else None):
            yield from random_tree(rng, instance, goal, lists, whole, hospitals, depth - 1, placed)
    elif depth and hospitals:
        name, cutoff = rng.choice(hospitals), rng.randint(0, 3)
        yield {"split": name, "cutoff": cutoff}, f"Split {number(name)} {cutoff}"
        for _ in range(2):
            yield from random_tree(rng, instance, goal, lists, whole, hospitals, depth - 1)
    elif rng.random() < 0.98:
        yield "close", "Close"


def shrinkable(instance):
    """The same lists with spare seats and no constraints, and the hospitals that take part."""
    roomy = {n: replace(h, upper=h.upper + 2, types={}) for n, h in instance.hospitals.items()}
    needy = [name for name, h in roomy.items() if h.lower and not h.may_close]
    return Instance(instance.residents, roomy), needy


def lists_among(instance, hospitals):
    levels = instance.resident_levels
    return {resident: [h for h in levels[resident] if h in hospitals] for resident in levels}


def test_the_same_trees_prove_the_same_bounds(coq):
    rng, cases, expected = random.Random(1), [], []
    for index in range(60):
        instance, goal = random_stage(rng, guarded=index % 2)
        hospitals, shrunk = list(instance.hospitals), index % 2 == 0 and rng.random() < 0.35
        if shrunk:
            instance, hospitals = shrinkable(instance)
            goal = Goal(rng.choice([Objective.ENVY_PAIRS, Objective.ENVY_RESIDENTS]))
        lists, whole = lists_among(instance, hospitals), random_whole(rng, instance)
        tree = random_tree(rng, instance, goal, lists, whole, hospitals, rng.randint(index % 2, 1))
        steps, step_terms = map(list, zip(*tree, strict=True))
        parts = [f"{SCALE}%Z", shrunk, whole_term(whole), position_term(lists), step_terms]
        cases.append([*stage_terms(instance, goal), f"(PriceTree {' '.join(map(term, parts))})"])
        expected.append([accepts(instance, goal, lists, whole, steps, b, shrunk) for b in BOUNDS])
    query = f"fun I C G tree => map (check_price_tree I C G tree) {integers(list(BOUNDS))}"
    assert coq.evaluate(query, cases) == expected
    assert sum(any(verdicts) and not all(verdicts) for verdicts in expected) > 25
