"""Names as people type them, and the one spelling that each stands for."""

import copy
import os
import re
import shlex
import unicodedata
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Integral, Real

from hrlq_sat.model.periods import Parts, in_period
from hrlq_sat.support.errors import shown

_WHOLE_DECIMAL = re.compile(r"(-?(?:0|[1-9][0-9]*))([.,])(?:0{1,2}|0{4,})")
_MARK = r"[\s.,:;_/'\u2019`()\u30fb\u00b7\u2010-\u2015-]"
_PUNCTUATION = re.compile(rf"(?<=[0-9])({_MARK}++)(?=[0-9])|{_MARK}++")
_WORD = re.compile(r"[\u3040-\u30ff\u3400-\u9fff]|[^\W\u3040-\u30ff\u3400-\u9fff]+[+#]*")
_LONGEST_LABEL = 500
_INVISIBLE = "\ufeff\u200b\u2060"
_UNWRITABLE = re.compile("[\0\ud800-\udfff]")
_COMPARED_LENGTH = 80
_NEAR = 0.7
"""How alike two names must be, from 0 to 1, for one to be taken as a slip for the other."""
_EXAMPLES = 4
_COMPARISON_BUDGET = 300_000
"""Suggestions stop here, so that a file full of unknown names is still refused quickly."""


def trimmed(text: str) -> str:
    text = text.strip()
    if text.isascii():
        return text
    padding = _INVISIBLE + "".join(filter(str.isspace, set(text)))
    return text.strip(padding)


def without_point_zero(text: str, marks: str = ".") -> str:
    """`7` for `7.0`. `007` and `7.000`, which may be seven thousand, stay as they are."""
    whole = text[-1:] == "0" and not text.isalnum() and _WHOLE_DECIMAL.fullmatch(text)
    return whole[1] if whole and whole[2] in marks else text


def as_name(value: object) -> str | None:
    """The trimmed text of a string or a whole number; None for anything else, or for nothing."""
    if isinstance(value, str):
        text = trimmed(str.__str__(value))
        return text if text and not _UNWRITABLE.search(text) else None
    number = as_whole_number(value)
    return None if number is None or abs(number) > 10**30 else str(number)


def is_text(value: object) -> bool:
    """Whether `value` is a string that a file can hold."""
    return isinstance(value, str) and not _UNWRITABLE.search(value)


def as_whole_number(value: object) -> int | None:
    if isinstance(value, bool):
        return None
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real) and float(value).is_integer():
        return int(float(value))
    return None


def folded(name: str) -> str:
    """What is left of a name without its case, spacing and Unicode form."""
    if name.isascii() and name.isalnum():
        return name.lower()
    spaced = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return without_point_zero(spaced, ".,")


