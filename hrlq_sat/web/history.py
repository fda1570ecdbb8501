"""What happened before: the changes to undo, and the allocations that were downloaded."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.result import RESULT_FORMAT_VERSION
from hrlq_sat.web.folder import OWN, Folder

_FILE = "history.json"
_MOST_STEPS = 200


class Kept(NamedTuple):
    """An allocation's file, by its path from the folder, and when it was made or downloaded."""

    path: str
    time: str


class UndoStep(NamedTuple):
    label: str
    before: str
    after: str
    """The text of the settings."""
    downloads: Sequence[Kept] = ()
    """Those that were set aside by starting again."""


class History:
    """Read when it is made, and written by `save`. A damaged file counts as empty."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.steps: list[UndoStep] = []
        self.downloads: list[Kept] = []
        self.latest: list[Kept] = []
        """The last allocation that was current, if there was one."""
        with suppress(KeyError, TypeError, ValueError):
            data = folder.read_own(_FILE)
            self.steps = [
                UndoStep(str(label), str(before), str(after), self._kept(downloads))
                for label, before, after, downloads in data["steps"]
            ]
            self.downloads, self.latest = self._kept(data["downloads"]), self._kept(data["latest"])

    def _kept(self, entries: Iterable[Sequence[object]]) -> list[Kept]:
        found = (Kept(*map(str, entry)) for entry in entries)
        return [kept for kept in found if self._folder.has(kept.path)]

    def save(self) -> None:
        data = {"steps": self.steps[-_MOST_STEPS:], "downloads": self.downloads}
        self._folder.write_own(_FILE, {"format": 1, **data, "latest": self.latest})

    def keep(self, allocation: Allocation) -> Kept:
        """Write it as a matching that `previous` can name. Such a file never changes."""
        path, content = kept_path(allocation), _content(allocation)
        self._folder.write_own(path.removeprefix(f"{OWN}/"), content)
        return Kept(path, datetime.now().strftime("%d %b %Y, %H:%M"))

    def note_download(self, allocation: Allocation) -> None:
        kept = self.keep(allocation)
        self.downloads = [*(own for own in self.downloads if own.path != kept.path), kept]
        self.save()

    def earlier(self, previous: str | None) -> dict[str, str]:
        """The allocations to compare with, each described by its path. Downloads come first."""
        found = {
            kept.path: f"the allocation downloaded on {kept.time}"
            + f" (number {number})" * (len(self.downloads) > 1)
            for number, kept in reversed([*enumerate(self.downloads, 1)])
        }
        if previous is not None:
            is_ours = previous.startswith(f"{OWN}/")
            found.setdefault(previous, "the allocation before the change" if is_ours else previous)
        return found


def kept_path(allocation: Allocation) -> str:
    digest = sha256(json.dumps(_content(allocation), sort_keys=True).encode()).hexdigest()
    return f"{OWN}/allocation-{digest[:12]}.json"


def _content(allocation: Allocation) -> dict[str, object]:
    places = {r: allocation.matching.get(r) for r in allocation.instance.residents}
    return {"format": RESULT_FORMAT_VERSION, "matching": places}
