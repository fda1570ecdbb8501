"""Whether a list's numbers can be ranks."""

from collections.abc import Iterable, Sequence
from itertools import chain


def cannot_be_ranks(lists: Iterable[Iterable[float]]) -> bool:
    """A rank is 1 or more, and whole or, for a tie's average, a half."""
    distinct = set(chain.from_iterable(lists)) - {0}
    return any(number < 1 or number * 2 % 1 for number in distinct)


def is_ranking(numbers: Iterable[float]) -> bool:
    """Whether they count up from 1, with or without a skip after a tie."""
    ordered = sorted(numbers)
    return _is_competition(ordered) or _is_dense(ordered)


def skips_after_ties(lists: Sequence[list[float]]) -> bool:
    """Whether these sorted lists count as in 1, 1, 3, which points never do."""
    return all(map(_is_competition, lists)) and not all(map(_is_dense, lists))


def _is_dense(ordered: list[float]) -> bool:
    distinct = sorted(set(ordered))
    return distinct == list(range(1, len(distinct) + 1))


def _is_competition(ordered: list[float]) -> bool:
    return all(n == i + 1 or (i > 0 and n == ordered[i - 1]) for i, n in enumerate(ordered))
