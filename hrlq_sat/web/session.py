"""One folder while it is served: its present state, its changes and its running search."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from hrlq_sat.certificates.writing import save_certificate
from hrlq_sat.formats.edit_wording import described
from hrlq_sat.formats.edits import Edit, edited_text
from hrlq_sat.formats.saved_results import is_worse, read_result
from hrlq_sat.reports.letters import Letters, explain_all
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.result import Result
from hrlq_sat.support.errors import HrlqError, InputError
from hrlq_sat.support.files import read_bytes, write_atomically
from hrlq_sat.support.stoppable import Stoppable
from hrlq_sat.web.folder import SETTINGS, Folder
from hrlq_sat.web.history import History, UndoStep
from hrlq_sat.web.searches import CALLS, Search
from hrlq_sat.web.snapshot import Snapshot, digest_of

_EDITED_COPY = f"edited {SETTINGS}"
_OUTSIDE_EDIT = f"The edit of {SETTINGS} that was made outside this page"


@dataclass(frozen=True)
class Present:
    """A result is filed under its snapshot's key, so one for other input is never found here."""

    snapshot: Snapshot
    saved: Any
    """The result's JSON, if there is one."""

    @cached_property
    def revision(self) -> str:
        """Every form carries it, and is refused if it has changed since."""
        return digest_of([self.snapshot.digest, self.saved])

    @cached_property
    def result(self) -> Result | None:
        with suppress(InputError):
            if self.saved and self.snapshot.question:
                return read_result(self.saved, self.snapshot.question)
        return None

    @property
    def allocation(self) -> Allocation | None:
        return self.result.allocation if self.result else None

    @cached_property
    def letters(self) -> Letters:
        """Raises InputError for a faulty catalogue."""
        settings, allocation = self.snapshot.settings, self.allocation
        assert settings and allocation
        with self.snapshot.listening():
            return explain_all(
                settings.instance,
                allocation.matching,
                words=settings.words,
                language=settings.language,
            )


