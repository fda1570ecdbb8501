"""Step 4: read the letters, see who must be told of a change, and download the files."""

from collections.abc import Callable
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, abort, render_template, request, send_file
from werkzeug.wrappers import Response

from hrlq_sat.formats.files import save
from hrlq_sat.formats.matching_files import (
    load_previous,
    save_either,
    save_matching,
    save_rosters,
)
from hrlq_sat.formats.settings import LANGUAGES
from hrlq_sat.reports import page
from hrlq_sat.reports.letters import Letters
from hrlq_sat.results import overview
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.files import read_bytes, write_atomically
from hrlq_sat.web import forms
from hrlq_sat.web.folder import OWN, SETTINGS
from hrlq_sat.web.history import History, kept_path
from hrlq_sat.web.session import certificate_name

step = Blueprint("send", __name__)

LANGUAGE_NAMES = dict(zip(LANGUAGES, ("English", "Deutsch", "Français", "Español"), strict=True))
_FOR_THE_RECORD = ("report.html", "certificate.json", "instance.json")
"""Downloading one of these tells nobody their place."""
_LETTERS_SHOWN = 4


@step.get("/send")
def show() -> str | Response:
    present, session = forms.present(), forms.session()
    if session.search and session.search.kind == "solve":
        return forms.go("running")
    if present.result is None or present.allocation is None:
        return render_template("waiting.html", step="send")
    earlier, since, letters = _compared(present.allocation)
    query = request.args.get("name", "").strip()
    found = set(overview.people_matching(present.allocation, query))
    asked = [letter for letter in letters.letters if letter.resident in found]
    kinds = {frozenset(letter.causes.values()): letter for letter in reversed(asked)}
    last = [kept.path for kept in History(session.folder).downloads[-1:]]
    return render_template(
        "send.html",
        allocation=letters.allocation,
        tone=page.tone(present.result),
        verdict=page.verdict_of(present.result, letters.words),
        language=letters.language,
        languages=LANGUAGE_NAMES,
        query=query,
        letters=(asked if query else [*kinds.values()])[:_LETTERS_SHOWN],
        ways=overview.sortings(present.allocation.instance, letters.words),
        earlier=earlier,
        since=since,
        is_downloaded=kept_path(present.allocation) in last,
        has_certificate=session.folder.has(_certificate()),
    )


@step.post("/send/wording")
def wording() -> Response:
    wanted = {"language": request.form["language"], "title": request.form["title"].strip() or None}
    forms.session().change(forms.differing(wanted, {"language": LANGUAGES[0]}), must_load=True)
    return forms.go("send#letters")


@step.post("/send/download")
def download() -> Response:
    """Each file is made for the request, so the folder holds none that could go out of date."""
    present, folder, name = forms.present(), forms.session().folder, request.form["file"]
    if present.allocation is None or name not in (writers := _writers(present.allocation)):
        abort(404)
    with TemporaryDirectory(dir=folder.own(name).parent) as scratch:
        writers[name](Path(scratch, name))
        content = Path(scratch, name).read_bytes()
    if name not in _FOR_THE_RECORD:
        History(folder).note_download(present.allocation)
    return send_file(BytesIO(content), as_attachment=True, download_name=name)


def _writers(current: Allocation) -> dict[str, Callable[[Path], None]]:
    present, folder = forms.present(), forms.session().folder
    (_, _, letters), result, values = _compared(current), present.result, present.snapshot.values
    allocation, words, by = letters.allocation, letters.words, request.form.get("by") or None
    commands = [f"hrlq-sat verify {SETTINGS} certificate.json"] * folder.has(_certificate())
    commands.append(f"hrlq-sat check {SETTINGS} allocation.xlsx")
    tables: dict[str, Callable[[Path], None]] = {
        "allocation": lambda path: save_matching(allocation, path, words=words),
        "letters": letters.save,
        "changed-letters": lambda path: save_either(
            path, letters.to_dict, lambda: [letters.table_of_changes()]
        ),
    }
    return {
        **{f"{name}.{ending}": w for name, w in tables.items() for ending in ("xlsx", "csv")},
        "rosters.xlsx": lambda path: save_rosters(allocation, path, words=words, by=by),
        "letters.html": lambda path: write_atomically(
            path, render_template("letters.html", letters=letters)
        ),
        "report.html": lambda path: page.write_report(
            result or current, path, title=values.get("title"), words=words, commands=commands
        ),
        "certificate.json": lambda path: write_atomically(
            path, read_bytes(folder.path(_certificate()))
        ),
        "instance.json": lambda path: save(current.instance, path),
    }


def _compared(current: Allocation) -> tuple[dict[str, str], str | None, Letters]:
    """The earlier allocations, the one to compare with, and the letters with their changes."""
    present, folder = forms.present(), forms.session().folder
    values, history = present.snapshot.values, History(folder)
    earlier = history.earlier(values.get("previous"))
    if len(earlier) > 1 or "previous" not in values:
        earlier.pop(kept_path(current), None)
    asked = request.values.get("since")
    since = asked if asked in earlier else next(iter(earlier), None)
    previous = None
    if since is not None:
        with present.snapshot.listening(), suppress(InputError):  # It may be of other people.
            encoding = values.get("text_encoding")
            previous = load_previous(folder.path(since), current.instance, text_encoding=encoding)
    return earlier, since if previous else None, present.letters.since(previous)


def _certificate() -> str:
    present = forms.present()
    return f"{OWN}/{certificate_name(present.saved, present.snapshot.key)}"
