"""Teams from `--together` or a column: each gets one list, and one priority at each hospital."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

from hrlq_sat.model.intake.draft import Draft
from hrlq_sat.model.intake.finder import Finders
from hrlq_sat.model.intake.names import counted, flag_with, some
from hrlq_sat.model.intake.rules import merged
from hrlq_sat.model.intake.splitting import each_once
from hrlq_sat.model.origin import Ranks, ranks_in
from hrlq_sat.support.errors import note, shown

Team = tuple[str, ...]


def form_teams(draft: Draft, finders: Finders) -> None:
    asked: list[Sequence[str]] = [*draft.teams_by_label.values()]
    for names in draft.adjustments.together:
        asked += finders.two_residents(*names, flag_with("--together", *names))
    named = set(chain.from_iterable(team for team in asked if len(set(team)) > 1))
    if not named:
        return
    origin = draft.origin
    if origin.rankings or origin.tie_seeds:
        problem = "this instance was saved after its hospitals' lists were edited"
        draft.fault("--together", f"{problem}, so a team has no mean; give it with the tables")
        return
    teams = _in_order(draft, [*origin.teams, *asked, *draft.rules.teams])
    new = [team for team in teams if not named.isdisjoint(team)]
    draft.rules.teams += map(list, new)
    members = set(chain.from_iterable(new))
    draft.origin = replace(origin, teams=(*filter(members.isdisjoint, origin.teams), *new))
    _share_lists(draft, new)
    _share_priorities(draft, new)
    _say_so(draft, new)


def teammates(draft: Draft) -> dict[str, Sequence[str]]:
    """Each member's team, however it was made."""
    teams = map(sorted, merged(draft.rules.teams))
    return {resident: team for team in teams for resident in team}


def _as_written(draft: Draft, resident: str) -> Ranks:
    return draft.origin.choices.get(resident, ranks_in(draft.choices.get(resident, ())))


def _in_order(draft: Draft, sets: list[Sequence[str]]) -> list[Team]:
    """Members come as they were first named, but after those who gave a list in some period."""
    person = draft.origin.resident_parts.whole
    members = list(chain.from_iterable(sets))
    answered = {person(resident) for resident in members if _as_written(draft, resident)}
    people = sorted(dict.fromkeys(map(person, members)), key=lambda name: name not in answered)
    position = {name: index for index, name in enumerate(people)}
    present = ([r for r in names if r in draft.residents.places] for names in sets)
    return [tuple(sorted(team, key=lambda r: position[person(r)])) for team in merged(present)]


def _share_lists(draft: Draft, teams: list[Team]) -> None:
    origin = draft.origin
    choices, dropped, own = dict(origin.choices), dict(origin.dropped), dict(origin.own_choices)
    stale = set()
    for team in teams:
        written = {member: _as_written(draft, member) for member in team}
        giver = next(filter(written.__getitem__, team), team[0])
        ranking = draft.choices.get(giver, ())
        for member in team:
            if own.setdefault(member, written[member]) == written[giver]:
                del own[member]
            lost = set(chain(*draft.choices.get(member, ()))).difference(*ranking)
            stale |= {(member, hospital) for hospital in lost}
            draft.choices[member] = ranking
            choices[member], dropped[member] = written[giver], origin.dropped.get(giver, {})
    rules = draft.rules
    rules.exclusive = [[pair for pair in pairs if pair not in stale] for pairs in rules.exclusive]
    draft.origin = replace(draft.origin, choices=choices, dropped=dropped, own_choices=own)


def _share_priorities(draft: Draft, teams: list[Team]) -> None:
    """Members tie. A team is unranked only where none of its members is ranked."""
    team_of = {member: team for team in teams for member in team}
    is_drawn = draft.origin.lottery is not None

    def shared(order: Mapping[str, float]) -> Mapping[str, float]:
        changed = dict(order)
        for team in {team_of[member] for member in team_of.keys() & order.keys()}:
            numbers = [order[member] for member in team if member in order]
            changed |= dict.fromkeys(team, numbers[0] if is_drawn else _mean(numbers))
        return changed

    touched = {
        hospital: ranks_in(ranking)
        for hospital, ranking in draft.rankings.items()
        if not team_of.keys().isdisjoint(chain.from_iterable(ranking))
    }
    orders = each_once({**touched, **draft.shared_levels, **draft.marks}, shared)
    draft.shared_levels = orders
    if draft.origin.master:
        # A saved instance has only each hospital's own part of it, whose means may differ.
        distinct = list({id(order): order for order in orders.values()}.values())
        master = distinct[0] if len(distinct) == 1 else {}
        rank_of = {number: rank for rank, number in enumerate(sorted({*master.values()}), 1)}
        ranks = {r: rank_of[master[r]] for r in sorted(master, key=master.__getitem__)}
        draft.origin = replace(draft.origin, master=ranks)


def _mean(numbers: list[float]) -> float:
    """Of the numbers as they were typed, so that 70.1 and 70.3 tie with 70.2."""
    from fractions import Fraction

    return float(sum(Fraction(str(number)) for number in numbers) / len(numbers))


def _say_so(draft: Draft, teams: list[Team]) -> None:
    origin, person = draft.origin, draft.origin.resident_parts.whole
    priority = ", and its members' mean mark or rank" if origin.has_rankings else ""
    if origin.lottery is not None:
        priority = ", and that member's lottery ticket"
    number = len({frozenset(map(person, team)) for team in teams})
    text = f"{counted(number, 'team')}: each takes the list of its first member who gave one"
    unused = dict.fromkeys(person(r) for r, ranks in origin.own_choices.items() if ranks)
    others = f"; the lists of {some([*map(shown, unused)])} go unused" if unused else ""
    note(text + priority + others)
