"""Step 1: add the tables, see how they are read, and settle every doubt."""

import re
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any

from flask import Blueprint, abort, render_template, request, send_file
from werkzeug.wrappers import Response

from hrlq_sat.formats.edit_wording import OPTION_TITLES, described
from hrlq_sat.formats.edits import Edit, applied
from hrlq_sat.formats.file_roles import ENDINGS, filled_sheets, suggested_edits
from hrlq_sat.formats.remedies import Message
from hrlq_sat.formats.settings import KINDS, files_in
from hrlq_sat.formats.table_forms import (
    INPUTS,
    file_edits,
    replacing,
    roles_of_files,
    table_forms,
)
from hrlq_sat.formats.table_plans import UnknownName
from hrlq_sat.reports.page import size_in_words
from hrlq_sat.results import overview
from hrlq_sat.results.words import parse_words
from hrlq_sat.support.errors import InputError, shown
from hrlq_sat.web import forms, starters
from hrlq_sat.web.folder import NEW_SETTINGS, SETTINGS, Folder, plain_file_name

step = Blueprint("tables", __name__)

READING_CHOICES = {
    "values": "Numbers",
    "rankings_values": "Numbers in the rankings",
    "choices_layout": "Layout of the choices",
    "rankings_layout": "Layout of the rankings",
    "match_names": "Labels",
}
_MOST_FILES_GUESSED = 8
_COPY_NUMBER = re.compile(r" ?\(\d+\)(?=\.\w+$)")
_LEAVING_OUT = {"resident": "without_residents", "hospital": "without_hospitals"}


@step.get("/tables")
def show() -> str:
    snapshot, folder = forms.present().snapshot, forms.session().folder
    plans, roles = snapshot.plans, roles_of_files(snapshot.values)
    if not folder.has(SETTINGS):
        roles = _suggested_roles(folder)
    instance = snapshot.settings and snapshot.settings.instance
    unknown = [name for plan in plans for name in plan.unknown_names]
    problems = _messages([*snapshot.problems, *(text for plan in plans for text in plan.problems)])
    warnings = _messages([*snapshot.warnings, *(text for plan in plans for text in plan.warnings)])
    names = {plan.table: plan.names for plan in plans if plan.names}
    return render_template(
        "tables.html",
        files={name: roles.get(name, []) for name in [*roles, *folder.tables()]},
        inputs=INPUTS,
        endings=ENDINGS,
        examples=starters.EXAMPLES,
        tables=table_forms(plans, snapshot.values),
        problems=[message for message in problems if not _is_only_about(unknown, message)],
        unknown=unknown,
        places_of_unknown=[message for message in problems if _is_only_about(unknown, message)],
        warnings=warnings,
        notes=_messages(snapshot.notes),
        known={"resident": names.get("choices", ()), "hospital": names.get("quotas", ())},
        size=instance and size_in_words(instance, snapshot.words),
        silent=overview.without_choices(instance) if instance else [],
        unmarked=overview.without_marks(instance) if instance else [],
        leaving_out=lambda people: [Edit("without_residents", name) for name in people],
        reading_choices=READING_CHOICES,
        other_keywords=[name for name in KINDS if name not in (*INPUTS, "words")],
    )


@step.post("/tables/add")
def add() -> Response:
    session, values = forms.session(), forms.present().snapshot.values
    edits, names = list[Edit](), []
    for upload in filter(lambda upload: upload.filename, request.files.getlist("files")):
        dropped = plain_file_name(upload.filename or "")
        if not dropped.lower().endswith(ENDINGS):
            forms.tell(f"{shown(dropped)} is no table; save it as .xlsx or .csv", "bad")
            continue
        name, now = session.folder.add(dropped, upload.read()), applied(values, edits)
        used = roles_of_files(now)
        older = [path for path in used if path not in names and _is_a_version_of(dropped, path)]
        if name in used:
            forms.tell(f"{name} is in use already.")
        elif older:
            edits += replacing(now, older[-1], name)
            forms.tell(f"{name} is now read in place of {older[-1]}, which is left as it was.")
            edits += _newly_filled(now, older[-1], name)
        else:
            edits += (own := suggested_edits(now, name, session.folder.path(name)))
            if not own:
                forms.tell(f"{name} is not used yet. Say under “Files” what it holds.", "warn")
            elif beside := files_in(now, [own[0].name]):
                replace = "If it is to replace that, mark the older file as not used."
                forms.tell(f"{name} is read together with {', '.join(beside)}. {replace}", "warn")
        names.append(name)
    if "lottery" in values.keys() - applied(values, edits).keys():
        forms.tell("Priority now comes from the marks or rankings, and not by lottery.", "warn")
    if names:
        session.change(edits, f"Add {', '.join(names)}")
        forms.tell(f"Added {', '.join(names)}. Check under “Files” what each is taken to hold.")
    return forms.go("tables")


@step.post("/tables/example")
def example() -> Response:
    session, name = forms.session(), request.form["example"]
    if name not in starters.EXAMPLES:
        abort(404)
    session.begin(starters.copy_example(name, session.folder), "Start from an example")
    return forms.go("tables")


