"""The frontier of residents placed against envy."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from itertools import groupby
from os import PathLike
from typing import TYPE_CHECKING, Any

from hrlq_sat.engines.api import solve
from hrlq_sat.engines.options import DEFAULT_THREADS, Engine, EngineName
from hrlq_sat.model.instance import Instance, require_instance
from hrlq_sat.model.objectives import Objective, ObjectiveName
from hrlq_sat.model.question import Place
from hrlq_sat.reports.budget import Budget
from hrlq_sat.reports.plot import draw, write_plot
from hrlq_sat.reports.staircase import Point, Staircase
from hrlq_sat.results.asking import plural
from hrlq_sat.results.listing import Cell, Listing, Record
from hrlq_sat.results.notebook import fragment
from hrlq_sat.results.provenance import origin_sentences
from hrlq_sat.results.result import Reason, Status, Stop
from hrlq_sat.results.timetable import counting
from hrlq_sat.results.wording import INFEASIBLE, infeasibility, stop_sentences
from hrlq_sat.results.words import DEFAULT_WORDS, Words, WordsOption, count, parse_words
from hrlq_sat.support.arguments import whole_number
from hrlq_sat.support.errors import InputError, parse_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FRONTIER_FORMAT_VERSION = 1

# Under a time limit, hard points share the time, so that they still outline the whole curve.
_SEARCHES_PER_LIMIT = 8


@dataclass(frozen=True, repr=False)
class Frontier:
    """The least envy for each number of residents placed, as far as it was found."""

    instance: Instance
    objective: Objective
    points: tuple[Point, ...]
    """From least envy to most placed."""
    complete: bool
    """Whether these are proved to be all the points."""
    seconds: float
    reason: Reason | None = None
    """Why no matching is feasible."""
    stopped: Stop | None = None
    words: Words = DEFAULT_WORDS

    def headline(self) -> str:
        if self.reason is not None:
            return INFEASIBLE
        if self.complete:
            return f"The whole frontier, proved: {count(len(self.points), 'point')}"
        proved = sum(point.proved for point in self.points)
        return f"Part of the frontier: {count(len(self.points), 'point')}, {proved} proved"

    def sentences(self) -> list[str]:
        origin = origin_sentences(self.instance, self.words)
        if self.reason is not None:
            return infeasibility(self.reason, self.words) + origin
        return stop_sentences(self.stopped) + origin

    def table(self) -> Listing:
        header = ["placed", self._counted, "lower bound", "placed at most", "status"]
        rows: list[list[Cell]] = [
            [p.placed, p.value, p.lower_bound, p.placed_bound, "proved" if p.proved else "unproved"]
            for p in self.points
        ]
        return Listing(
            f"Of {self._counting.resident.count(len(self.instance.residents))}", header, rows
        )

    def to_records(self) -> list[Record]:
        """The table's rows, as `pandas.DataFrame` takes them."""
        return self.table().to_records()

    def to_dict(self) -> dict[str, Any]:
        numbers = ("placed", "value", "lower_bound", "placed_bound", "proved")
        return {
            "format": FRONTIER_FORMAT_VERSION,
            "objective": self.objective.value,
            "complete": self.complete,
            "stopped": self.stopped and self.stopped.value,
            "reason": self.reason and asdict(self.reason),
            "seconds": round(self.seconds, 4),
            "points": [
                {name: getattr(point, name) for name in numbers}
                | {"matching": {r: point.matching.get(r) for r in self.instance.residents}}
                for point in self.points
            ],
        }

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw the frontier as SVG, PNG or PDF. This needs matplotlib, the `plot` extra."""
        write_plot(self.figure, path)

    def figure(self) -> "Figure":
        """The same picture, to show or to change."""
        placed = f"{self._counting.resident.many} placed, of {len(self.instance.residents):,}"
        return draw(self.points, self.headline(), placed, self._counted)

    @property
    def _counted(self) -> str:
        return self._counting.say(plural(self.objective))

    @property
    def _counting(self) -> Words:
        return counting(self.words, self.instance.origin)

    def __repr__(self) -> str:
        return f"<Frontier. {self.headline()}>"

    def _repr_html_(self) -> str:
        return fragment(self.headline(), self.sentences(), [self.table()])


def tradeoff(
    instance: Instance,
    objective: Objective | ObjectiveName = Objective.ENVY_PAIRS,
    engine: Engine | EngineName = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    points: int | None = None,
    words: WordsOption = None,
    progress: Callable[[Frontier], None] | None = None,
    threads: int = DEFAULT_THREADS,
) -> Frontier:
    """Find the matchings that cannot place more without more envy, nor have less without fewer.

    The two ends come first, and then the middle of the widest gap, so that `points`, the time
    limit and Ctrl-C all leave an even outline.

    Args:
        instance: The market.
        objective: What counts as envy.
        engine: How to search.
        time_limit: Seconds, for all the searches together.
        seed: Makes them repeatable.
        points: Stop at this many points, 2 or more. By default, find them all.
        words: What to call a resident, a hospital and a group, such as `"student,project"`.
        progress: Called with the frontier after each search.
        threads: How many each search of the default engine uses.

    Returns:
        The points, each with its matching and its bounds, or the reason why there are none.

    Raises:
        InputError: An argument is wrong, or the engine does not support the instance.
    """
    require_instance(instance)
    objective, budget = (
        parse_choice(Objective, objective, "objective"),
        Budget(time_limit, instance.pair_count),
    )
    if points is not None and whole_number(points, "points") < 2:
        raise InputError(f"points must be 2 or more, for the two ends; got {points}")
    stairs, chosen = Staircase(len(instance.residents)), parse_words(words)

    def frontier(stopped: Stop | None = None, reason: Reason | None = None) -> Frontier:
        complete = not stairs.open_floors()
        stopped = None if complete else stopped
        return Frontier(
            instance, objective, stairs.points(), complete, budget.spent, reason, stopped, chosen
        )

    allowance = budget.total / (points or _SEARCHES_PER_LIMIT)
    ends: list[Place] = [0, "max"]
    tried: set[int] = set()
    try:
        while True:
            place = ends.pop(0) if ends else _next_floor(stairs, tried, points)
            if place is None:
                if not tried or not budget.total < math.inf:
                    return frontier()
                tried.clear()
                allowance *= 2
                continue
            with budget.search(most=allowance) as seconds:
                result = solve(
                    instance,
                    objective,
                    engine,
                    seconds,
                    seed,
                    place=place,
                    then=["placed"],
                    threads=threads,
                )
            floor = place if isinstance(place, int) else 0
            stairs.learn(floor, result)
            tried.add(result.placed or 0 if place == "max" else floor)
            if result.status is Status.INFEASIBLE and floor == 0:
                return frontier(reason=result.reason)
            if result.stopped in (Stop.INTERRUPTED, Stop.SOLVER_DIED):
                return frontier(result.stopped)
            if not stairs.open_floors() or not (budget.left or ends) or not budget.allows_a_search:
                return frontier(Stop.TIME_LIMIT)
            if progress is not None:
                progress(frontier())
    except KeyboardInterrupt:
        return frontier(Stop.INTERRUPTED)


def _next_floor(stairs: Staircase, tried: set[int], points: int | None) -> int | None:
    """The middle of the widest open gap or, with points enough, one that is still unproved."""
    found = stairs.points()
    if points is not None and len(found) >= points:
        return next((p.placed for p in found if not p.proved and p.placed not in tried), None)
    # Below the first point, a floor restricts next to nothing: floor 0 stands for all of them.
    first = found[0].placed if found else 0
    floors = [n for n in stairs.open_floors() if n not in tried and (n == 0 or n >= first)]
    if floors and floors[0] == 0:
        return 0
    runs = groupby(enumerate(floors), key=lambda pair: pair[1] - pair[0])
    widest = max(([floor for _, floor in run] for _, run in runs), key=len, default=None)
    return None if widest is None else widest[len(widest) // 2]
