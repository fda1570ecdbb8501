"""The Flask application: the steps, and what holds for every request."""

import logging
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Blueprint, Flask, g, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.wrappers import Response

from hrlq_sat.formats import edit_wording
from hrlq_sat.formats.edits import Edit, in_force, removing
from hrlq_sat.results.timetable import counting
from hrlq_sat.results.words import capital, count, some_of
from hrlq_sat.support import limits
from hrlq_sat.support.errors import InputError
from hrlq_sat.web import forms
from hrlq_sat.web.guard import HEADERS, guarded
from hrlq_sat.web.history import History
from hrlq_sat.web.session import Session
from hrlq_sat.web.snapshot import problems_of
from hrlq_sat.web.steps import allocate, review, send, tables

_MOST_PROBLEMS_TOLD = 5
_ANY_REVISION = ("allocate.stop",)
_OUT_OF_DATE = (
    "Nothing was changed or downloaded",
    "The tables, the settings or the result have changed since this page was drawn: in another "
    "tab, or outside the page. Look at how things stand now, and try again.",
)

common = Blueprint("common", __name__)


def create_app(session: Session, token: str, port: int) -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = limits.MAX_FILE_BYTES
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters |= {"number": "{:,}".format, "capital": capital, "edits": forms.as_json}
    app.jinja_env.filters["merged"] = _merged
    app.jinja_env.globals |= {
        "removing": removing,
        "Edit": Edit,
        "count": count,
        "some_of": some_of,
    }
    app.jinja_env.globals |= {"wording": edit_wording, "in_force": in_force}
    for blueprint in (common, tables.step, allocate.step, review.step, send.step):
        app.register_blueprint(blueprint)
    answer = app.wsgi_app

    def in_turn(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with session.lock:
            return answer(environ | {"hrlq_sat.session": session}, start_response)

    app.wsgi_app = guarded(in_turn, token, port)  # type: ignore[assignment, method-assign]
    return app


@common.before_app_request
def _check_revision() -> tuple[str, int] | None:
    if request.endpoint == "static":
        return None
    g.session = request.environ["hrlq_sat.session"]
    g.present = forms.session().present()
    is_checked = request.method == "POST" and request.endpoint not in (None, *_ANY_REVISION)
    if is_checked and request.form.get("revision") != forms.present().revision:
        return _apology(*_OUT_OF_DATE, 409)
    return None


@common.after_app_request
def _add_headers(response: Response) -> Response:
    response.headers.update(HEADERS)
    return response


@common.app_context_processor
def _shared_by_templates() -> dict[str, Any]:
    if "present" not in g:
        return {}
    session, present = forms.session(), forms.present()
    snapshot, settings = present.snapshot, present.snapshot.settings

    def take_notices() -> list[tuple[str, str]]:
        """Only a fault is in the library's words."""
        notices, session.notices = session.notices, []
        return [(tone, snapshot.message(t).text if tone == "bad" else t) for tone, t in notices]

    words = snapshot.words
    return {
        "session": session,
        "present": present,
        "snapshot": snapshot,
        "values": snapshot.values,
        "words": words,
        "unit": (counting(words, settings.instance.origin) if settings else words).resident,
        "take_notices": take_notices,
        "downloads": History(session.folder).downloads,
        "here": request.full_path.removeprefix("/").removesuffix("?"),
    }


@common.get("/")
def start() -> Response:
    if forms.session().search:
        return forms.go("running")
    return forms.go("review" if forms.present().result else "tables")


@common.get("/revision")
def revision() -> dict[str, str]:
    """An open tab asks this, so that it never goes on showing what is out of date."""
    return {"revision": forms.present().revision}


@common.post("/change")
def change() -> Response:
    edits, snapshot = forms.posted_edits(), forms.present().snapshot
    forms.session().change(edits, must_load="row" in request.form and snapshot.key is not None)
    forms.tell(f"Done: {edit_wording.described(edits, snapshot.words)}.")
    return forms.go_back()


@common.post("/undo")
def undo() -> Response:
    forms.tell(forms.session().undo())
    return forms.go_back()


@common.app_errorhandler(InputError)
def _refuse(error: InputError) -> Response | tuple[str, int]:
    problems = problems_of(error)[:_MOST_PROBLEMS_TOLD]
    if request.method != "POST":
        said = (forms.present().snapshot.message(problem).text for problem in problems)
        return _apology("That cannot be shown", "; ".join(said), 400)
    for problem in problems:
        forms.tell(problem, "bad")
    return forms.go_back()


@common.app_errorhandler(Exception)
def _apologise(error: Exception) -> tuple[str, int]:
    if isinstance(error, RequestEntityTooLarge):
        most = f"At most {limits.MAX_FILE_BYTES / 2**20:g} MiB can be added at once."
        return _apology("That is too large", f"{most} Check that it is the right file.", 413)
    if isinstance(error, HTTPException):
        return _apology("There is no such page", "It may be from before a change.", error.code)
    logging.getLogger("hrlq_sat").error("the page failed, which is a bug: %r", error)
    told = f"Your tables are untouched. Please report this, with what you did: {error!r}"
    return _apology("Something went wrong in hrlq-sat", told, 500)


def _merged(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    """A value of None takes its key away."""
    return {key: value for key, value in (first | second).items() if value is not None}


def _apology(title: str, text: str, status: int | None) -> tuple[str, int]:
    return render_template("apology.html", title=title, text=text), status or 400
