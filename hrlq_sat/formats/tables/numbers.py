"""Numbers in cells, and whether they are ranks or scores."""

import math
import re
from collections.abc import Collection, Iterable
from functools import lru_cache
from itertools import chain

_BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"})
_NUMBER = re.compile(
    r"([+-]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:e[+-]?[0-9]++)?)"
    r"(?:\s?(%)|(?:st|nd|rd|th)(?: choice)?)?"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


@lru_cache(maxsize=2**16)
def parse_number(cell: str) -> float | None:
    """`0,5`, `50%` and `2nd` are numbers too."""
    found = _NUMBER.fullmatch(cell.lower().replace("\u2212", "-"))
    if found is None:
        return None
    number = float(found[1].replace(",", ".")) / (100 if found[2] else 1)
    return number if math.isfinite(number) else None


def doubtful_thousands(cells: Collection[str]) -> str | None:
    """A cell such as `1,250`, when the others suggest that it is over a thousand."""
    for mark, other in (",.", ".,"):
        marked = [cell for cell in cells if mark in cell]
        if marked and all(map(_GROUPED.fullmatch, marked)):
            rest = (cell for cell in cells if mark not in cell)
            if any(other in cell or (len(cell) == 3 and cell.isdigit()) for cell in rest):
                return min(marked)
    return None


def cannot_be_ranks(lists: Iterable[Collection[float]]) -> bool:
    """A rank is 1 or more, and whole or, for a tie's average, a half."""
    distinct = set(chain.from_iterable(lists)) - {0}
    return any(number < 1 or number * 2 % 1 for number in distinct)


def guess_values(lists: Iterable[Collection[float]], item_count: int) -> str | None:
    """`ranks` or `scores` if only that reading fits, or if both give the same lists."""
    ordered = [sorted(numbers) for numbers in lists if numbers]
    if all(numbers[0] == numbers[-1] != 0 for numbers in ordered) or cannot_be_ranks(ordered):
        return "scores"
    if all(map(_is_competition, ordered)) and not all(map(_is_dense, ordered)):
        return "ranks"
    if all(_is_dense(numbers) or _is_competition(numbers) for numbers in ordered):
        # Points are counted down from a common top. Lists as long as their top are ranks.
        lengths, tops = set(map(len, ordered)), {numbers[-1] for numbers in ordered}
        return "ranks" if len(lengths) > 1 and len(tops) > 1 else None
    positive = [[number for number in numbers if number] for numbers in ordered]
    starting_at_one = sum(numbers[0] < 2 for numbers in positive if numbers)
    too_high = max(numbers[-1] for numbers in ordered) > item_count
    return "scores" if too_high and 2 * starting_at_one <= len(ordered) else None


def _is_dense(ordered: list[float]) -> bool:
    distinct = sorted(set(ordered))
    return distinct == list(range(1, len(distinct) + 1))


def _is_competition(ordered: list[float]) -> bool:
    return all(n == i + 1 or (i > 0 and n == ordered[i - 1]) for i, n in enumerate(ordered))
