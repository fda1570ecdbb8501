"""The options that several commands share, and the checks made before a long search."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import click

from hrlq_sat.cli.clock import seconds_running
from hrlq_sat.cli.invocation import current
from hrlq_sat.engines.options import DEFAULT_THREADS
from hrlq_sat.formats.matching_files import check_matching_path
from hrlq_sat.formats.settings import ENGINES, LANGUAGES
from hrlq_sat.model.instance import Instance
from hrlq_sat.model.measures import Then
from hrlq_sat.model.objectives import Objective
from hrlq_sat.model.question import parse_place
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.files import check_writable

_Command = TypeVar("_Command", bound=Callable[..., Any])

_TABLE_FLAGS = ("-o", "--rosters")
"""Their files' extensions choose a format."""


def _seconds(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    if value is not None and (math.isnan(value) or value < 0):
        raise click.BadParameter("give a number of seconds, 0 or more")
    return None if value == math.inf else value


def parsed_by(parse: Callable[[str], object]) -> Callable[..., object]:
    def callback(ctx: click.Context, param: click.Parameter, value: str | None) -> object:
        try:
            return None if value is None else parse(value)
        except InputError as error:
            raise click.BadParameter(str(error)) from None

    return callback


def time_limit_option(default: float | None = None) -> Callable[[_Command], _Command]:
    return click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        default=default,
        show_default=True,
        callback=_seconds,
        help="Stop this long after the command began, with the best so far.",
    )


def place_option(
    default: str | None = "any", help: str = "How many residents to place, before envy counts."
) -> Callable[[_Command], _Command]:
    return click.option(
        "--place",
        metavar="any|max|all|N",
        default=default,
        show_default=True,
        callback=parsed_by(parse_place),
        help=help,
    )


then_option = click.option(
    "--then",
    type=click.Choice([then.value for then in Then]),
    multiple=True,
    help="How to choose among the least-envy matchings. Repeat it to apply several, in order.",
)
max_moves_option = click.option(
    "--max-moves",
    type=click.IntRange(min=0),
    metavar="N",
    help="The most residents who may lose or change the place that they had in --previous.",
)
language_option = click.option(
    "--language",
    metavar="CODE|FILE",
    default=LANGUAGES[0],
    help=f"The language of the letters: {', '.join(LANGUAGES)}, or an edited catalogue.",
)
save_settings_option = click.option(
    "--save-settings",
    metavar="FILE.toml",
    help="Write these flags to a file that every command takes in place of INSTANCE.",
)
output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    multiple=True,
    help="Write the matching, in the format of the extension. Repeat it for several.",
)
certificate_option = click.option(
    "--certificate", metavar="FILE", help="Write the evidence that `verify` checks."
)


def report_options(command: _Command) -> _Command:
    """--rosters, --rosters-by, --report and --title."""
    for flag, metavar, text in (
        ("--title", "TEXT", "The report's title."),
        ("--report", "FILE.html", "Write one self-contained page to send on."),
        ("--rosters-by", "WHAT", "A sheet for each hospital, group, or value of a carried column."),
        ("--rosters", "FILE", "Write each hospital with its quotas, its load and its residents."),
    ):
        command = click.option(flag, metavar=metavar, help=text)(command)
    return command


def search_options(command: _Command) -> _Command:
    """--objective, --engine, --seed and --threads."""
    command = click.option(
        "--threads",
        type=click.IntRange(min=1),
        metavar="N",
        default=DEFAULT_THREADS,
        show_default=True,
        help="How many the default engine uses.",
    )(command)
    command = click.option(
        "--seed",
        type=click.IntRange(min=0),
        metavar="N",
        default=0,
        show_default=True,
        help="Makes the search repeatable.",
    )(command)
    command = click.option(
        "--engine",
        type=click.Choice(ENGINES),
        default="auto",
        show_default=True,
        help="How to search; all are exact.",
    )(command)
    return click.option(
        "--objective",
        type=click.Choice([objective.value for objective in Objective]),
        default=Objective.ENVY_PAIRS.value,
        show_default=True,
        help="What to count.",
    )(command)


def sat_options(command: _Command) -> _Command:
    """--sat-solver and --cardinality."""
    command = click.option(
        "--cardinality", metavar="NAME", help="The CNF's cardinality encoding, such as seqcounter."
    )(command)
    return click.option(
        "--sat-solver", metavar="NAME", help="The PySAT solver, such as cadical195 or glucose4."
    )(command)


def read_allocation(path: str, instance: Instance) -> Allocation:
    from hrlq_sat.formats.allocations import load_allocation

    return load_allocation(path, instance, text_encoding=current().settings.get("text_encoding"))


def check_language(language: str) -> None:
    """For a command that writes no letter, and only saves the language with its settings."""
    if "language" in current().typed and language not in LANGUAGES:
        from hrlq_sat.reports.catalogue import Catalogue

        Catalogue(language, current().words)


def time_left(time_limit: float | None, reserve: float = 0.0) -> float | None:
    """What is left of the limit after reading the input, less the seconds kept for writing."""
    return None if time_limit is None else max(time_limit - seconds_running() - reserve, 0.0)


def check_outputs(paths: Mapping[str, str | Sequence[str] | None]) -> None:
    """Refuse, by flag, an output that cannot be written or would replace an input or another."""
    invocation = current()
    taken = {os.path.realpath(path): "an input" for path in invocation.inputs}
    for flag, given in paths.items():
        for path in [given] if isinstance(given, str) else given or ():
            if path in ("", "-"):
                raise InputError(f"{flag} needs a file's name; --json prints to standard output")
            (check_matching_path if flag in _TABLE_FLAGS else check_writable)(path)
            target = os.path.realpath(path)
            if flag == "--save-settings":
                invocation.check_saveable()
            is_update = flag == "--save-settings" and invocation.is_its_settings_file(path)
            if target in taken and not is_update:
                problem = f"{flag} would overwrite {taken[target]}; choose another name"
                raise InputError(problem, path)
            taken[target] = f"the file of {flag}"
