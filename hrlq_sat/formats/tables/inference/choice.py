"""Choose among candidates: read a clear winner, warn of a close second, ask between equals."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from hrlq_sat.formats.options import ReadOptions, Values, combined
from hrlq_sat.formats.tables.grid import listing
from hrlq_sat.formats.tables.inference.evidence import CLOSE, EQUAL, Candidate, Clue
from hrlq_sat.formats.tables.plan import LIST_ROLES, ColumnRole, ColumnUse, Plan, Reading
from hrlq_sat.formats.tables.wording import gives, ordered
from hrlq_sat.support.errors import InputError

Search = Callable[[ReadOptions], Iterable[Candidate]]
"""Lists a table's candidates under some options, each with its clues."""
_MOST_READINGS = 6


def choose(search: Search, options: ReadOptions) -> tuple[Candidate, Plan] | None:
    """The best candidate, and its plan with any doubt about it."""
    if not (close := _contenders(search(options))):
        return None
    best = close[0]
    equals = [own for own in close if _is_equal(own, best, options)]
    clean = [own for own in close if own.faults <= best.faults]
    is_open = equals[1:] or best.clues.get(Clue.UNCONFIRMED)
    if not (is_open or clean[1:]):
        return best, best.plan
    usual, *others = (list(_readings(own, close, search, options)) for own in clean)
    rest = [reading for own in others for reading in own]
    if is_open:
        problem = f"cannot tell how to read {_dispute(equals if equals[1:] else clean)}"
        return best, best.plan.asking(problem, usual + rest)
    read = "".join(f". Read {own.gives} (to confirm it, pass {own.flags})" for own in usual[:1])
    return best, best.plan.warning(f"there is a doubt about {_dispute(clean)}{read}", rest)


def _contenders(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The best, and those close to it that would give something else."""
    ranked = sorted(candidates, key=lambda candidate: -candidate.score)
    kept: dict[object, Candidate] = {}
    for own in ranked:
        if ranked[0].score - own.score < CLOSE and len(kept) < _MOST_READINGS:
            kept.setdefault(tuple(_outcome(own, values) for values in own.directions), own)
    return list(kept.values())


def _is_equal(rival: Candidate, best: Candidate, options: ReadOptions) -> bool:
    """One that explains the faults of the best is put to the user too."""
    explains = best.faults and not rival.faults and len(rival.plan.used) >= len(best.plan.used)
    return bool(explains and not options.get("keep_last")) or best.score - rival.score < EQUAL


def _outcome(candidate: Candidate, values: Values) -> object:
    """Its lists. What their owners are called makes no difference."""
    lists = filter(None, candidate.numbers.values())
    return tuple(tuple(map(frozenset, ordered(own, values))) for own in lists)


def _disputed(own: Candidate, among: Sequence[Candidate]) -> list[ColumnUse]:
    roles = [{use.index: use.role for use in other.plan.used} for other in among]
    return [use for use in own.plan.used if any(r.get(use.index) != use.role for r in roles)]


def _dispute(among: Sequence[Candidate]) -> str:
    """The columns that they read differently, and what speaks against some and not all."""
    uses = {use.index: use for own in among for use in _disputed(own, among)}
    against = {clue: None for own in among for clue, n in own.clues.items() if clue.weight * n < 0}
    telling = [
        c for c in against if c is Clue.UNCONFIRMED or not all(o.clues.get(c) for o in among)
    ]
    why = "; or ".join(clue.meaning for clue in telling[:2])
    return listing(map(uses.__getitem__, sorted(uses)) if uses else among[0].plan.used) + (
        why and f" ({why})"
    )


def _readings(
    own: Candidate, among: Sequence[Candidate], search: Search, options: ReadOptions
) -> Iterator[Reading]:
    """The fewest options under which the same search leaves no doubt that `own` is meant."""

    def differences(owner: str) -> int:
        return sum(other.numbers.get(owner) != own.numbers[owner] for other in among)

    def selects(more: ReadOptions, values: Values) -> bool:
        with suppress(InputError):  # They may contradict the options that were given.
            found = _contenders(search(combined(options, more)))
            sure = [c for c in found if not found[1:] and not c.clues.get(Clue.UNCONFIRMED)]
            return any(_outcome(c, c.directions[0]) == _outcome(own, values) for c in sure)
        return False

    telling = max(filter(own.numbers.get, own.numbers), key=differences, default=None)
    for values in own.directions:
        if more := next((s for s in _selectors(own, among, values) if selects(s, values)), None):
            yield Reading(more, gives(own.grid, own.plan, own.numbers, values, telling))


def _selectors(own: Candidate, among: Sequence[Candidate], values: Values) -> Iterator[Any]:
    """Options that may select it, the shorter first."""
    grid, plan = own.grid, own.plan.with_values(values, "")

    def columns(uses: Iterable[ColumnUse]) -> list[str]:
        return [text for use in uses for text in grid.requests(use.role, use)]

    disputed = {use.index for use in _disputed(own, among)}
    if disputed & {use.index for use in plan.columns(*LIST_ROLES)}:  # Flags name all, or none.
        disputed |= {use.index for use in plan.columns(*LIST_ROLES)}
    unread = {use.index for c in among for use in c.plan.used} - {use.index for use in plan.used}
    ignoring = grid.requests(ColumnRole.IGNORE, *map(grid.at, sorted(unread)))
    layout: dict[str, Any] = {f"{plan.table}_layout": plan.shape} if plan.shape != "records" else {}
    key = "values" if plan.table == "choices" else "rankings_values"
    direction = {key: values} if own.directions[1:] else {}
    if [other.plan.shape for other in among].count(plan.shape) == 1 and layout:
        yield layout | direction
    if ignoring and (plan.shape == "matrix" or not disputed):
        yield {"columns": ignoring} | direction
    if plan.shape == "matrix":
        yield {"columns": columns(plan.columns(plan.row_role))} | layout | direction
        return
    named = columns(use for use in plan.used if use.index in disputed)
    for texts in (named, columns(plan.used[1:]) + ignoring, columns(plan.used)):
        yield from [{"columns": texts}] if texts else []
