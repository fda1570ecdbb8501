"""`hrlq-sat explain`."""

from typing import Any

import click

from hrlq_sat.cli import options
from hrlq_sat.cli.inputs import instance_input
from hrlq_sat.cli.live import status_line
from hrlq_sat.cli.outcome import unproved_status
from hrlq_sat.cli.output import Exit, console, finish, json_option, print_json
from hrlq_sat.formats.files import load_matching
from hrlq_sat.model.instance import Instance
from hrlq_sat.reports.explain import DEFAULT_TIME_LIMIT, Explanation, explain


@click.command("explain")
@click.option("--resident", metavar="R", required=True, help="Who is asking.")
@click.option("--hospital", metavar="H", help="By default, each one that R would rather have.")
@click.option("--cost/--no-cost", default=True, help="Search for the least envy with R at H.")
@options.search_options
@options.time_limit_option(DEFAULT_TIME_LIMIT)
@options.place_option(None, "How many the search must place; by default, as many as MATCHING.")
@json_option
@instance_input("matching")
def command(
    instance: Instance, matching: str, time_limit: float | None, as_json: bool, **question: Any
) -> None:
    """Say why R did not get H in MATCHING, and what giving R that place would cost in envy."""
    places = load_matching(matching, instance)
    with status_line() as line:
        explanation = explain(
            instance,
            places,
            time_limit=options.time_left(time_limit),
            progress=lambda hospital: line.show(f"finding the cost of {hospital}"),
            **question,
        )
    status = unproved_status(explanation.stopped) if explanation.stopped else Exit.OK
    if as_json:
        print_json(explanation.to_dict())
    else:
        _show(explanation, status)
    finish(status)


def _show(explanation: Explanation, status: Exit) -> None:
    from hrlq_sat.cli.display import show_answer, show_section

    out = console()
    show_answer(out, explanation.headline(), explanation.sentences(), status)
    for finding in explanation.hospitals:
        sentences = [finding.text, finding.cost.text] if finding.cost else [finding.text]
        show_section(out, finding.hospital, sentences)
