"""Independent truth for the tests: tiny random markets, and enumeration by the definitions."""

from dataclasses import replace
from itertools import combinations, product

from hrlq_sat import Instance, audit
from hrlq_sat.model.instance import Group, TypeQuota
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED, at_choice, moves, outside_top


def with_ties(rng, names, probability):
    groups = []
    for name in names:
        if groups and rng.random() < probability:
            groups[-1].append(name)
        else:
            groups.append([name])
    return groups


def tiny_instance(rng, *, ties=False, constraints=False, most_residents=6, most_hospitals=4):
    """A market planted around a matching that ignores preferences, so envy is often forced."""
    residents = [f"r{i}" for i in range(rng.randint(2, most_residents))]
    hospitals = [f"h{i}" for i in range(rng.randint(2, most_hospitals))]
    lists, load = {}, dict.fromkeys(hospitals, 0)
    for resident in residents:
        lists[resident] = rng.sample(hospitals, min(len(hospitals), rng.choice([1, 2, 2, 3])))
        if rng.random() < 0.9:
            load[lists[resident][-1]] += 1
    tie_rate = 0.25 if ties else 0
    data = {"residents": {r: with_ties(rng, lists[r], tie_rate) for r in residents}}
    data["hospitals"] = {}
    for hospital in hospitals:
        applicants = [r for r in residents if hospital in lists[r]]
        applicants.sort(key=lambda r, h=hospital: rng.random() + 0.6 * (lists[r][-1] == h))
        lower = load[hospital] + (rng.random() < 0.03)
        data["hospitals"][hospital] = {
            "lower": lower,
            "upper": lower + rng.choice([0, 0, 1, 2]),
            "preferences": with_ties(rng, applicants, tie_rate),
            "may_close": constraints and rng.random() < 0.25,
        }
    if constraints:
        data["pinned"] = {r: rng.choice(lists[r]) for r in residents if rng.random() < 0.08}
        data["must_place"] = [r for r in residents if rng.random() < 0.2]
        free = [r for r in residents if r not in data["pinned"]]
        data["forbidden"] = [[r, h] for r in free for h in lists[r] if rng.random() < 0.06]
    return Instance.from_dict(data)


def with_groups(rng, instance, *, overlapping=False):
    """The instance with up to three groups, whose quotas are near what its hospitals need."""
    groups = {}
    for number in range(rng.randint(1, 3)):
        names = list(instance.hospitals)
        members = frozenset(rng.sample(names, rng.randint(1, len(names))))
        others = [group.hospitals for group in groups.values()]
        if overlapping or all(members & other in (members, other, set()) for other in others):
            need = sum(instance.hospitals[name].lower for name in members)
            upper = max(0, need + rng.choice([-1, 0, 0, 0, 1, 1, 2]))
            groups[f"g{number}"] = Group(members, rng.choice([0, 0, upper // 2, upper]), upper)
    return replace(instance, groups=groups)


def with_rules(rng, instance, *, together=True, types=True, exclusive=True):
    """The instance with teams, types and exclusive sets, most of which some matching obeys."""
    data = instance.to_dict()
    for entry in data["hospitals"].values():
        entry["lower"] = rng.choice([entry["lower"], entry["lower"], entry["lower"] // 2])
    residents, pairs = list(instance.residents), list(instance.pairs())
    feasible = [matching for matching, _ in feasible_matchings(instance)]
    planted = rng.choice(feasible) if feasible and rng.random() < 0.85 else None
    if together:
        twos = list(combinations(residents, 2))
        twos = [(r, s) for r, s in twos if planted is None or planted.get(r) == planted.get(s)]
        data["together"] = rng.sample(twos, min(len(twos), rng.randint(1, 2)))
    if exclusive:
        sets = [rng.sample(pairs, min(len(pairs), rng.choice([2, 2, 3, 4]))) for _ in range(5)]
        sets = [s for s in sets if planted is None or sum(planted.get(r) == h for r, h in s) < 2]
        data["exclusive"] = sets[: rng.randint(1, 5)]
    instance = Instance.from_dict(data)
    return _with_types(rng, instance, planted) if types else instance


def _with_types(rng, instance, planted):
    names, residents = ["t0", "t1", "t2"][: rng.randint(1, 3)], list(instance.residents)
    if rng.random() < 0.5:
        types = {t: frozenset(r for r in residents if rng.random() < 0.5) for t in names}
    else:
        kind = {r: rng.choice([*names, None]) for r in residents}
        types = {t: frozenset(r for r in residents if kind[r] == t) for t in names}
    hospitals = {}
    for name, hospital in instance.hospitals.items():
        quotas = {}
        for t in rng.sample(names, rng.randint(0, len(names))):
            is_free = planted is None or (hospital.may_close and name not in planted.values())
            load = rng.randint(0, 2) if is_free else sum(planted.get(r) == name for r in types[t])
            quotas[t] = TypeQuota(rng.choice([0, load, load]), rng.choice([None, load, load + 1]))
        hospitals[name] = replace(hospital, types=quotas)
    return replace(instance, hospitals=hospitals, types=types)


def mixed_instance(rng, **sizes):
    """A tiny market with at least one of the rules, and each other feature now and then."""
    instance = tiny_instance(rng, ties=rng.random() < 0.5, constraints=rng.random() < 0.6, **sizes)
    if rng.random() < 0.3:
        instance = with_groups(rng, instance, overlapping=rng.random() < 0.5)
    rules = ["together", "types", "exclusive"]
    chosen = rng.sample(rules, rng.randint(1, 3))
    return with_rules(rng, instance, **{rule: rule in chosen for rule in rules})


def random_previous(rng, instance):
    """An earlier matching, with a resident and a hospital that have left."""
    lists = instance.resident_levels
    previous = {r: rng.choice([*lists[r], *lists[r], None, "gone"]) for r in lists}
    return previous | {"left": next(iter(instance.hospitals))}


def some_measures(rng, instance):
    """One of each kind."""
    level = rng.choice([outside_top(1), outside_top(2), at_choice(2)])
    return [ENVY, UNPLACED, RANK, level, moves(random_previous(rng, instance))]


def feasible_matchings(instance):
    """Every feasible matching, with its audit."""
    options = [[None, *levels] for levels in instance.resident_levels.values()]
    for places in product(*options):
        if all(
            quotas.lower <= (load := places.count(name)) <= quotas.upper
            or (quotas.may_close and load == 0)
            for name, quotas in instance.hospitals.items()
        ):
            matching = {r: h for r, h in zip(instance.residents, places, strict=True) if h}
            report = audit(instance, matching)
            if report.feasible:
                yield matching, report


def optimum(instance, objective):
    """The least value of the objective, or None when nothing is feasible."""
    return min((a.value(objective) for _, a in feasible_matchings(instance)), default=None)
