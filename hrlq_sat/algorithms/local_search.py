"""Meet linear inequalities by local search, with weights on those that stay broken.

This is Morris's breakout method. Each *variable* takes one of its *options*, and an option adds
to the left side of some *rows*. It proves nothing: it may fail where a solution exists.
"""

import random
from collections.abc import Iterator, Mapping, Sequence

from hrlq_sat.support.clock import is_late

Option = Mapping[int, int]
"""What it adds to each row."""
_Move = tuple[int, int]
"""A variable, and the option that it would take."""

_MOVES_COMPARED = 16
"""A step looks at about this many moves, since a long row offers thousands."""
_TABU_STEPS = 3
"""A variable stays as it is for this many steps after a move, so that none is undone at once."""


class LocalSearch:
    """Looks for choices that keep every row's total at or below its limit."""

    def __init__(
        self, options: Sequence[Sequence[Option]], limits: list[int], choices: list[int]
    ) -> None:
        self.options, self.choices = options, choices
        self.excess = [-limit for limit in limits]
        """Each row's total, less its limit."""
        self.steps = 0
        self._terms: list[list[tuple[int, int, int]]] = [[] for _ in limits]
        for variable, alternatives in enumerate(options):
            for index, option in enumerate(alternatives):
                for row, amount in option.items():
                    self._terms[row].append((variable, index, amount))
            for row, amount in alternatives[choices[variable]].items():
                self.excess[row] += amount
        self.broken = {row: None for row, excess in enumerate(self.excess) if excess > 0}
        self.total_excess = sum(self.excess[row] for row in self.broken)
        self._weight = [1] * len(limits)
        self._free_from = [0] * len(options)
        self._uniform = random.Random(0).random

    def shift(self, row: int, amount: int) -> None:
        """Add to the row's total or, which is the same, lower its limit."""
        before = self.excess[row]
        self.excess[row] = after = before + amount
        if after > 0:
            self.broken[row] = None
            self.total_excess += after
        if before > 0:
            self.total_excess -= before
            if after <= 0:
                del self.broken[row]

    def walk(self, patience: int) -> Iterator[None]:
        """Step until no row is broken, or until `patience` steps set no record for the excess.

        It yields before each step that cannot improve, where the state may be worth keeping.
        """
        least, end = self.total_excess, self.steps + patience
        while self.broken and self.steps < end and not is_late():
            self.steps += 1
            row = next(iter(self.broken))
            self.broken[row] = self.broken.pop(row)  # The broken rows take turns.
            loss, move = min(
                ((self._loss(*move), move) for move in self._moves(row)),
                key=lambda scored: scored[0],
                default=(1, (0, 0)),
            )
            if loss >= 0:
                self._weight[row] += 1
                yield
            if loss <= 0:
                self._move(*move)
            if self.total_excess < least:
                least, end = self.total_excess, self.steps + patience

    def _moves(self, row: int) -> list[_Move]:
        """Some moves that lower the row's total: away from what adds, or to what subtracts."""
        terms, choices, free_from = self._terms[row], self.choices, self._free_from
        moves: list[_Move] = []
        start = int(self._uniform() * len(terms))
        for position in range(start - len(terms), start):
            variable, index, amount = terms[position]
            if (choices[variable] == index) == (amount > 0) and free_from[variable] <= self.steps:
                if amount < 0:
                    moves.append((variable, index))
                else:
                    others = range(len(self.options[variable]))
                    moves += [(variable, other) for other in others if other != index]
                if len(moves) >= _MOVES_COMPARED:
                    break
        return moves

    def _loss(self, variable: int, index: int) -> int:
        """What the move would add to the weighted excess."""
        old, new = self.options[variable][self.choices[variable]], self.options[variable][index]
        excess, weight, loss = self.excess, self._weight, 0
        for row in old.keys() | new.keys():
            before = excess[row]
            after = before + new.get(row, 0) - old.get(row, 0)
            if after > 0:
                loss += weight[row] * after
            if before > 0:
                loss -= weight[row] * before
        return loss

    def _move(self, variable: int, index: int) -> None:
        for row, amount in self.options[variable][self.choices[variable]].items():
            self.shift(row, -amount)
        for row, amount in self.options[variable][index].items():
            self.shift(row, amount)
        self.choices[variable] = index
        self._free_from[variable] = self.steps + _TABU_STEPS
