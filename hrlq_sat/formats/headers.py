"""What the words in a header mean. The words themselves are in `words.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from functools import cache, lru_cache
from importlib.resources import files

from hrlq_sat.formats.options import Values
from hrlq_sat.formats.sheets import SheetRow

_ENTRIES: dict[str, dict[str, str]] = tomllib.loads(
    files("hrlq_sat.formats").joinpath("words.toml").read_text("utf-8")
)
_ACCENT = re.compile("[\u0300-\u036f]")
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff"
"""Japanese and Chinese leave no space between words."""
_TOKEN = re.compile(rf"[{_UNSPACED}]+|[^\W\d_{_UNSPACED}]+|[0-9]+")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LONGEST_HEADER = 500
_LONGEST_WORD = 40
EARLIEST_YEAR = 1900
"""A number from here on is no place in an order."""
_SHORTEST_PART = 3
"""Shorter words would be found inside others by chance."""


def plain(text: str) -> str:
    """`text` without its case, accents and width."""
    if text.isascii():
        return text.lower()
    bare = _ACCENT.sub("", unicodedata.normalize("NFKD", text.casefold())).replace("œ", "oe")
    return unicodedata.normalize("NFC", bare)


def _singular(word: str) -> str:
    if len(word) < 3 or word[-1] != "s" or word[-2] in "su":
        return word
    return word[:-3] + "y" if word.endswith("ies") else word[:-1]


def _forms(entry: str) -> Iterator[str]:
    for form in entry.strip().split("/"):
        for spelling in dict.fromkeys((form, form.translate(_UMLAUTS))):
            yield " ".join(map(_singular, plain(spelling).split()))


@cache
def vocabulary(kind: str, language: str | None = None) -> tuple[str, ...]:
    """The words of one kind, as `words` gives them."""
    texts = (text for code, text in _ENTRIES[kind].items() if language in (None, code))
    return tuple(form for text in texts for entry in text.split(",") for form in _forms(entry))


def _counted(kind: str) -> dict[str, int]:
    places = (enumerate(text.split(","), 1) for text in _ENTRIES[kind].values())
    return {form: place for own in places for place, entry in own for form in _forms(entry)}


@cache
def whole_cells(kind: str) -> frozenset[str]:
    return frozenset(plain(e.strip()) for text in _ENTRIES[kind].values() for e in text.split(","))


RESIDENT_WORDS = vocabulary("resident")
HOSPITAL_WORDS = vocabulary("hospital")
SIDE_WORDS = RESIDENT_WORDS + HOSPITAL_WORDS
GROUP_WORDS = vocabulary("group")
NAME_WORDS = vocabulary("name")
CHOICE_WORDS = vocabulary("choice")
RANK_WORDS = vocabulary("rank")
SCORE_WORDS = vocabulary("score")
COST_WORDS = vocabulary("cost")
NUMBER_WORDS = RANK_WORDS + SCORE_WORDS + vocabulary("undirected")
TOTAL_WORDS = vocabulary("total")
ASIDE_WORDS = vocabulary("aside")
FILLER_WORDS = vocabulary("filler")
LOWER_WORDS = vocabulary("lower")
UPPER_WORDS = vocabulary("upper")
SEAT_WORDS = vocabulary("seat")
SUFFIX = "|".join(sorted(whole_cells("suffix"), key=lambda suffix: (-len(suffix), suffix)))
"""A pattern for what makes a number an ordinal."""

_ORDINALS, _CARDINALS = _counted("ordinal"), _counted("cardinal")
_ANYWHERE = frozenset((*FILLER_WORDS, *_ORDINALS, *_CARDINALS))
_WHOLE = {"yes", "no", "suffix", "means", *(kind for kind in _ENTRIES if kind.startswith("rule_"))}
_KNOWN = frozenset(word for kind in _ENTRIES.keys() - _WHOLE for word in vocabulary(kind))
_PHRASES = {word.replace(" ", ""): word for word in _KNOWN if " " in word}
_PHRASE = re.compile(rf"\b({'|'.join(sorted(_PHRASES.values(), reverse=True))})\b|(\S+)")
_SUFFIXED = re.compile(rf"(?<![0-9a-z])([0-9]{{1,6}})\.?(?:{SUFFIX})(?![a-z])")
_OUT_OF = re.compile(
    r"(?<=[0-9]) ?\(?(?:out )?(?:of|von|sur|de|di|van) [0-9]+|(?<=\b[0-9])/[0-9]\b"
)


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """Plain and singular: `StudentID`, `student_ids` and `Student ID` are the same."""
    text = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:_LONGEST_HEADER]))
    text = _SUFFIXED.sub(r"\1 ", re.sub(r"^([0-9]+)[.,]0$", r"\1", text))
    parts = (part for token in _TOKEN.findall(text) for part in _parts(token))
    return tuple(found[0] for found in _PHRASE.finditer(" ".join(parts)))


def _parts(token: str) -> list[str]:
    """The known words that `token` is made of, or else itself."""
    word = _singular(token)
    if word in _KNOWN or word in _PHRASES or token.isdigit():
        return [_PHRASES.get(word, word)]
    if not re.match(f"[{_UNSPACED}]", token):
        return (len(word) <= _LONGEST_WORD and _compound(token)) or [word]
    parts: list[str] = []
    while token:
        ends = range(min(len(token), _LONGEST_WORD), 0, -1)
        end = next((end for end in ends if token[:end] in _KNOWN), 1)
        parts, token = [*parts, token[:end]], token[end:]
    return parts


@lru_cache(maxsize=4096)
def _compound(token: str) -> list[str]:
    for end in range(len(token), _SHORTEST_PART - 1, -1):
        if (first := _singular(token[:end])) in _KNOWN and len(first) >= _SHORTEST_PART:
            if end == len(token):
                return [first]
            if rest := _compound(token[end:]):
                return [first, *rest]
    return []


def mentions(header: str, *vocabularies: Collection[str]) -> bool:
    return any(word in known for word in words(header) for known in vocabularies)


def has_phrase(header: str, phrase: str) -> bool:
    """Whether the words of `phrase` come in `header`, one after another."""
    wanted = " ".join(words(phrase))
    return bool(wanted) and f" {wanted} " in f" {' '.join(words(header))} "


def has_entry(header: str, kind: str) -> bool:
    return any(has_phrase(header, entry) for entry in vocabulary(kind))


def says_only(header: str, *vocabularies: Collection[str]) -> bool:
    """Whether nothing in `header` goes beyond these words, numbers and fillers."""
    allowed = (_ANYWHERE, *vocabularies)
    return all(word.isdigit() or any(word in known for known in allowed) for word in words(header))


def is_just(header: str, *vocabularies: Collection[str]) -> bool:
    """Whether `header` has one of these words, and no other."""
    return mentions(header, *vocabularies) and says_only(header, *vocabularies)


@lru_cache(maxsize=4096)
def ordinal(header: str) -> int | None:
    """2 for `Second choice`, `2nd`, `Choice 2 of 5`, `Q5: choice 2` and `Choice 2 for term 1`."""
    found = words(_OUT_OF.sub("", header))
    if spelt := [_ORDINALS[word] for word in found if word in _ORDINALS]:
        return spelt[0]
    if suffixed := _SUFFIXED.search(plain(header[:_LONGEST_HEADER])):
        return int(suffixed[1])
    numbers = [i for i, w in enumerate(found) if w.isascii() and w.isdigit() and len(w) <= 6]
    after_choice = [i for i in numbers if i and found[i - 1] in CHOICE_WORDS]
    if numbers:
        return int(found[(after_choice or numbers)[-1]])
    return next((_CARDINALS[word] for word in reversed(found) if word in _CARDINALS), None)


def is_ordinal(text: str) -> bool:
    """Whether it has a word such as `second` or `2nd`."""
    return mentions(text, _ORDINALS) or bool(_SUFFIXED.search(plain(text)))


def is_choice_header(header: str) -> bool:
    """Whether `header` is `First choice`, `Project 2`, `3rd` or the like, and no more."""
    place = ordinal(header)
    return (
        place is not None and place < EARLIEST_YEAR and says_only(header, CHOICE_WORDS, SIDE_WORDS)
    )


@lru_cache(maxsize=4096)
def stem(header: str) -> str:
    """The header with `#` for each number: the same for `First choice` and `Choice 2`."""
    numbers = _ORDINALS | _CARDINALS if says_only(header, CHOICE_WORDS, SIDE_WORDS) else _ORDINALS
    return " ".join(sorted("#" if w.isdigit() or w in numbers else w for w in words(header)))


def is_cost(header: str) -> bool:
    """`Travel time (min)` is. `How much do you like to travel?` is not."""
    units = vocabulary("of_cost")
    return mentions(header, COST_WORDS) and says_only(
        header, COST_WORDS, units, SIDE_WORDS, NAME_WORDS
    )


def stated_values(header: str) -> Values | None:
    """What the numbers are, if the header says one thing and no other."""
    kinds: dict[Values, Sequence[str]] = {"ranks": RANK_WORDS, "scores": SCORE_WORDS}
    stated = [values for values, known in kinds.items() if mentions(header, known)]
    if not stated and is_cost(header):
        return "costs"
    return stated[0] if len(stated) == 1 else None


def find_column(
    row: SheetRow, wanted: Sequence[str], but: Collection[int | None] = ()
) -> int | None:
    """The first column headed by the earliest of the `wanted` words."""
    headers = [(column, words(cell)) for column, cell in enumerate(row.cells) if column not in but]
    return next((column for word in wanted for column, found in headers if word in found), None)
