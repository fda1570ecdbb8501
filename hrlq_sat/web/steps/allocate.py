"""Step 2: put the question, and watch the search."""

from typing import Any

from flask import Blueprint, abort, render_template, request
from werkzeug.wrappers import Response

from hrlq_sat.formats.edits import without_moves
from hrlq_sat.reports.page import rules_in_words, size_in_words
from hrlq_sat.results import asking, overview
from hrlq_sat.support.errors import InputError
from hrlq_sat.web import forms
from hrlq_sat.web.history import History
from hrlq_sat.web.searches import CALLS

step = Blueprint("allocate", __name__)

_DEFAULTS = {"place": "any", "objective": "envy-pairs", "then": []}
_ENDS_AT = {"solve": "review", "advice": "review#advice", "tradeoff": "review#tradeoff"}


@step.get("/allocate")
def show() -> str | Response:
    snapshot, session = forms.present().snapshot, forms.session()
    if session.search:
        return forms.go("running")
    if (question := snapshot.question) is None:
        return render_template("waiting.html", step="allocate")
    instance, words, history = question.instance, snapshot.words, History(session.folder)
    earlier = history.earlier(snapshot.values.get("previous"))
    for kept in history.latest:
        earlier.setdefault(kept.path, f"the last allocation, of {kept.time}")
    return render_template(
        "allocate.html",
        instance=instance,
        asked=_DEFAULTS | snapshot.values,
        size=size_in_words(instance, words),
        rules=rules_in_words(instance, words),
        demand=overview.demand(instance),
        people=instance.origin.resident_parts.by_whole(instance.residents),
        earlier=earlier,
    )


@step.post("/allocate")
def run() -> Response:
    form, session, values = request.form, forms.session(), forms.present().snapshot.values
    previous = form.get("previous") or None
    fewest = previous is not None and "fewest" in form
    wanted: dict[str, Any] = {
        "place": forms.number_field("least") if form["place"] == "least" else form["place"],
        "objective": form["objective"],
        "last_resort": form.get("last_resort") or None,
        "previous": previous,
        "max_moves": 0 if fewest else previous and forms.number_field("max_moves"),
        "keep_placed": (previous and "keep_placed" in form) or None,
        "break_ties": forms.number_field("break_ties"),
    }
    if wanted["place"] is None:
        raise InputError("say how many to place at least")
    if form.get("time_limit") != str(values.get("time_limit")):  # It need not be whole there.
        wanted["time_limit"] = forms.number_field("time_limit")
    steps = form["then"].split()
    if steps != without_moves(values) or bool(previous) != ("previous" in values):
        wanted["then"] = ["moves"] * bool(previous) + steps
    edits = forms.differing(wanted, _DEFAULTS)
    session.change(edits, "Change the question", must_load=True)
    session.start("solve", finds_fewest_moves=fewest)
    return forms.go("running")


@step.post("/search")
def search() -> Response:
    if (kind := request.form["kind"]) not in CALLS:
        abort(404)
    arguments = {"seats": forms.number_field("seats") or 1} if kind == "advice" else {}
    forms.session().start(kind, False, **arguments)
    return forms.go(f"running?kind={kind}")


@step.get("/running")
def running() -> str | Response:
    search, question = forms.session().search, forms.present().snapshot.question
    if search is None or question is None:
        return forms.go(_ENDS_AT.get(request.args.get("kind", ""), "review"))
    titles = asking.stage_titles(question)
    return render_template("running.html", search=search, titles=titles)


@step.post("/stop")
def stop() -> Response:
    if search := forms.session().search:
        search.stop()
    return forms.go_back()
