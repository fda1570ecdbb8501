"""The names in a matrix's header, which a form wraps in its question: `Rank these [North]`."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from hrlq_sat.formats.sheets import Cells
from hrlq_sat.formats.tables.cells import parse_number
from hrlq_sat.model.intake.names import Roster

_JOINT = re.compile(r" ?[\[(]| [-\u2013] |: ?|[|_./]|(?<=[^\W\d_])(?=[0-9])")
_CLOSERS = {"[": "]", "(": ")"}
_MOST_JOINTS = 12
_MOST_SPACES = 3
_LONGEST_HEADING = 2000


class Heading(NamedTuple):
    name: str
    before: str = ""
    after: str = ""

    @property
    def frame(self) -> str:
        """What the columns of one question share. Moodle numbers each, as `12|North`."""
        return f"{re.sub('^[0-9]+', '#', self.before)}\0{self.after}"

    @property
    def tick(self) -> str:
        """Qualtrics shows a ticked box by its name."""
        return self.name if self.before else ""


def bracketed(header: str) -> str:
    inner = re.search(r"\[([^\[\]]+)\]$", header)
    return inner[1] if inner else ""


def headings(cells: Cells, roster: Roster, numbered: bool = False) -> dict[int, Heading]:
    """By column, each header that has one of `roster`'s names, or is framed like those that do.

    Brackets always frame a name, and any other frame must be shared. Such a frame counts
    around a number only if `numbered`, because `Choice 1` is seldom about the hospital 1.
    """
    found = {i: Heading(cell) for i, cell in enumerate(cells) if cell and roster.find(cell)}
    splits = {i: list(_splits(cell)) for i, cell in enumerate(cells) if cell and i not in found}
    frames = Counter[str]()
    for heading in (heading for candidates in splits.values() for heading in set(candidates)):
        if heading.after == "]" and roster.find(heading.name):
            frames[heading.frame] += 2
        elif (numbered or parse_number(heading.name) is None) and roster.find(heading.name):
            frames[heading.frame] += 1
    for index, candidates in splits.items():
        if framed := [heading for heading in candidates if frames[heading.frame] > 1]:
            found[index] = max(framed, key=lambda h: (bool(roster.find(h.name)), len(h.name)))
    return dict(sorted(found.items()))


def _splits(header: str) -> Iterator[Heading]:
    if len(header) > _LONGEST_HEADING or parse_number(header) is not None:
        return
    joints = list(_JOINT.finditer(header))
    joints = joints[:_MOST_JOINTS] + joints[_MOST_JOINTS:][-_MOST_JOINTS:]
    for joint in [*joints, *list(re.finditer(" ", header))[:_MOST_SPACES]]:
        before, rest = header[: joint.end()], header[joint.end() :]
        closer = _CLOSERS.get(joint[0][-1:], "")
        if rest.endswith(closer) and (name := rest.removesuffix(closer).strip()):
            yield Heading(name, before, closer)
        if joint.start():
            yield Heading(header[: joint.start()], "", header[joint.start() :])
