"""Write and print what a search found, and exit accordingly."""

from typing import TYPE_CHECKING, NoReturn, assert_never

from hrlq_sat.cli.output import Exit, console, finish, print_json
from hrlq_sat.cli.publishing import Outputs
from hrlq_sat.results.result import Answer, Decision, Result, Status, Stop

if TYPE_CHECKING:
    from hrlq_sat.reports.tradeoff import Frontier
    from hrlq_sat.results.advice import Advice


def unproved_status(stopped: Stop | None) -> Exit:
    return Exit.INTERRUPTED if stopped is Stop.INTERRUPTED else Exit.LIMIT


def exit_status(outcome: Result | Decision) -> Exit:
    match answer := outcome.status if isinstance(outcome, Result) else outcome.answer:
        case Status.OPTIMAL | Answer.YES:
            return Exit.OK
        case Status.INFEASIBLE | Answer.NO:
            return Exit.NO
        case Status.FEASIBLE | Status.UNKNOWN | Answer.UNKNOWN:
            return unproved_status(outcome.stopped)
        case _:
            assert_never(answer)


def print_report(report: "Advice | Frontier", status: Exit, as_json: bool) -> None:
    if as_json:
        print_json(report.to_dict())
        return
    from hrlq_sat.cli.display import show_answer, show_table

    out = console()
    show_answer(out, report.headline(), report.sentences(), status)
    show_table(out, report.table(), most=None)


def deliver(outcome: Result | Decision, as_json: bool, outputs: Outputs) -> NoReturn:
    """Files come first, since a closed pipe ends the command; a full disk still prints."""
    status = exit_status(outcome)
    try:
        outputs.write(outcome)
    finally:
        if as_json:
            print_json(outcome.to_dict())
        else:
            _show(outcome, status, outputs)
    finish(status)


def _show(outcome: Result | Decision, status: Exit, outputs: Outputs) -> None:
    from hrlq_sat.cli.display import ROWS_SHOWN, show_answer, show_loads, show_table

    out, words = console(), outputs.words
    hints = [f"Engine {outcome.engine}, {outcome.seconds:.2f} s."]
    show_answer(out, outcome.headline(words), outcome.sentences(words), status)
    if (allocation := outcome.allocation) is not None:
        label = allocation.label
        envy = allocation.envy(words, outcome.objective.counts_free_seats, ROWS_SHOWN, label)
        show_table(out, allocation.moves(words, label), rest="-o FILE and --json list them")
        show_table(out, envy, rest="`check --all` lists them")
        show_loads(out, allocation, words)
        if len(allocation.days) <= ROWS_SHOWN:
            show_table(out, allocation.assignments(words, None, label))
        elif not (outputs.matchings or outputs.rosters or outputs.report):
            hints.append("-o FILE saves the assignments.")
        placeable = outcome.placeable if isinstance(outcome, Result) else None
        if outcome.place != "max" and len(allocation.matching) < (placeable or 0):
            hints.append("`tradeoff` shows what --place max would cost.")
    elif outcome.reason and outcome.reason.mend:
        hints.append("`advise --seats N` finds the best changes of N seats.")
    out.print("\n" + " ".join(hints), style="dim", soft_wrap=True)
