"""Operations on the preference lists of a draft, whose names are already checked."""

from collections.abc import Collection, Container, Iterable, Mapping, Set
from itertools import chain, groupby

from hrlq_sat.model.intake.names import Roster, counted
from hrlq_sat.model.parts import Pair, Ranking
from hrlq_sat.support.errors import shown


def tied_by_number(
    ordered: Collection[str], numbers: Mapping[str, float], roster: Roster
) -> Ranking:
    """Sorted names as ties of equal numbers."""
    if len(set(map(numbers.__getitem__, ordered))) == len(ordered):
        return tuple(map(roster.alone.__getitem__, ordered))
    ties = (tuple(tie) for _, tie in groupby(ordered, numbers.__getitem__))
    return tuple(roster.alone[tie[0]] if len(tie) == 1 else tie for tie in ties)


def without(ranking: Ranking, names: Set[str], roster: Roster) -> Ranking:
    ties = []
    for tie in ranking:
        if names.isdisjoint(tie):
            ties.append(tie)
        elif len(tie) > 1 and (kept := [name for name in tie if name not in names]):
            ties.append(roster.alone[kept[0]] if len(kept) == 1 else tuple(kept))
    return tuple(ties)


def completed(ranking: Ranking, names: Iterable[str]) -> Ranking:
    """`ranking`, and then one tie of the `names` that it lacks."""
    listed = set(chain.from_iterable(ranking))
    rest = tuple(name for name in names if name not in listed)
    return (*ranking, rest) if rest else ranking


def applicants_of(choices: Mapping[str, Ranking], hospitals: Roster) -> dict[str, list[str]]:
    """The residents who list each hospital."""
    applicants: dict[str, list[str]] = {name: [] for name in hospitals.places}
    for resident, ranking in choices.items():
        for tie in ranking:
            for hospital in tie:
                applicants[hospital].append(resident)
    return applicants


def make_mutual(
    choices: dict[str, Ranking],
    rankings: dict[str, Ranking],
    applicants: Mapping[str, list[str]],
    residents: Roster,
    hospitals: Roster,
    known: Mapping[str, Container[str]],
    remedy: str,
) -> str:
    """Drop the pairs that only one side lists, and sum up those that were not `known` to go.

    The `remedy` is for the residents' choices among them.
    """
    refused: dict[str, set[str]] = {}
    unwanted, example = 0, ("", "")
    for hospital, applying in applicants.items():
        ranking = rankings.get(hospital, ())
        listed = set(chain.from_iterable(ranking))
        if len(listed) == len(applying) and listed.issuperset(applying):
            continue
        for resident in applying:
            if resident not in listed:
                refused.setdefault(resident, set()).add(hospital)
        if strangers := listed.difference(applying):
            example = example if unwanted else (min(strangers), hospital)
            unwanted += len(strangers)
            rankings[hospital] = without(ranking, strangers, residents)
    for resident, refusing in refused.items():
        choices[resident] = without(choices[resident], refusing, hospitals)

    news = ((r, {h for h in lost if h not in known.get(r, ())}) for r, lost in refused.items())
    refused, parts = {resident: lost for resident, lost in news if lost}, []
    if unanswered := sum(map(len, refused.values())):
        first = next(iter(refused))
        such = both((first, min(refused[first])))
        parts.append(f"{unanswered:,} only by the resident (such as {such})")
    if unwanted:
        parts.append(f"{unwanted:,} only by the hospital (such as {both(example)})")
    if emptied := [resident for resident in refused if not choices[resident]]:
        such = shown(emptied[0])
        parts.append(f"leaving {counted(len(emptied), 'resident')} no choice (such as {such})")
    total = counted(unanswered + unwanted, "pair")
    summary = f"dropped {total} listed by one side only: {', '.join(parts)}" if parts else ""
    return summary + (remedy if unanswered else "")


def both(pair: Pair) -> str:
    return f"{shown(pair[0])} and {shown(pair[1])}"
