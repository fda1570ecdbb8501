"""`hrlq-sat advise`."""

from typing import Any

import click

from hrlq_sat.cli import options
from hrlq_sat.cli.inputs import instance_input
from hrlq_sat.cli.live import status_line
from hrlq_sat.cli.outcome import print_report, unproved_status
from hrlq_sat.cli.output import Exit, finish, json_option
from hrlq_sat.model.instance import Instance
from hrlq_sat.support.limits import MAX_ADVISED_SEATS


@click.command("advise")
@click.option(
    "--seats",
    type=click.IntRange(1, MAX_ADVISED_SEATS),
    metavar="N",
    default=1,
    show_default=True,
    help="The most by which the quotas may change, in all.",
)
@click.option(
    "--options",
    type=click.IntRange(min=1),
    metavar="N",
    default=5,
    show_default=True,
    help="The most options to list.",
)
@options.search_options
@options.time_limit_option()
@options.place_option()
@options.then_option
@options.max_moves_option
@options.sat_options
@json_option
@instance_input(passing=("words", "previous", "keep_placed"))
def command(instance: Instance, as_json: bool, **search: Any) -> None:
    """Find the upper quotas to raise, or lower quotas to reduce, that help the question most."""
    from hrlq_sat.reports.advice import advise

    search["time_limit"] = options.time_left(search["time_limit"])
    with status_line() as line:
        advice = advise(instance, progress=lambda part: line.show(part.headline()), **search)
    status = Exit.OK if advice.options or advice.now else Exit.NO
    if not advice.complete:
        status = unproved_status(advice.stopped)
    print_report(advice, status, as_json)
    finish(status)