class Session:
    """Hold `lock` to use it."""

    def __init__(self, folder: Folder) -> None:
        self.folder, self.lock = folder, threading.RLock()
        self.search: Search | None = None
        self.notices: list[tuple[str, str]] = []
        """The tone and the text of what the next page is to say."""
        self.uncapped: set[str | None] = set()
        """The keys at which a search for the fewest moves found no allocation at all."""
        self._present: Present | None = None
        self._snapshot: Snapshot | None = None
        self._threads: list[threading.Thread] = []

    def present(self) -> Present:
        """As the folder is now, whoever changed it."""
        while (fresh := Snapshot(self.folder)).digest != (self._snapshot and self._snapshot.digest):
            # It is read now, and hashed once more in case a file was saved in between.
            self._snapshot, _ = fresh, fresh.key
        snapshot = self._snapshot or fresh
        saved = snapshot.key and self.folder.read_own(f"result-{snapshot.key}.json")
        if not self._present or (self._present.snapshot, self._present.saved) != (snapshot, saved):
            self._present = Present(snapshot, saved)
        if self.search and self.search.key != snapshot.key:
            self.search.stop()
            self.search = None
            self.notices.append(("warn", "The search was stopped, because its input has changed."))
        return self._present

    def change(self, edits: Sequence[Edit], label: str = "", must_load: bool = False) -> None:
        """With `must_load`, edits that leave a fault raise InputError and change nothing."""
        now = self.present().snapshot
        if now.is_broken:
            raise InputError(f"{SETTINGS} must be mended first")
        text = edited_text(now.text, edits, SETTINGS)
        if must_load and (trial := Snapshot(self.folder, text)).key is None:
            raise InputError(trial.problems or "the tables are not complete yet")
        self._snapshot = trial if must_load else now
        history = History(self.folder)
        if text != now.text:
            history.steps.append(UndoStep(label or described(edits, now.words), now.text, text))
        if text != now.text or not self.folder.has(SETTINGS):
            self._write(text, history)

    def begin(self, text: str, label: str) -> None:
        """Start another allocation, of which nobody has been told."""
        if self.present().snapshot.is_broken and self.folder.has(SETTINGS):
            self.folder.add(_EDITED_COPY, read_bytes(self.folder.path(SETTINGS)))
        history = History(self.folder)
        history.steps.append(UndoStep(label, self._text_on_disk(), text, history.downloads))
        history.downloads, history.latest = [], []
        self._write(text, history)

    def _write(self, text: str, history: History) -> None:
        write_atomically(self.folder.path(SETTINGS), text)
        self._remember(history)

    def to_undo(self) -> str | None:
        """What `undo` would take back."""
        if not (steps := History(self.folder).steps):
            return None
        return steps[-1].label if self._text_on_disk() == steps[-1].after else _OUTSIDE_EDIT

    def undo(self) -> str:
        """Gives what to tell the user. An edit from outside is set aside, and not lost."""
        history, text = History(self.folder), self._text_on_disk()
        if not history.steps:
            return "There is nothing to undo."
        if text == history.steps[-1].after:
            step = history.steps.pop()
            history.downloads = [*step.downloads] or history.downloads
            text, said = step.before, f"Undone: {step.label}."
        else:
            copy = self.folder.add(_EDITED_COPY, text.encode())
            text, said = history.steps[-1].after, f"Undone. The edited settings are kept as {copy}."
        self._write(text, history)
        return said

    def answer(self, kind: str) -> Any:
        """What the last search of another kind than `solve` found for the present input."""
        snapshot = self.present().snapshot
        found = self.folder.read_own(f"{kind}-{snapshot.key}.json")
        is_current = isinstance(found, dict) and found.get("words") == snapshot.words.as_option()
        return found if is_current else None

    def start(self, kind: str, finds_fewest_moves: bool = False, **arguments: int) -> None:
        snapshot = self.present().snapshot
        if snapshot.settings is None or snapshot.key is None:
            raise InputError("the tables are not ready; see step 1")
        if self.search is not None:
            raise InputError("a search is running; wait for it, or stop it")
        process = Stoppable(partial(CALLS[kind], **arguments), snapshot.settings)
        self.search = Search(kind, snapshot.key, process, finds_fewest_moves)
        thread = threading.Thread(target=self._run, args=[self.search, snapshot], daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()

    def wait(self) -> None:
        """Until no search runs. Do not hold the lock."""
        while thread := next(filter(threading.Thread.is_alive, self._threads), None):
            thread.join()

    def close(self) -> None:
        """Stop any search, and keep its best so far."""
        with self.lock:
            if self.search is not None:
                self.search.stop()
        self.wait()

    def _run(self, search: Search, snapshot: Snapshot) -> None:
        try:
            found = search.process.run(search.hear)
            with self.lock:
                self.search = None if self.search is search else self.search
                self._store(search, snapshot, found)
        except HrlqError as error:
            self.notices.append(("bad", str(error)))
        finally:
            with self.lock:
                self.search = None if self.search is search else self.search

    def _store(self, search: Search, snapshot: Snapshot, found: dict[str, Any] | None) -> None:
        key = search.key
        if found is None:
            self.notices.append(("warn", "The search was stopped before it found anything."))
        elif search.kind != "solve":
            worded = found | {"words": snapshot.words.as_option()}
            self.folder.write_own(f"{search.kind}-{key}.json", worded)
        else:
            assert snapshot.question
            new = read_result(found["result"], snapshot.question)
            old = Present(snapshot, self.folder.read_own(f"result-{key}.json")).result
            if old and is_worse(new, old):
                self.notices.append(("warn", "That search did no better, so the last one stays."))
                return
            # The certificate goes first, under a name of this result alone.
            if found["certificate"]:
                path = self.folder.own(certificate_name(found["result"], key))
                save_certificate(found["certificate"], path)
            self.folder.write_own(f"result-{key}.json", found["result"])
            self._remember(History(self.folder))
            is_wanted = search.finds_fewest_moves and not search.is_stopping
            if new.reason and is_wanted and self.present().snapshot.key == key:
                self._allow_moves(new.reason.forced_moves)

    def _allow_moves(self, forced: int | None) -> None:
        """This is part of the change that forced them, so one undo takes back both.

        With None, no number of moves is enough. The cap then goes, or any mend would keep to it.
        """
        before, history = self.present().snapshot.text, History(self.folder)
        text = edited_text(before, [Edit("max_moves", forced)], SETTINGS)
        if history.steps and history.steps[-1].after == before:
            history.steps[-1] = history.steps[-1]._replace(after=text)
        else:
            history.steps.append(UndoStep("Allow the moves that are forced", before, text))
        self._write(text, history)
        if forced is None:
            self.uncapped.add(self.present().snapshot.key)
        self.start("solve", finds_fewest_moves=forced is not None)

    def _remember(self, history: History) -> None:
        if allocation := self.present().allocation:
            history.latest = [history.keep(allocation)]
        history.save()

    def _text_on_disk(self) -> str:
        with suppress(InputError):
            return self.folder.settings_text()
        return ""


def certificate_name(saved: object, key: str | None) -> str:
    return f"certificate-{digest_of([key, saved])}.json"
