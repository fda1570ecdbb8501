"""Step 3: see who is where and why, make a change, and solve again."""

from flask import Blueprint, abort, render_template, request
from werkzeug.wrappers import Response

from hrlq_sat.formats.edit_wording import described
from hrlq_sat.formats.edits import Edit, in_force, quota_edits, removing, without_moves
from hrlq_sat.reports import page
from hrlq_sat.reports.explain import explain
from hrlq_sat.results import overview
from hrlq_sat.results.result import Result
from hrlq_sat.support.errors import InputError
from hrlq_sat.web import forms
from hrlq_sat.web.history import History

step = Blueprint("review", __name__)

_SECONDS_TO_EXPLAIN = 0.5


@step.get("/review")
def show() -> str | Response:
    present, session = forms.present(), forms.session()
    result, allocation, words = present.result, present.allocation, present.snapshot.words
    if session.search and session.search.kind == "solve":
        return forms.go("running")
    if result is None:
        return render_template("waiting.html", step="review")
    ways = overview.sortings(result.instance, words)
    by = request.args["by"] if request.args.get("by") in ways else words.hospital.one
    return render_template(
        "review.html",
        result=result,
        allocation=allocation,
        tone=page.tone(result),
        verdict=page.verdict_of(result, words),
        question=page.question_in_words(result.question, words),
        sentences=[*map(present.snapshot.sentence, result.sentences(words))],
        summary=allocation and page.summary(allocation, result.objective, words),
        ways=ways,
        by=by,
        sections=allocation and overview.sections(allocation, words, by),
        mend=_mend(result),
        advice=session.answer("advice"),
        tradeoff=session.answer("tradeoff"),
    )


@step.get("/review/person")
def person() -> str | Response:
    present, query = forms.present(), request.args.get("name", "").strip()
    if (result := present.result) is None or (allocation := present.allocation) is None:
        return forms.go("review")
    found = overview.people_matching(allocation, query)
    if len(found) != 1:
        return render_template("found.html", allocation=allocation, found=found, query=query)
    day = allocation.days[found[0]]
    explanation = explain(
        result.instance,
        allocation.matching,
        found[0],
        objective=result.objective,
        time_limit=_SECONDS_TO_EXPLAIN,
        cost=False,
        words=present.snapshot.words,
    )
    return render_template(
        "person.html",
        allocation=allocation,
        name=found[0],
        day=day,
        explanation=explanation,
        why={own.hospital: present.snapshot.sentence(own.text) for own in explanation.hospitals},
    )


@step.get("/review/place")
def place() -> str | Response:
    present, name = forms.present(), request.args.get("name", "")
    if (allocation := present.allocation) is None:
        return forms.go("review")
    instance = allocation.instance
    is_group = name not in instance.hospitals or "group" in request.args
    quotas = (instance.groups if is_group else instance.hospitals).get(name)
    if quotas is None:
        return forms.go("review")
    hospitals = instance.members_of[name] if is_group else [name]
    # A size that was set for it goes with it.
    sizes = [e for e in in_force(present.snapshot.values, ["set_quota"]) if e.value[0] == name]
    return render_template(
        "place.html",
        allocation=allocation,
        name=name,
        quotas=quotas,
        is_group=is_group,
        hospitals=hospitals,
        withdrawal=[*(Edit("without_hospitals", own) for own in hospitals), *removing(sizes)],
    )


@step.post("/review/change")
def change() -> Response:
    """Make a change, and solve again as `how` says."""
    session, how = forms.session(), request.form.get("how", "same")
    edits = list(map(_in_its_period, forms.posted_edits()))
    if session.search:
        raise InputError("a search is running; wait for it, or stop it")
    label = described(edits, forms.present().snapshot.words)
    close = _staying_close(how)
    session.change([*edits, *close], label or "Solve again", must_load=True)
    session.start("solve", finds_fewest_moves=Edit("max_moves", 0) in close)
    return forms.go("running")


def _in_its_period(edit: Edit) -> Edit:
    """A pin replaces that of the same name, so it must name the period as well as the person."""
    allocation = forms.present().allocation
    if allocation is None or edit.name != "pin" or edit.removes or edit.value is None:
        return edit
    person, hospital = edit.value
    period = allocation.instance.origin.hospital_parts.period(str(hospital))
    return Edit("pin", [allocation.days.get(person, {}).get(period, person), hospital])


def _staying_close(how: str) -> list[Edit]:
    """Moves count from what people were told, or else from what is on the screen."""
    present, history = forms.present(), History(forms.session().folder)
    values, steps = present.snapshot.values, without_moves(present.snapshot.values)
    if how == "same":
        return []
    if how == "mend":  # It goes on with a search for the fewest moves, if one ended here.
        return [Edit("max_moves", 0)] * (present.snapshot.key in forms.session().uncapped)
    if how == "afresh":
        return [Edit("previous")]
    if how not in ("fewest", "few"):
        abort(400)
    previous = values.get("previous")
    is_told = [previous] == [kept.path for kept in history.downloads[-1:]]
    if present.allocation and not is_told:
        previous = history.keep(present.allocation).path
    if previous is None:
        return []
    return [
        Edit("previous", previous),
        Edit("then", ["moves", *steps]),
        Edit("max_moves", 0 if how == "fewest" else None),
        Edit("keep_placed", how == "fewest" or None),
    ]


def _mend(result: Result) -> list[Edit]:
    """No edit changes one hospital's quota for a type."""
    changes = result.reason.mend if result.reason else []
    if any(change.type for change in changes):
        return []
    wanted = ((c.hospital or c.group or "", c.quota, c.new) for c in changes)
    return quota_edits(result.instance, wanted)
