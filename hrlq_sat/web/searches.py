"""The long calls of the library, as they run in a process of their own, and their progress."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from typing import Any

from hrlq_sat.formats.allocations import Settings
from hrlq_sat.formats.edits import quota_edits
from hrlq_sat.results.result import Progress, Stage
from hrlq_sat.results.wording import stop_sentences
from hrlq_sat.support.errors import InputError
from hrlq_sat.support.stoppable import Report, Stoppable


def _solve(settings: Settings, report: Report) -> dict[str, Any]:
    from hrlq_sat.engines.api import solve

    ask = partial(solve, settings.instance, progress=report, **settings.question)
    try:
        result = ask(certificate=True)
    except InputError:  # Some engines give none, and say so before they start.
        result = ask()
    return {"result": result.to_dict(), "certificate": result.certificate}


def _tradeoff(settings: Settings, report: Report) -> dict[str, Any]:
    from hrlq_sat.reports.tradeoff import tradeoff

    frontier = tradeoff(
        settings.instance,
        words=settings.words,
        progress=lambda part: report(part.headline()),
        **_only(settings, "objective", "engine", "time_limit", "seed", "threads"),
    )
    points = [point | {"matching": None} for point in frontier.to_dict()["points"]]
    return {"headline": frontier.headline(), "points": points}


def _advise(settings: Settings, report: Report, seats: int = 1) -> dict[str, Any]:
    from hrlq_sat.reports.advice import advise

    advice = advise(
        settings.instance,
        seats=seats,
        words=settings.words,
        progress=lambda part: report(part.headline()),
        **settings.question,
    )
    edits = [
        quota_edits(settings.instance, [(c.name, c.quota, c.new) for c in option.changes])
        for option in advice.options
    ]
    table = advice.table()
    return {
        "headline": advice.headline(),
        "sentences": stop_sentences(advice.stopped),
        "header": table.header,
        "rows": [*zip(table.rows, [None] * bool(advice.now) + edits, strict=True)],
    }


def _only(settings: Settings, *names: str) -> dict[str, Any]:
    return {name: value for name, value in settings.question.items() if name in names}


CALLS: dict[str, Callable[..., dict[str, Any]]] = {
    "solve": _solve,
    "advice": _advise,
    "tradeoff": _tradeoff,
}


@dataclass(eq=False)
class Search:
    """One running call. Its own thread adds the progress, which any other may read."""

    kind: str
    key: str
    """That of the snapshot which it answers."""
    process: Stoppable
    finds_fewest_moves: bool = False
    """Whether to raise the cap on moves, and search again, if it proves too low."""
    is_stopping: bool = False
    started: float = field(default_factory=time.monotonic)
    steps: list[Progress] = field(default_factory=list)
    headline: str = ""

    def hear(self, news: Progress | str) -> None:
        if isinstance(news, str):
            self.headline = news
        else:
            self.steps.append(news)

    def stop(self) -> None:
        self.is_stopping = True
        self.process.stop()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def stages(self) -> list[Stage]:
        """The latest bounds, up to the first unproved stage: later bounds depend on that one."""
        latest = [*{step.stage.name: step.stage for step in self.steps[:]}.values()]
        return latest[: len([*takewhile(lambda stage: stage.proved, latest)]) + 1]
