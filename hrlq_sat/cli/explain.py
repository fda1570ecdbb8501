"""`hrlq-sat explain`."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NoReturn

import click

from hrlq_sat.cli import options
from hrlq_sat.cli.inputs import instance_input
from hrlq_sat.cli.invocation import current
from hrlq_sat.cli.live import status_line
from hrlq_sat.cli.outcome import unproved_status
from hrlq_sat.cli.output import Exit, console, finish, json_option, print_json
from hrlq_sat.cli.publishing import Outputs, write_all
from hrlq_sat.formats.matching_files import matching_format
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Previous
from hrlq_sat.reports.explain import DEFAULT_TIME_LIMIT, Explanation, explain
from hrlq_sat.reports.letters import Letters, explain_all
from hrlq_sat.results.timetable import Timetable
from hrlq_sat.results.words import Words


@click.command("explain")
@click.option("--resident", metavar="R", help="Who is asking.")
@click.option("--hospital", metavar="H", help="By default, each one that R would rather have.")
@click.option(
    "--all",
    "to_everyone",
    is_flag=True,
    help="In place of --resident: a text to send to each one, which names nobody else.",
)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    multiple=True,
    help="With --all: write a row for each resident, for a mail merge. Repeat it for several.",
)
@click.option("--cost/--no-cost", default=True, help="Search for the least envy with R at H.")
@options.search_options
@options.time_limit_option(DEFAULT_TIME_LIMIT)
@options.place_option(None, "How many the search must place; by default, as many as MATCHING.")
@options.language_option
@json_option
@instance_input("matching", passing=("words", "previous"))
def command(
    instance: Instance,
    matching: str,
    to_everyone: bool,
    output: tuple[str, ...],
    time_limit: float | None,
    words: Words,
    previous: Previous | None,
    language: str,
    as_json: bool,
    **question: Any,
) -> None:
    """Say why R did not get H in MATCHING, and what giving R that place would cost in envy."""
    _check_usage(to_everyone, output, question)
    outputs = Outputs(words, output)
    outputs.check(instance)
    allocation = options.read_allocation(matching, instance)
    instance, places = allocation.instance, allocation.matching
    seconds = options.time_left(time_limit, outputs.seconds_to_write(instance))
    if to_everyone:
        letters = explain_all(instance, places, words=words, time_limit=seconds, language=language)
        _send(letters if previous is None else letters.since(previous), output, as_json)
    with status_line() as line:
        explanation = explain(
            instance,
            places,
            time_limit=seconds,
            words=words,
            progress=lambda hospital: line.show(f"finding the cost of {hospital}"),
            **question,
        )
    status = unproved_status(explanation.stopped) if explanation.stopped else Exit.OK
    if as_json:
        print_json(explanation.to_dict())
    else:
        _show(explanation, status)
    finish(status)


def _check_usage(to_everyone: bool, output: Sequence[str], question: Mapping[str, Any]) -> None:
    if to_everyone:
        typed = {**question, "place": current().typed.get("place")}
        for name in ("resident", "hospital", "place"):
            if typed[name] is not None:
                raise click.UsageError(f"--all explains everything with no search; drop --{name}")
    elif question["resident"] is None:
        raise click.UsageError("give --resident R, or --all")
    elif output:
        raise click.UsageError("-o is for --all; --json prints one explanation")


def _send(letters: Letters, paths: Sequence[str], as_json: bool) -> NoReturn:
    if as_json or "json" in map(matching_format, paths):
        letters = letters.with_chains()
    status = unproved_status(letters.stopped) if letters.stopped else Exit.OK
    try:
        write_all([partial(letters.save, path) for path in paths])
    finally:
        if as_json:
            print_json(letters.to_dict())
        else:
            _show_letters(letters, status, are_saved=bool(paths))
    finish(status)


def _show_letters(letters: Letters, status: Exit, are_saved: bool) -> None:
    from hrlq_sat.cli.display import ROWS_SHOWN, show_answer, show_section

    out = console()
    show_answer(out, letters.headline(), letters.sentences(), status)
    if not are_saved:
        allocation = letters.allocation
        people = Timetable(allocation.instance.origin, allocation.days.values())
        for name, letter in zip(
            people.people(allocation.label), letters.letters[:ROWS_SHOWN], strict=False
        ):
            show_section(out, str(name), [letter.text])
        out.print("\n-o FILE writes them all, for a mail merge.", style="dim")


def _show(explanation: Explanation, status: Exit) -> None:
    from hrlq_sat.cli.display import show_answer, show_section

    out = console()
    show_answer(out, explanation.headline(), explanation.sentences(), status)
    for finding in explanation.hospitals:
        sentences = [finding.text, finding.cost.text] if finding.cost else [finding.text]
        show_section(out, finding.hospital, sentences)