@step.post("/tables/afresh")
def afresh() -> Response:
    forms.session().begin(NEW_SETTINGS, "Start again")
    forms.tell("The settings are new. No table was deleted, and Undo brings the old ones back.")
    return forms.go("tables")


@step.get("/template.xlsx")
def template() -> Response:
    content = starters.blank_workbook()
    data = content.encode() if isinstance(content, str) else content
    return send_file(BytesIO(data), as_attachment=True, download_name="template.xlsx")


@step.post("/tables/files")
def files() -> Response:
    values, edits = forms.present().snapshot.values, list[Edit]()
    had = roles_of_files(values)
    for name, text in zip(request.form.getlist("file"), request.form.getlist("role"), strict=False):
        if (roles := text.split()) != had.get(name, []):
            edits += file_edits(applied(values, edits), name, roles)
    return _changed(edits, "Say what the files hold")


@step.post("/tables/columns")
def columns() -> Response:
    snapshot = forms.present().snapshot
    tables = dict(enumerate(table_forms(snapshot.plans, snapshot.values)))
    table = tables.get(index := forms.whole_number(request.form["table"])) or abort(404)
    wanted = {n: request.form[f"role-{n}"] for n in table.roles if f"role-{n}" in request.form}
    carried = [number for number in wanted if f"carry-{index}-{number}" in request.form]
    return _changed(table.edits(wanted, carried), f"Say what the {table.plan.table}' columns hold")


@step.post("/tables/names")
def match_names() -> Response:
    unknown = [name for plan in forms.present().snapshot.plans for name in plan.unknown_names]
    edits = []
    for index, own in enumerate(unknown):
        meant = request.form.get(f"meant-{index}", "").strip()
        if f"leave-{index}" in request.form and own.role in _LEAVING_OUT:
            edits.append(Edit(_LEAVING_OUT[own.role], own.name))
        elif meant and meant != own.name:
            edits.append(Edit("rename", [own.name, meant]))
    return _changed(edits, "Match the unknown names")


@step.post("/tables/priority")
def priority() -> Response:
    if request.form["priority"] == "indifferent":
        return _changed([Edit("indifferent", True)])
    if (seed := forms.number_field("lottery")) is None:
        raise InputError("a lottery needs a number; any will do, such as this year's")
    return _changed([Edit("lottery", seed)])


@step.post("/tables/periods")
def periods() -> Response:
    names = filter(None, map(str.strip, request.form["periods"].splitlines()))
    edits = [Edit("periods"), *(Edit("periods", name) for name in names)]
    repeats = ("allow_repeats" in request.form and len(edits) > 1) or None
    return _changed([*edits, *forms.differing({"allow_repeats": repeats})], "Set the periods")


@step.post("/tables/words")
def words() -> Response:
    chosen = [word.replace(",", " ").strip() for word in request.form.getlist("word")]
    return _changed(forms.differing({"words": parse_words([*filter(None, chosen)]).as_option()}))


@step.post("/tables/reading")
def reading() -> Response:
    wanted = {name: request.form.get(name) or None for name in (*READING_CHOICES, "text_encoding")}
    if any(wanted[name] not in (None, *OPTION_TITLES[name]) for name in READING_CHOICES):
        abort(400)
    return _changed(forms.differing(wanted), "Change how the tables are read")


def _newly_filled(values: dict[str, Any], old: str, new: str) -> list[Edit]:
    """Use the sheets of a workbook that were empty in its older version."""
    folder = forms.session().folder
    had = {*values, *(filled_sheets(folder.path(old)) if folder.has(old) else ())}
    edits = [Edit(role, new) for role in filled_sheets(folder.path(new)) if role not in had]
    if edits:
        forms.tell(f"It has more now: {described(edits, forms.present().snapshot.words)}.", "warn")
    return edits


def _suggested_roles(folder: Folder) -> dict[str, list[str]]:
    """For a folder that has tables and no settings yet, unless it is full of other things."""
    values: dict[str, Any] = {}
    for name in names if len(names := folder.tables()) <= _MOST_FILES_GUESSED else ():
        values = applied(values, suggested_edits(values, name, folder.path(name)))
    return roles_of_files(values)


def _changed(edits: Sequence[Edit], label: str = "") -> Response:
    forms.session().change(edits, label)
    forms.tell("Saved." if edits else "Nothing was different.")
    return forms.go("tables")


def _messages(texts: Iterable[str]) -> list[Message]:
    return list(map(forms.present().snapshot.message, dict.fromkeys(texts)))


def _is_only_about(unknown: Sequence[UnknownName], message: Message) -> bool:
    """Whether the form for unknown names has all its remedies."""
    has_others = message.readings or message.mentions - {"rename", *_LEAVING_OUT.values()}
    is_named = any(f"{shown(own.name)}; " in message.text for own in unknown)
    return is_named and not has_others


def _is_a_version_of(dropped: str, path: str) -> bool:
    """`marks (2).csv` is a version of `marks.csv`, as the folder and most browsers number them."""
    new, old = (_COPY_NUMBER.sub("", plain_file_name(name)).casefold() for name in (dropped, path))
    return new == old
