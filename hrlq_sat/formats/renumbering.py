"""Numbers in place of names, for the formats that have no names."""

from dataclasses import replace

from hrlq_sat.model.instance import Instance, Ranking
from hrlq_sat.model.origin import Origin
from hrlq_sat.support.errors import note


def renumbered(instance: Instance) -> Instance:
    """The same market, with the residents, the hospitals and the groups each named 1, 2, 3..."""
    if instance.origin:
        note("renumbering drops the record of how the lists were read, which has their names")
    residents, hospitals, groups = (
        {name: str(number) for number, name in enumerate(names, 1)}
        for names in (instance.residents, instance.hospitals, instance.groups)
    )
    sides = {"residents": residents, "hospitals": hospitals}

    def renamed(ranking: Ranking, numbers: dict[str, str]) -> Ranking:
        return tuple(tuple(numbers[name] for name in tie) for tie in ranking)

    return replace(
        instance,
        origin=Origin(),
        residents={residents[r]: renamed(own, hospitals) for r, own in instance.residents.items()},
        hospitals={
            hospitals[name]: replace(h, preferences=renamed(h.preferences, residents))
            for name, h in instance.hospitals.items()
        },
        pinned={residents[r]: hospitals[h] for r, h in instance.pinned.items()},
        forbidden=frozenset((residents[r], hospitals[h]) for r, h in instance.forbidden),
        must_place=frozenset(residents[r] for r in instance.must_place),
        groups={
            groups[name]: replace(g, hospitals=frozenset(hospitals[h] for h in g.hospitals))
            for name, g in instance.groups.items()
        },
        together=renamed(instance.together, residents),
        exclusive=tuple(
            tuple((residents[r], hospitals[h]) for r, h in pairs) for pairs in instance.exclusive
        ),
        types={t: frozenset(map(residents.__getitem__, rs)) for t, rs in instance.types.items()},
        details={
            side: {sides[side][name]: texts for name, texts in named.items()}
            for side, named in instance.details.items()
        },
    )
