"""The `hrlq-sat` command: loads one subcommand, and turns whatever ends it into an exit status."""

import io
import logging
import os
import signal
import sys
import threading
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from typing import Any

import click

from hrlq_sat.cli.clock import start_clock
from hrlq_sat.cli.output import Exit, finish, tell
from hrlq_sat.support.errors import EngineError, HrlqError, InputWarning
from hrlq_sat.support.version import __version__

# The summaries live here so that `--help` imports no command.
_COMMANDS = {
    "serve": "Make an allocation in the browser, from tables to letters.",
    "solve": "Find a feasible matching with the least envy.",
    "decide": "Is there a feasible matching with at most K envy?",
    "check": "List a matching's quota violations, envy and blocking pairs.",
    "explain": "Say why a resident did not get a hospital, or write to them all.",
    "catalogue": "Copy the letters' sentences, to edit or translate them.",
    "tradeoff": "Show the least envy for each number of residents placed.",
    "advise": "Find which quotas to change, to place more or leave less envy.",
    "compare": "Set the least-envy matching beside other mechanisms.",
    "verify": "Check a certificate, without trusting any engine.",
    "convert": "Rewrite an instance in another format.",
    "generate": "Make a random instance.",
    "encode": "Write an instance as DIMACS, WCNF or SMT-LIB.",
    "reduce": "Turn a Vertex Cover or Clique problem into an instance.",
    "lemmas": "Check the claims behind the reductions on small graphs.",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"hrlq_sat.cli.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in _COMMANDS and not ctx.resilient_parsing:
            ctx.fail(f"no such command {args[0]!r}; use one of: {', '.join(_COMMANDS)}")
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            _warn_of_repeats(command, rest)
        return name, command, rest

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        start_clock(ctx)
        _prepare_streams()
        with _failures_as_statuses(), _termination_as_interrupt(), _messages_on_stderr():
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()


def _warn_of_repeats(command: click.Command, args: list[str]) -> None:
    """Click keeps the last value of a flag that takes one. Scripts rely on that, so it stays."""
    parser = command.make_parser(click.Context(command, resilient_parsing=True))
    given = Counter(parser.parse_args(list(args))[2])
    for option, times in given.items():
        if (
            times > 1
            and isinstance(option, click.Option)
            and not (option.multiple or option.is_flag)
        ):
            flag = max(option.opts, key=len)
            tell(
                f"{flag} takes one value and is given {times} times; only the last counts",
                "warning",
                "yellow",
            )


def _prepare_streams() -> None:
    """Printing must not fail on a stream closed with `>&-`, nor on a name it cannot encode."""
    sys.stdout, sys.stderr = (
        stream or io.TextIOWrapper(io.FileIO(os.devnull, "w"))
        for stream in (sys.stdout, sys.stderr)
    )
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def _failures_as_statuses() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, click.Abort):
        tell("interrupted")
        finish(Exit.INTERRUPTED)
    except (click.ClickException, click.exceptions.Exit):
        raise
    except BrokenPipeError:
        _discard_stdout()
        finish(Exit.CLOSED_PIPE)
    except EngineError as error:
        tell(f"{error}\nThis is a bug; please report it, with the input.", "internal error", "red")
        finish(Exit.BUG)
    except HrlqError as error:
        _tell_about_input(str(error), "error", "red")
        finish(Exit.BAD_INPUT)
    except OSError as error:
        _discard_stdout()
        place = f"{error.filename}: " if error.filename else ""
        tell(f"{place}{error.strerror or error}", "error", "red")
        finish(Exit.BAD_INPUT)
    except MemoryError:
        tell("out of memory; try a smaller instance or another engine", "error", "red")
        finish(Exit.LIMIT)
    except Exception:
        # Python's own status for this is 1, which a script would read as "infeasible".
        tell(f"please report this, with the input\n{traceback.format_exc()}", "internal error")
        finish(Exit.BUG)


def _tell_about_input(message: str, label: str, colour: str) -> None:
    from hrlq_sat.cli.invocation import current

    tell(current().about_input(message), label, colour)


def _discard_stdout() -> None:
    """Keep the interpreter's last flush from failing again."""
    with suppress(OSError, ValueError):
        descriptor = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """SIGTERM acts as Ctrl-C does, so a scheduler's kill still leaves the best result so far."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            _tell_about_input(record.getMessage(), "warning", "yellow")
        else:
            _tell_about_input(record.getMessage(), "note", "cyan")


@contextmanager
def _messages_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("hrlq_sat"), _Notes()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            # A table that is read once for each period would repeat its warnings.
            tell_once = cache(partial(_tell_about_input, label="warning", colour="yellow"))
            warnings.showwarning = lambda message, *_, **__: tell_once(str(message))
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@click.group(
    "hrlq-sat",
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 optimal, yes or valid; 1 infeasible, no or invalid; 2 bad input; "
    "3 a limit was reached first; 130 interrupted.",
)
@click.version_option(__version__, prog_name="hrlq-sat")
def main() -> None:
    """Exact minimum-envy matchings for the Hospitals/Residents problem with lower quotas."""