def unpunctuated(name: str) -> str:
    """What is left of a name without its punctuation and width too. `1.11` is not `11.1`."""
    if name.isascii() and name.isalnum():
        return name.lower()
    plain = unicodedata.normalize("NFKC", name).casefold()
    return _PUNCTUATION.sub(lambda found: " " if found[1] else "", plain) or plain


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def some(examples: Sequence[str], separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    more = [f"and {len(examples) - _EXAMPLES:,} more"] if len(examples) > _EXAMPLES else []
    return separator.join([*examples[:_EXAMPLES], *more])


def quoted(text: str) -> str:
    """`text` as one word of a command line. Windows' cmd.exe knows only double quotes."""
    if re.fullmatch(r"[\w@+=:./-]+", text):
        return text
    if not re.search(r'["$`\\!]', text):
        return f'"{text}"'
    return '"' + text.replace('"', '""') + '"' if os.name == "nt" else shlex.quote(text)


def flag_with(flag: str, *values: object) -> str:
    """A flag with its values, ready to paste."""
    return " ".join([flag, *(quoted(str(value)) for value in values)])


class Renames:
    """The spellings that are read as others. The rosters of one draft share them."""

    def __init__(self, new_of: Mapping[str, str]) -> None:
        self.new_of = new_of
        self.unused = dict(new_of)
        self._old_by_key = {folded(old): old for old in new_of}
        self.periods: Sequence[str] = ()
        """Those that the input's names end in. Renaming a whole then renames its parts."""

    def exactly(self, name: str) -> str:
        if self.periods and name not in self.new_of:
            whole, period = Parts(self.periods).split(name)
            if period:
                return in_period(self.exactly(whole), period)
        self.unused.pop(name, None)
        return self.new_of.get(name, name)

    def loosely(self, name: str) -> str:
        """The same for a name in any case, spacing or Unicode form."""
        return self.exactly(self._old_by_key.get(folded(name), name)) if self.new_of else name


class Roster:
    """The declared names of one side. Declare a name before looking it up.

    A name in `without` is found like any other, declared or not, but is `withdrawn`: it has no
    place, and the draft leaves out whatever mentions it.
    """

    def __init__(
        self, role: str, without: Iterable[str] = (), renames: Renames | None = None
    ) -> None:
        self.role, self.renames = role, renames or Renames({})
        self.places: dict[str, str] = {}
        """Where each name was declared."""
        self.alone: dict[str, tuple[str]] = {}
        """Each spelling met so far, as a tie of one. Lists share these tuples."""
        self.withdrawn: set[str] = set()
        self.ignores_zeros = False
        """Whether 41 spells 00041. Set it before any name is declared."""
        self.matches_contained = False
        """Whether a label stands for the one name that it contains."""
        self.labels: dict[str, str] = {}
        """Each label met so far, and its name."""
        self.unknown: dict[str, str | None] = {}
        """Each name that was refused, and the declared one that it may be a slip for."""
        self._without = tuple(self.renames.new_of.get(name, name) for name in without)
        self._suggestions: dict[str, str | None] = {}
        self._marks: dict[str, bool] = {}
        self._misses: set[str] = set()
        self._comparisons = 0

    def declare(self, name: str, place: str, written: str) -> None:
        self.places[name] = place
        self.alone[name] = self.alone[written] = (name,)
        self._marks.clear()
        self._misses.clear()
        if self.matches_contained:
            vars(self).pop("_by_words", None)
        if "_by_key" in vars(self):
            self._by_key.setdefault(self._key(name), []).append(name)

    def declare_as_written(self, names: Iterable[str]) -> None:
        """Many at once, with no place and no check."""
        for name in names:
            self.places[name], self.alone[name] = "", (name,)
        self._marks.clear()
        self._misses.clear()
        for index in ("_by_key", "_by_words"):
            vars(self).pop(index, None)

    @property
    def has_unwanted(self) -> bool:
        return bool(self._without)

    def withdraw(self, name: str) -> None:
        if name in self.places:
            del self.places[name]
            self.withdrawn.add(name)
        elif name not in self.withdrawn:
            self._by_key.setdefault(self._key(name), []).append(name)
            self.withdrawn.add(name)
            self.alone[name] = (name,)
            self._misses.clear()

    def is_unwanted(self, name: str, others: Container[str] = ()) -> bool:
        """Whether `without` has `name`, or a spelling of it that is none of the `others`."""
        name = self.renames.new_of.get(name, name)
        asked = self._unwanted.get(self._key(name), ()) if self._without else ()
        return any(spelling == name or spelling not in others for spelling in asked)

    def never_met(self) -> list[str]:
        """The names in `without` that nothing spelt."""
        met = set(map(self._key, self.withdrawn))
        return [name for name in self._without if self._key(name) not in met]

    def find(self, value: object) -> str | None:
        """The declared name that `value` spells, if there is exactly one."""
        if type(value) is str and value in self.alone:
            return self.alone[value][0]
        name = None if type(value) is str and value in self._misses else as_name(value)
        if name is None:
            return None
        if name not in self.alone:
            wanted = self.renames.exactly(name)
            if self.renames.new_of and self._key(wanted) not in self._by_key:
                wanted = self.renames.loosely(name)
            candidates = self._by_key.get(self._key(wanted), [])
            if not candidates and self.is_unwanted(wanted):
                self.withdraw(wanted)
            if wanted not in self.alone and len(candidates) != 1:
                found = self._contained(name) if self.matches_contained and not candidates else None
                self._misses.update(() if found else (name,))
                return found
            self.alone[name] = self.alone.get(wanted) or self.alone[candidates[0]]
        return self.alone[name][0]

    def is_label(self, text: str) -> bool:
        """Whether `text` is no name, but stands for one that it contains."""
        return self.matches_contained and self.find(text) is not None and text in self.labels

    def matching_contained(self) -> "Roster":
        """A copy in which labels match."""
        loose = copy.copy(self)
        loose.matches_contained, loose.labels, loose._misses = True, {}, set()
        return loose

    def is_stranger(self, value: object) -> bool:
        """Whether `value` is a name, and spells none of the declared ones."""
        name = as_name(value)
        return name is not None and self.find(name) is None and self._key(name) not in self._by_key

    def has_in_a_name(self, mark: str) -> bool:
        if mark not in self._marks:
            names = (*self.places, *self._without, *self.renames.new_of)
            self._marks[mark] = any(mark in name for name in names)
        return self._marks[mark]

    def complaint(self, value: object) -> str:
        """Why `find` found nothing, and what to do."""
        name = as_name(value)
        if name is None:
            return f"{shown(value)} is not a {self.role}'s name; use text or a whole number"
        name = self.renames.exactly(name)
        if candidates := self._by_key.get(self._key(name)):
            either = " or ".join(map(shown, candidates[:_EXAMPLES]))
            return f"{self.role} {shown(name)} could be {either}; spell it exactly"
        nearest = self.unknown[name] = self.nearest(name)
        remedy = "correct or add it" if nearest is None else f"did you mean {shown(nearest)}?"
        return f"unknown {self.role} {shown(name)}; {remedy}"

    def flag_without(self, name: str) -> str:
        """The flag that leaves `name` out, ready to paste."""
        return flag_with(f"--without-{self.role}", name)

    def nearest(self, name: str) -> str | None:
        """The declared name that `name` may be a slip for."""
        if name not in self._suggestions:
            self._suggestions[name] = self._search(folded(name)[:_COMPARED_LENGTH])
        return self._suggestions[name]

    def _contained(self, label: str) -> str | None:
        """`Optics II (room 4)` contains `Optics` too, but only inside the longer name."""
        if label not in self.labels:
            words = _WORD.findall(folded(label[:_LONGEST_LABEL]))
            names, reach = set[str](), 0
            for start, word in enumerate(words):
                fitting = [
                    (start + len(own), name)
                    for own, name in self._by_words.get(word, ())
                    if words[start : start + len(own)] == own
                ]
                if (end := max(fitting, default=(0,))[0]) > reach:
                    names, reach = names | {name for at, name in fitting if at == end}, end
            if len(names) != 1:
                return None
            self.labels[label] = names.pop()
            self.find(self.labels[label])  # If it is unwanted, it is withdrawn now.
        return self.labels[label]

    @cached_property
    def _by_words(self) -> dict[str, list[tuple[list[str], str]]]:
        """Each name with its words, under the first."""
        index: dict[str, list[tuple[list[str], str]]] = {}
        unmet = [name for name in self._without if self._key(name) not in self._by_key]
        for name in dict.fromkeys([*self.places, *self.withdrawn, *unmet]):
            if words := _WORD.findall(folded(name)):
                index.setdefault(words[0], []).append((words, name))
        return index

    def _key(self, name: str) -> str:
        key = folded(name)
        return key.lstrip("0") or "0" if self.ignores_zeros and key.isdigit() else key

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        return self._indexed(self.places)

    @cached_property
    def _unwanted(self) -> dict[str, list[str]]:
        return self._indexed(self._without)

    def _indexed(self, names: Iterable[str]) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for name in names:
            index.setdefault(self._key(name), []).append(name)
        return index

    def _search(self, wanted: str) -> str | None:
        from difflib import SequenceMatcher

        if self._comparisons > _COMPARISON_BUDGET:
            return None
        self._comparisons += len(self.places)
        matcher, numbers = SequenceMatcher(b=wanted, autojunk=False), _numbers_in(wanted)
        nearest, best = None, _NEAR
        for key, names in self._by_key.items():
            if names[0] in self.withdrawn:
                continue
            if key.lstrip("0") == wanted.lstrip("0"):
                return names[0]
            matcher.set_seq1(key[:_COMPARED_LENGTH])
            if matcher.real_quick_ratio() > best and matcher.quick_ratio() > best:
                self._comparisons += 10
                # Project 7 is no slip for Project 1.
                is_sibling = numbers and _numbers_in(key) not in ([], numbers)
                if not is_sibling and (ratio := matcher.ratio()) > best:
                    nearest, best = names[0], ratio
        return nearest


def _numbers_in(name: str) -> list[str]:
    return re.findall("[1-9][0-9]*|0(?![0-9])", name)
