"""Bounds on how many of some literals are true, as clauses.

The totalizer (Bailleux and Boufkhad, 2003) and the adder network (Een and Sorensson, 2006) are
written here, because certificates refer to their exact clauses. The others come from PySAT.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import product

from hrlq_sat.model.errors import InputError, parse_choice

Clause = list[int]

_LARGEST_TOTALIZER = 1_000_000
"""Literals times bound, which is about the number of clauses. Certificates depend on it."""


class Cardinality(StrEnum):
    TOTALIZER = "totalizer"
    ADDER = "adder"
    SEQUENTIAL_COUNTER = "seqcounter"
    SORTING_NETWORK = "sortnetwrk"
    CARDINALITY_NETWORK = "cardnetwrk"
    MODULO_TOTALIZER = "mtotalizer"
    K_MODULO_TOTALIZER = "kmtotalizer"


DEFAULT_CARDINALITY = Cardinality.TOTALIZER

_REFUSED = dict.fromkeys(("pairwise", "bitwise", "ladder"), "can only say 'at most one'") | {
    "native": "is not CNF, so its answers can be neither exported nor proved"
}


def choose_cardinality(name: str | None) -> Cardinality:
    if name is None:
        return DEFAULT_CARDINALITY
    if reason := _REFUSED.get(str(name)):
        raise InputError(
            f"the cardinality encoding {name!r} {reason}; use one of: {', '.join(Cardinality)}"
        )
    return parse_choice(Cardinality, name, "cardinality encoding")


def rough_size(literals: int, bound: int, encoding: Cardinality) -> int:
    """About how many clauses a bound on that many literals takes."""
    if not 0 < bound < literals:
        return literals
    unary, adder = literals * bound, 16 * literals
    if encoding is Cardinality.SEQUENTIAL_COUNTER:
        return 2 * bound * (literals - bound)
    if encoding is Cardinality.TOTALIZER:
        return unary if unary <= _LARGEST_TOTALIZER else adder
    return adder if encoding is Cardinality.ADDER else literals * literals.bit_length() ** 2


class Pool:
    """Hands out variable numbers, from 1."""

    def __init__(self) -> None:
        self.top = 0

    def new(self) -> int:
        self.top += 1
        return self.top


class Tally:
    """The number of true literals, plus a constant.

    Bounds on one tally share their auxiliary variables, so keep every clause that is yielded.
    A bound is waived when one of the literals in its `unless` is true.
    """

    def __init__(
        self, literals: Sequence[int], pool: Pool, encoding: Cardinality, constant: int = 0
    ) -> None:
        self.literals, self.constant = list(literals), constant
        self._pool, self._encoding = pool, encoding
        self._tree: _Node | None = None
        self._bits: list[int] = []

    def at_most(self, bound: int, unless: Sequence[int] = ()) -> Iterator[Clause]:
        return self._bounded(bound - self.constant, +1, unless)

    def at_least(self, bound: int, unless: Sequence[int] = ()) -> Iterator[Clause]:
        return self._bounded(bound - self.constant, -1, unless)

    def _bounded(self, bound: int, sign: int, unless: Sequence[int]) -> Iterator[Clause]:
        size = len(self.literals)
        # Either way, at most `slack` of the `limited` literals may be true.
        limited = [sign * literal for literal in self.literals]
        slack = bound if sign > 0 else size - bound
        if slack >= size:
            return
        if slack < 0:
            yield [*unless]
        elif slack == 0:
            yield from ([-literal, *unless] for literal in limited)
        elif slack == size - 1:
            yield [*(-literal for literal in limited), *unless]
        elif self._encoding is Cardinality.TOTALIZER and size * bound <= _LARGEST_TOTALIZER:
            yield from self._by_totalizer(bound, sign, unless)
        elif self._encoding in (Cardinality.TOTALIZER, Cardinality.ADDER):
            yield from self._by_adder(bound, sign, unless)
        else:
            yield from self._by_pysat(limited, slack, unless)

    def _by_totalizer(self, bound: int, sign: int, unless: Sequence[int]) -> Iterator[Clause]:
        self._tree = self._tree or _Node(self.literals)
        count = bound + 1 if sign > 0 else bound
        yield from self._tree.count_up_to(count, sign, self._pool)
        yield [-sign * self._tree.reached[count - 1], *unless]

    def _by_adder(self, bound: int, sign: int, unless: Sequence[int]) -> Iterator[Clause]:
        if not self._bits:
            yield from _binary_sum(self.literals, self._pool, self._bits)
        # A sum is at least the bound when its complement is at most the bound's complement.
        bits = [sign * bit for bit in self._bits]
        limit = bound if sign > 0 else ~bound
        for place, bit in enumerate(bits):
            if not limit >> place & 1:
                ones_above = (bits[p] for p in range(place + 1, len(bits)) if limit >> p & 1)
                yield [-bit, *(-one for one in ones_above), *unless]

    def _by_pysat(self, literals: list[int], bound: int, unless: Sequence[int]) -> Iterator[Clause]:
        from pysat.card import CardEnc, EncType

        kind = getattr(EncType, self._encoding)
        formula = CardEnc.atmost(literals, int(bound), top_id=self._pool.top, encoding=kind)
        self._pool.top = max(self._pool.top, formula.nv)
        for clause in formula.clauses:
            yield [*clause, *unless]


class _Node:
    """A totalizer's node: `reached[i]` says that more than i of the literals below are true."""

    def __init__(self, literals: list[int]) -> None:
        self.size = len(literals)
        half = self.size // 2
        self.children = [_Node(literals[:half]), _Node(literals[half:])] if half else []
        self.reached = [] if half else literals
        self.counted = {+1: 0, -1: 0}

    def count_up_to(self, limit: int, sign: int, pool: Pool) -> Iterator[Clause]:
        """With sign +1 the true count forces `reached`; with -1 `reached` forces the count."""
        limit = min(limit, self.size)
        if not self.children or limit <= self.counted[sign]:
            return
        for child in self.children:
            yield from child.count_up_to(limit, sign, pool)
        self.reached += [pool.new() for _ in range(len(self.reached), limit)]
        left, right = self.children
        for total in range(self.counted[sign] + 1, limit + 1):
            output = self.reached[total - 1]
            split = total if sign > 0 else total - 1
            for i in range(max(0, split - right.size), min(split, left.size) + 1):
                j = split - i
                if sign < 0:
                    yield [-output, *left.reached[i : i + 1], *right.reached[j : j + 1]]
                elif i and j:
                    yield [-left.reached[i - 1], -right.reached[j - 1], output]
                else:
                    yield [-(left if i else right).reached[total - 1], output]
        self.counted[sign] = limit


def _binary_sum(literals: list[int], pool: Pool, bits: list[int]) -> Iterator[Clause]:
    """Append to `bits` the digits of the number of true literals, lowest first."""
    column = deque(literals)
    while column:
        carries: deque[int] = deque()
        while len(column) > 1:
            inputs = [column.popleft() for _ in range(min(3, len(column)))]
            parity, carry = pool.new(), pool.new()
            for values in product((0, 1), repeat=len(inputs)):
                differs = [-x if value else x for x, value in zip(inputs, values, strict=True)]
                yield [*differs, parity if sum(values) % 2 else -parity]
                yield [*differs, carry if sum(values) > 1 else -carry]
            column.append(parity)
            carries.append(carry)
        bits.append(column[0])
        column = carries
