"""Seeded orders that anyone can recompute, whatever the order of the rows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from hashlib import sha256
from unicodedata import normalize

from hrlq_sat.model.instance import Instance, Ranking
from hrlq_sat.model.origin import Ranks, ranks_in


def ticket(seed: int, name: str, owner: str | None = None) -> bytes:
    """Lower is better. Without `owner`, a name has the same ticket on every list."""
    drawn = f"{int(seed)}:{name}" if owner is None else f"{int(seed)}:{owner}:{name}"
    return sha256(normalize("NFC", drawn).encode()).digest()


def without_ties(instance: Instance, seed: int) -> Instance:
    """Hospitals share one lottery of residents; each resident draws the hospitals apart.

    A person draws once for all periods, and a team's first member for the whole team.
    """
    alone = cache(lambda name: (name,))

    def strict(ranking: Ranking, key: Callable[[str], bytes]) -> Ranking:
        ties = (tie if len(tie) == 1 else sorted(tie, key=key) for tie in ranking)
        return tuple(alone(name) for tie in ties for name in tie)

    origin, rankings = instance.origin, {n: h.preferences for n, h in instance.hospitals.items()}
    person, activity = origin.resident_parts.whole, origin.hospital_parts.whole
    first = {member: team[0] for team in (*instance.together, *origin.teams) for member in team}
    holder = {name: person(first.get(name, name)) for name in instance.residents}
    tickets = {name: ticket(seed, holder[name]) for name in holder}
    tickets |= {member: tickets[member] + ticket(seed, person(member)) for member in first}

    def own_draw(resident: str, hospital: str) -> bytes:
        return ticket(seed, activity(hospital), holder[resident])

    return replace(
        instance,
        origin=replace(
            origin,
            choices={**_with_ties(instance.residents), **origin.choices},
            rankings={**_with_ties(rankings if origin.has_rankings else {}), **origin.rankings},
            tie_seeds=tuple(dict.fromkeys([*origin.tie_seeds, int(seed)])),
        ),
        residents={
            name: strict(ranking, partial(own_draw, name))
            for name, ranking in instance.residents.items()
        },
        hospitals={
            name: replace(hospital, preferences=strict(hospital.preferences, tickets.__getitem__))
            for name, hospital in instance.hospitals.items()
        },
    )


def _with_ties(lists: Mapping[str, Ranking]) -> dict[str, Ranks]:
    return {owner: ranks_in(own) for owner, own in lists.items() if len(own) < sum(map(len, own))}
