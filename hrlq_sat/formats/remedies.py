"""A message as data: its text in plain words, and the edits that its flags stand for.

Every message offers its remedies as flags that are ready to paste. Reading those back serves all
messages alike, so that none can offer the command line a remedy and the page none.
"""

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from hrlq_sat.formats.edit_wording import control, described
from hrlq_sat.formats.edits import Edit, in_force, is_repeatable, removing
from hrlq_sat.formats.options import ROWS, flag
from hrlq_sat.formats.settings import FILES, KINDS
from hrlq_sat.results.words import Words

_NAME_OF_FLAG = {flag(name): name for name in KINDS}
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"[^"]*")"""
_FLAG = r"(?<![\w-])(?P<flag>--[a-z][a-z-]*)"
_VALUE = re.compile(r""" ((?:"[^"]*"|'[^']*')+|[\w@+=:./-]*[\w@+=./-])""")
_BLANK = re.compile(r"(?:.*=)?(?:NAME|FILE|SEED|HEADER|QUESTION)|(?:choices|rankings|roster)")
"""A value that the reader is to fill in, or the table that a message about `--column` names."""
_NAMING = ("without_residents", "without_hospitals", "columns")
"""Other flags that take any text are mostly followed by the rest of the sentence."""
_READINGS = re.compile(r"; (?:say which with [^\n]*|or else pass):\n")
_AS_READ = re.compile(r"\. Read (?:them )?(?P<gives>.*) \(to confirm it, pass (?P<flags>--.*)\)$")
_PLAINER = {
    "drop the flag": "take it back",
    "a feasible allocation": "an allocation",
    "feasible matching": "possible allocation",
    "equally good matchings": "equally good allocations",
    "the previous matching": "the earlier allocation",
    "no matching that": "no allocation that",
    "a matching feasible": "an allocation possible",
    "upper quota": "maximum",
    "lower quota": "minimum",
    "of the frontier:": "of the curve:",
    "whole frontier,": "whole curve,",
}
_JARGON = f"(?P<phrase>{'|'.join(_PLAINER)})"
_MISLEADING = re.compile(f"{_JARGON}|--|['\"]")
"""What would be taken for the message's own, if a name had it."""


@dataclass(frozen=True)
class Remedy:
    label: str
    edits: tuple[Edit, ...]
    gives: str = ""
    """For a way to read a table: what comes of it, such as `3 residents; Ana: North`."""
    is_current: bool = False
    """Whether the table is read that way now, so that choosing it only confirms it."""


@dataclass(frozen=True)
class Message:
    text: str
    remedies: tuple[Remedy, ...] = ()
    readings: tuple[Remedy, ...] = ()
    """The ways to settle a doubt, of which to choose one."""
    mentions: frozenset[str] = frozenset()
    """The keywords of all its flags, even of those that lack a value."""


def as_message(
    text: str, settings: Mapping[str, Any], words: Words, names: Iterable[str] = ()
) -> Message:
    """Whatever is quoted stays as it is, and so do the `names`.

    A flag that `settings` has already is at fault itself, so its remedy is to drop it.
    """
    kept = sorted((n for n in names if n in text and _MISLEADING.search(n)), key=len, reverse=True)
    verbatim = "|".join([*map(re.escape, kept), _QUOTED])

    def plainer(part: str) -> str:
        return re.sub(f"{verbatim}|{_JARGON}", lambda f: _PLAINER.get(f["phrase"], f[0]), part)

    text, *rest = _READINGS.split(text, maxsplit=1)
    lines = [line for part in rest for line in part.splitlines()]
    if now := _AS_READ.search(text):
        text, lines = text[: now.start()], [f"{now['flags']}  # {now['gives']}", *lines]
    plain, remedies, mentions, done = "", [], set[str](), 0
    for start, end, edits in _runs(text, verbatim):
        if text.endswith("as in ", 0, start):  # An example, whose value is made up.
            edits = [Edit(edit.name) for edit in edits]
        whole = tuple(edit for edit in edits if edit.value is not None)
        said = [f"“{described(whole, words)}”"] if whole else []
        said += dict.fromkeys(control(e.name, words) for e in edits if e.value is None)
        before = re.sub(r", as in $", " with ", re.sub(r"\bpass $", "use ", text[done:start]))
        plain += plainer(before) + " and ".join(said)
        mentions.update(edit.name for edit in edits)
        done = end
        if whole and all(_is_in_force(edit, settings) for edit in whole):
            whole = tuple(removing(_as_written(whole, settings)))
        if len(whole) == len(edits):
            remedies.append(Remedy(described(whole, words), whole))
    readings = [reading for line in lines if (reading := _reading(line, words))]
    if now and readings:
        readings[0] = replace(readings[0], is_current=True)
    plain += plainer(text[done:])
    return Message(plain, tuple(remedies), tuple(readings), frozenset(mentions))


def _reading(line: str, words: Words) -> Remedy | None:
    for _, end, edits in _runs(line):
        counted, semicolon, example = line[end:].removeprefix("  # ").partition(";")
        gives = words.say(counted) + semicolon + example
        return Remedy(described(edits, words), tuple(edits), gives)
    return None


def _runs(text: str, verbatim: str = _QUOTED) -> Iterator[tuple[int, int, list[Edit]]]:
    """Where flags follow each other, with an edit for each. One with no value has None."""
    position, pattern = 0, re.compile(f"{verbatim}|{_FLAG}")
    while found := pattern.search(text, position):
        start, position, edits = found.start(), found.end(), []
        while found and found["flag"] in _NAME_OF_FLAG:
            edit, position = _edit(_NAME_OF_FLAG[found["flag"]], text, found.end())
            edits.append(edit)
            is_spaced = text.startswith(" ", position)
            found = pattern.match(text, position + 1) if is_spaced else None
        if edits:
            yield start, position, edits


def _edit(name: str, text: str, start: int) -> tuple[Edit, int]:
    """The edit of a flag that ends at `start`, and the end of its values."""
    kind, values, end = KINDS[name], list[Any](), start
    if kind.accepts(True):
        return Edit(name, True), start
    for field in ROWS.get(name, ("",)):
        if not (found := _VALUE.match(text, end)):
            return Edit(name), start
        value: Any = found[1]
        with suppress(ValueError):
            value = "".join(shlex.split(value))
        is_number = field in ("LOWER", "UPPER") or not (field or kind.accepts("text"))
        values.append(int(value) if is_number and value.isdecimal() else value)
        end = found.end()
    value = values if name in ROWS else values[0]
    if isinstance(value, str) and _BLANK.fullmatch(value):
        return Edit(name), end
    takes_any_text = name in FILES or (kind.accepts("text") and name not in _NAMING)
    if takes_any_text or not kind.accepts(value) or (name == "columns" and "=" not in value):
        return Edit(name), start
    return Edit(name, [value] if kind.is_list and not is_repeatable(name) else value), end


def _is_in_force(edit: Edit, settings: Mapping[str, Any]) -> bool:
    return bool(_as_written((edit,), settings))


def _as_written(edits: tuple[Edit, ...], settings: Mapping[str, Any]) -> list[Edit]:
    """The settings' own spelling of them: a name may be a number there."""

    def spelt(edit: Edit) -> list[str]:
        return [edit.name, *map(str, edit.value if isinstance(edit.value, list) else [edit.value])]

    wanted = list(map(spelt, edits))
    own = in_force(settings, dict.fromkeys(edit.name for edit in edits))
    return [edit for edit in own if spelt(edit) in wanted]
