"""`hrlq-sat check`."""

import click

from hrlq_sat.cli import options
from hrlq_sat.cli.inputs import instance_input
from hrlq_sat.cli.output import Exit, console, finish, json_option, print_json
from hrlq_sat.cli.publishing import Outputs
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Previous
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.changes import changes_as_dict
from hrlq_sat.results.listing import Listing
from hrlq_sat.results.wording import audit_headline, audit_sentences, violations
from hrlq_sat.results.words import Words


@click.command("check")
@click.option("--all", "in_full", is_flag=True, help="List every violation and blocking pair.")
@options.report_options
@json_option
@instance_input("matching", passing=("words", "previous"))
def command(
    instance: Instance,
    matching: str,
    in_full: bool,
    previous: Previous | None,
    rosters: str | None,
    rosters_by: str | None,
    report: str | None,
    title: str | None,
    words: Words,
    as_json: bool,
) -> None:
    """Judge any matching by the definitions. The exit status says whether it is feasible."""
    outputs = Outputs(words, (), rosters, report, title, rosters_by=rosters_by)
    outputs.check(instance)
    read = options.read_allocation(matching, instance)
    allocation = Allocation(read.instance, read.matching, previous)
    status = Exit.OK if allocation.audit.feasible else Exit.NO
    try:
        outputs.write(allocation)
    finally:
        if as_json:
            changes = {} if previous is None else {"changes": changes_as_dict(allocation.changes)}
            print_json(allocation.audit.to_dict() | changes)
        else:
            _show(allocation, words, status, in_full)
    finish(status)


def _show(allocation: Allocation, words: Words, status: Exit, in_full: bool) -> None:
    from hrlq_sat.cli.display import ROWS_SHOWN, show_answer, show_loads, show_table

    out, most = console(), None if in_full else ROWS_SHOWN
    show_answer(out, audit_headline(allocation), audit_sentences(allocation, words), status)
    for table in (
        Listing("Violations", ["what is wrong"], [[v] for v in violations(allocation, words)]),
        allocation.moves(words, allocation.label),
        allocation.envy(words, free_seats=in_full, most=most, label=allocation.label),
    ):
        show_table(out, table, most, "--all lists them")
    show_loads(out, allocation, words)
