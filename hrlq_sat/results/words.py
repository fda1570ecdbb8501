"""The user's own words for the parts of a market, and the grammar of counting them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hrlq_sat.support.errors import InputError, shown

_OUR_WORDS = re.compile(
    r"\b(?:([Aa]) )?([Rr]esident|[Hh]ospital|[Gg]roup)(s?)\b((?<=s)'(?= [a-z]))?"
)
_TAKES_AN = re.compile(r"(?i)(?!uni|use|eu|one)[aeiou]|hono|hour")
_VERBATIM = "|".join(
    [
        r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"[^"]*"|\[[^]]*])""",  # A name, a key or a sheet.
        r"""--[\w-]+(?: [^\s'"]+)?""",  # A flag, with its value.
        r"""(?<!\S)[^\s'"]*?(?:[=/\\]|\w\.\w)[^\s'"]*""",  # A path, or a column's role.
        r"(?:  #|^for example,|the keys are|have the roles|unknown table;).*",
        r"(?:(?<=[:-] )|^)(?:residents|hospitals|groups):",  # A place in JSON.
        r"\b[A-Z]\w+",
    ]
)
"""What a message about input quotes, or offers for pasting."""
_IRREGULAR = {"person": "people", "child": "children", "staff": "staff"}
_LONGEST_WORD = 40


@dataclass(frozen=True)
class Noun:
    one: str
    many: str

    def count(self, number: int) -> str:
        """Such as `1 student` and `1,200 students`."""
        return f"{number:,} {self.one if number == 1 else self.many}"


def noun(text: str) -> Noun:
    """From `student`, or with its own plural, as in `Kind/Kinder`."""
    one, _, many = (part.strip() for part in text.partition("/"))
    if many or one in _IRREGULAR:
        return Noun(one, many or _IRREGULAR[one])
    if re.search("[^aeiou]y$", one):
        return Noun(one, one[:-1] + "ies")
    return Noun(one, one + ("es" if re.search("(s|x|z|ch|sh)$", one) else "s"))


@dataclass(frozen=True)
class Words:
    """What text, tables and the report call a resident, a hospital and a group of hospitals."""

    resident: Noun = Noun("resident", "residents")
    hospital: Noun = Noun("hospital", "hospitals")
    group: Noun = Noun("group", "groups")

    def say(self, text: str, names: Iterable[str] = ()) -> str:
        """`text` in these words. Give the `names` that are in it, which stay as they are."""
        if self == DEFAULT_WORDS:
            return text
        kept = sorted({n for n in names if n in text and _OUR_WORDS.search(n)}, key=len)
        if not kept:
            return _OUR_WORDS.sub(self._replacement, text.replace("envy resid", "envious resid"))
        pieces = re.split(rf"(?<!\w)({'|'.join(map(re.escape, kept[::-1]))})(?!\w)", text)
        pieces[::2] = map(self.say, pieces[::2])
        return "".join(pieces)

    def as_option(self) -> str:
        """As `--words` takes them."""
        nouns = [self.resident, self.hospital, self.group][: 2 if self.group == Words.group else 3]
        return ",".join(n.one if noun(n.one) == n else f"{n.one}/{n.many}" for n in nouns)

    def _replacement(self, found: re.Match[str]) -> str:
        article, ours, plural, owns = found.groups()
        chosen: Noun = getattr(self, ours.lower())
        word = chosen.many if plural else chosen.one
        if owns:
            word += "'" if word.endswith("s") else "'s"
        if article:
            return f"{article}{'n' if _TAKES_AN.match(word) else ''} {word}"
        return capital(word) if ours[0].isupper() else word


DEFAULT_WORDS = Words()
WordsOption = Words | str | Sequence[str] | None
"""`"student,project"` or `("student", "project")`. A third word is for a group."""


def parse_words(words: WordsOption) -> Words:
    if words is None or isinstance(words, Words):
        return words or DEFAULT_WORDS
    parts = words.split(",") if isinstance(words, str) else words
    if isinstance(parts, Sequence) and len(parts) in (2, 3) and all(map(_is_word, parts)):
        nouns = [*map(noun, parts)]
        if len({n.one.casefold() for n in nouns}) == len(nouns):
            return Words(*nouns)
    raise InputError(
        f"cannot use {shown(words)} as words; give different words for a resident, a hospital "
        "and optionally a group, such as student,project or child/children,school,district"
    )


def reworded(message: str, words: Words, paths: Iterable[str]) -> str:
    """A message about input in these words. Names, flags, keys and the `paths` stay as they are."""
    if words == DEFAULT_WORDS:
        return message
    files = [re.escape(path) for path in sorted(paths, key=len, reverse=True) if " " in path]
    pieces = re.split(f"({'|'.join([*files, _VERBATIM])})", message)
    pieces[::2] = map(words.say, pieces[::2])
    return "".join(pieces)


def _is_word(text: object) -> bool:
    if not isinstance(text, str) or not text.isprintable() or text.count("/") > 1:
        return False
    return all(0 < len(form.strip()) <= _LONGEST_WORD for form in text.split("/"))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def count(number: int, thing: str) -> str:
    return Noun(thing, thing + "s").count(number)


def some_of(names: Sequence[str], most: int = 5, total: int | None = None) -> str:
    """Such as `ana, bo and 3 more`. Give `total` if `names` are only the first of them."""
    rest = (len(names) if total is None else total) - len(names[:most])
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest else "")


def joined(parts: Sequence[str]) -> str:
    """Such as `ana, bo and cy`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
