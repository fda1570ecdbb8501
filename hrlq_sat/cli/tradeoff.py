"""`hrlq-sat tradeoff`."""

from typing import Any

import click

from hrlq_sat.cli import options
from hrlq_sat.cli.inputs import instance_input
from hrlq_sat.cli.live import status_line
from hrlq_sat.cli.outcome import print_report, unproved_status
from hrlq_sat.cli.output import Exit, finish, json_option
from hrlq_sat.model.instance import Instance
from hrlq_sat.reports.plot import plot_format
from hrlq_sat.reports.tradeoff import tradeoff

_PLOT_SECONDS = 0.5


@click.command("tradeoff")
@options.search_options
@options.time_limit_option()
@click.option(
    "--points",
    type=click.IntRange(min=2),
    metavar="N",
    help="Stop at N points, spread evenly; by default, find them all.",
)
@click.option("--plot", metavar="FILE", help="Draw the frontier, as .svg, .png or .pdf.")
@json_option
@instance_input(passing=["words"])
def command(instance: Instance, plot: str | None, as_json: bool, **search: Any) -> None:
    """Show what placing more residents costs in envy. `solve --place N` gets any one point."""
    options.check_outputs({"--plot": plot})
    if plot is not None:
        plot_format(plot)
    search["time_limit"] = options.time_left(search["time_limit"], _PLOT_SECONDS if plot else 0)
    with status_line() as line:
        frontier = tradeoff(instance, progress=lambda part: line.show(part.headline()), **search)
    status = unproved_status(frontier.stopped) if frontier.stopped else Exit.OK
    if frontier.reason is not None:
        status = Exit.NO
    try:
        if plot is not None:
            frontier.plot(plot)
    finally:
        print_report(frontier, status, as_json)
    finish(status)
