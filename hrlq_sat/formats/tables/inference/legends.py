"""What a text such as `4 = most preferred` or `higher is better` says about numbers."""

import re
from collections.abc import Iterator
from typing import Literal

from hrlq_sat.formats import headers
from hrlq_sat.formats.options import Values

Verdict = Values | Literal["unclear"]

_GOOD, _BAD = headers.vocabulary("good"), (*headers.vocabulary("bad"), "t")
_ANCHOR = re.compile(
    rf"(?<![0-9a-z_.,])([0-9]{{1,3}})(?:{headers.SUFFIX})?(?: points?| stars?)? ?"
    rf"(=|:|\(|-|\u2013|(?:{'|'.join(sorted(headers.whole_cells('means')))})(?![a-z])"
    r"|to (?=your|the))([^0-9,;)\]、]*)"
)
_ANCHOR_AFTER = re.compile(
    r"([^0-9,;(]*)(?:=|gets?|as|with) (?:an? )?([0-9]{1,3})\b(?! ?[-=\u2013]| to\b)"
)
_MAY_RUN_UPWARD = re.compile(
    r"\b(least|worst|lowest)\b[\w ]{0,20} to [\w ]{0,10}(most|best|highest)|\breverse"
    r"|(favou?rite|best|most \w+|top \w+|first choice)[a-z ]{0,12} ([2-9]|10)\b(?! ?[a-z-])"
    r"|[(,;] ?([2-9]|10) (highest|best|most|top)"
)
_TREND = re.compile(
    r"\b(high|bigg?|larg|great|more|low|small|fewer)\w*\b(?! rank| priority)[^,;.]{0,25}?"
    r"(?:\b(?:is|are|means?|the|indicates?)\b|=)([^,;.()]*)"
)


def legend(text: str) -> Verdict | None:
    text = headers.plain(text[:2000])
    votes = set(_by_anchors(text))
    clear = votes - {"unclear"} or set(_by_trends(text))
    if not clear and (votes or _MAY_RUN_UPWARD.search(text)):
        return "unclear"
    return "unclear" if len(clear) > 1 else next(iter(clear), None)


def _by_anchors(text: str) -> Iterator[Verdict]:
    """An anchor is a number with its meaning. Only the ends of the scale tell."""
    anchors = [(int(m[1]), m[2], m[3], m.start()) for m in _ANCHOR.finditer(text)]
    anchors = anchors or [(int(m[2]), "=", m[1], 0) for m in _ANCHOR_AFTER.finditer(text)]
    numbers = [anchor[0] for anchor in anchors]
    for number, joint, meaning, start in anchors:
        is_range = joint in "(:-\u2013" and re.search(r"[0-9] ?(-|\u2013|to|and) ?$", text[:start])
        is_good, is_low = _is_good(meaning), number <= 1
        is_inner = 1 in numbers if number == 0 else max(1, min(numbers)) < number < max(numbers)
        if is_range or is_inner:
            continue
        if is_good is None and joint == "=" and not is_low and 1 not in numbers:
            yield "unclear"
        elif is_good or (is_good is False and number):  # `0 = never` fits both.
            yield "ranks" if is_good == is_low else "scores"


def _by_trends(text: str) -> Iterator[Verdict]:
    for trend in _TREND.finditer(text):
        if (is_good := _is_good(trend[2])) is not None:
            is_low = trend[1].startswith(("low", "small", "fewer"))
            yield "ranks" if is_good == is_low else "scores"


def _is_good(meaning: str) -> bool | None:
    def is_judged(part: str) -> bool:
        return headers.mentions(part, _GOOD, _BAD)

    start, _, end = meaning.partition(" to ")
    if is_judged(start) and is_judged(end):
        return None  # `best to worst` is a range.
    if headers.mentions(meaning, _BAD):
        return False
    return any(word.startswith(_GOOD) for word in headers.words(meaning)) or None
