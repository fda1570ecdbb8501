"""The files that a command sends out: checked before the search, and written after it."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import click

from hrlq_sat.cli.inputs import READING_OPTIONS
from hrlq_sat.cli.invocation import current
from hrlq_sat.cli.options import check_outputs
from hrlq_sat.cli.output import tell
from hrlq_sat.formats.matching_files import (
    check_holds_sheets,
    matching_format,
    save_matching,
    save_rosters,
)
from hrlq_sat.formats.options import flag
from hrlq_sat.model.instance import Instance
from hrlq_sat.results.allocation import Allocation
from hrlq_sat.results.result import Decision, Result
from hrlq_sat.results.roster_sheets import sheet_titles
from hrlq_sat.results.words import Words
from hrlq_sat.support.errors import InputError

# What to keep back from a time limit: a generous estimate of the time that writing takes.
_SECONDS_PER_CELL = {"json": 1e-6, "csv": 2e-6, "tsv": 2e-6, "xlsx": 9e-6, "ods": 4e-6}
_PRINTING_SECONDS_PER_PAIR = 5e-7
_ORIGIN_SECONDS_PER_PAIR = 1e-6
_REPORT_SECONDS_PER_PAIR = 8e-7
_GROUP_CASES_SECONDS_PER_PAIR = 3e-6
_REPORT_SECONDS_PER_CELL = 4e-6
_COLUMNS_OF_A_MATCHING, _COLUMNS_OF_ROSTERS = 4, 8


@dataclass(frozen=True)
class Outputs:
    words: Words
    matchings: Sequence[str] = ()
    rosters: str | None = None
    report: str | None = None
    title: str | None = None
    certificate: str | None = None
    rosters_by: str | None = None
    settings: str | None = None

    def check(self, instance: Instance) -> None:
        check_outputs(
            {
                "-o": self.matchings,
                "--certificate": self.certificate,
                "--rosters": self.rosters,
                "--report": self.report,
                "--save-settings": self.settings,
            }
        )
        if self.rosters_by is not None:
            if self.rosters is None:
                raise click.UsageError("--rosters-by is for the rosters; give --rosters FILE")
            check_holds_sheets(self.rosters)
            sheet_titles(instance, self.words, self.rosters_by)
        if "title" in current().typed and self.settings is None and self.report is None:
            tell("--title is for the report, and there is no --report", "warning", "yellow")

    def seconds_to_write(self, instance: Instance) -> float:
        """An estimate, with the printing."""
        carried = sum(len(next(iter(named.values()), ())) for named in instance.details.values())
        tables = [(path, _COLUMNS_OF_A_MATCHING) for path in self.matchings]
        tables += [(self.rosters, _COLUMNS_OF_ROSTERS)] if self.rosters else []
        per_resident = sum(_SECONDS_PER_CELL[matching_format(p)] * (n + carried) for p, n in tables)
        per_pair = _PRINTING_SECONDS_PER_PAIR
        if instance.origin.choices or instance.origin.rankings:
            per_pair += _ORIGIN_SECONDS_PER_PAIR
        # Printing passes over the last ties, which last resorts make long.
        last_ties = sum(len(ranking[-1]) - 1 for ranking in instance.residents.values() if ranking)
        saved = per_pair * last_ties
        if self.report:
            per_resident += _REPORT_SECONDS_PER_CELL * (_COLUMNS_OF_A_MATCHING + carried)
            per_pair += _REPORT_SECONDS_PER_PAIR + _GROUP_CASES_SECONDS_PER_PAIR * bool(
                instance.groups
            )
        return per_resident * len(instance.residents) + per_pair * instance.pair_count - saved

    def write(self, subject: Result | Decision | Allocation) -> None:
        has_matching = isinstance(subject, Allocation) or subject.matching is not None
        writers: list[Callable[[], None]] = []
        if self.settings is not None:
            writers.append(partial(current().save, self.settings))
        if self.certificate is not None and not isinstance(subject, Allocation):
            from hrlq_sat.certificates.writing import save_certificate

            writers.append(partial(save_certificate, subject.certificate, self.certificate))
        for path in self.matchings:
            if has_matching or matching_format(path) == "json":
                writers.append(partial(save_matching, subject, path, words=self.words))
            else:
                _tell_of_no_matching(path)
        if self.rosters is not None and has_matching:
            rosters = partial(save_rosters, words=self.words, by=self.rosters_by)
            writers.append(partial(rosters, subject, self.rosters))
        elif self.rosters is not None:
            _tell_of_no_matching(self.rosters)
        if self.report is not None:
            from hrlq_sat.reports.page import write_report

            page = partial(write_report, title=self.title, words=self.words)
            writers.append(partial(page, subject, self.report, commands=self._commands()))
        write_all(writers)

    def _commands(self) -> list[str]:
        """How a reader of the report can check it, with the files as they were named here."""
        files = current().files
        if click.get_current_context().command.name == "check":
            return [_command("check", *files)]
        commands = [_command("verify", *files, self.certificate)] if self.certificate else []
        return commands + [_command("check", *files, path) for path in self.matchings[:1]]


def write_all(writers: Sequence[Callable[[], None]]) -> None:
    """One file that cannot be written does not cost the others."""
    errors = []
    for write in writers:
        try:
            write()
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError(errors)


def _tell_of_no_matching(path: str) -> None:
    fate = "is left as it was" if Path(path).exists() else "was not written"
    tell(f"there is no matching, so {path} {fate}", "warning", "yellow")


def _command(name: str, *files: str) -> str:
    """Another command, which reads the instance just as this one did."""
    invocation, line = current(), ["hrlq-sat", name, *files]
    idle = ["words"] if invocation.settings.get("keep_placed") else ["words", "previous"]
    for option, (settings, _) in READING_OPTIONS.items():
        if option in invocation.typed and option not in idle:
            value = invocation.typed[option]
            for one in value if settings.get("multiple") else [value]:
                values = () if one is True else one if isinstance(one, tuple) else [one]
                line += [flag(option), *map(str, values)]
    return shlex.join(line)
