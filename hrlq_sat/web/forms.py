"""What every view shares: the request's state, the edits in a form, and the way back."""

import json
from collections.abc import Iterable
from typing import Any, cast

from flask import g, redirect, request
from werkzeug.wrappers import Response

from hrlq_sat.formats.edits import Edit
from hrlq_sat.formats.options import ROWS
from hrlq_sat.formats.settings import KINDS
from hrlq_sat.support.errors import InputError, shown
from hrlq_sat.web.session import Present, Session

_MOST_DIGITS = 18


def session() -> Session:
    return cast(Session, g.session)


def present() -> Present:
    """As it was when the request began."""
    return cast(Present, g.present)


def tell(text: str, tone: str = "good") -> None:
    session().notices.append((tone, text))


def go(place: str) -> Response:
    """To a path of this page, whatever `place` holds."""
    return redirect(f"{request.script_root}/{''.join(filter(str.isprintable, place))}", 303)


def go_back() -> Response:
    return go(request.form.get("back", ""))


def as_json(edits: Iterable[Edit]) -> str:
    """For the value of a button."""
    return json.dumps(list(edits))


def posted_edits() -> list[Edit]:
    """Those of the button that was pressed: its own, or one made of the fields that it names."""
    if (name := request.form.get("row")) in KINDS:
        texts, fields = request.form.getlist(name), ROWS.get(name, ("NAME",))
        if len(texts) != len(fields) or not all(map(str.strip, texts)):
            raise InputError("fill in every field")
        values = [
            whole_number(text) if field in ("LOWER", "UPPER") else text
            for field, text in zip(fields, texts, strict=True)
        ]
        return [Edit(name, values if name in ROWS else values[0])]
    try:
        edits = [Edit(*edit) for edit in json.loads(request.form.get("edits", "[]"))]
        if all(map(_is_sound, edits)):
            return edits
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise InputError("that change was not understood; reload the page")


def whole_number(text: str) -> int:
    if not text.strip().isdecimal() or len(text) > _MOST_DIGITS:
        raise InputError(f"{shown(text)} is not a whole number; give 0 or more")
    return int(text)


def number_field(name: str) -> int | None:
    """None for a blank."""
    text = request.form.get(name, "").strip()
    return whole_number(text) if text else None


def differing(wanted: dict[str, Any], defaults: dict[str, Any] | None = None) -> list[Edit]:
    """The edits that give keywords these values, where they have others now."""
    values = (defaults or {}) | present().snapshot.values
    now = {name: None if value is False else value for name, value in values.items()}
    return [Edit(name, value) for name, value in wanted.items() if value != now.get(name)]


def _is_sound(edit: Edit) -> bool:
    items = edit.value if edit.name == "then" else [edit.value]
    return edit.name in KINDS and (edit.value is None or all(map(KINDS[edit.name].accepts, items)))
