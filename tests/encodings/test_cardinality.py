import random
from itertools import product

import pytest

from hrlq_sat import InputError
from hrlq_sat.encodings.cardinality import Cardinality, Pool, Tally, choose_cardinality
from hrlq_sat.engines.solvers import new_solver


def tally_of(size, encoding, constant=0):
    pool = Pool()
    literals = [pool.new() * (-1) ** i for i in range(size)]
    return Tally(literals, pool, encoding, constant), pool


def guarded_bounds(tally, pool, solver, bounds):
    """For each bound, a selector for 'at most' and one for 'at least', all in one solver."""
    selectors = {}
    for bound in bounds:
        most, least = selectors[bound] = pool.new(), pool.new()
        solver.append_formula(tally.at_most(bound, unless=[-most]))
        solver.append_formula(tally.at_least(bound, unless=[-least]))
    return selectors


def assert_exact(solver, tally, selectors, values):
    fixed = [x if value else -x for x, value in zip(tally.literals, values, strict=True)]
    count = sum(values) + tally.constant
    for bound, (most, least) in selectors.items():
        assert solver.solve([*fixed, most]) == (count <= bound)
        assert solver.solve([*fixed, least]) == (count >= bound)
        assert solver.solve([*fixed, most, least]) == (count == bound)


@pytest.mark.parametrize("encoding", Cardinality)
def test_every_bound_on_every_assignment(encoding):
    for size in range(8):
        tally, pool = tally_of(size, encoding, constant=2)
        bounds = random.Random(size).sample(range(size + 5), size + 5)
        with new_solver(name="minisat22") as solver:
            selectors = guarded_bounds(tally, pool, solver, bounds)
            for values in product((0, 1), repeat=size):
                assert_exact(solver, tally, selectors, values)


@pytest.mark.parametrize("encoding", ["hybrid", "totalizer", "radix"])
@pytest.mark.parametrize("size", [15, 16, 17, 33, 63, 64, 70])
def test_counts_that_carry_between_digits(encoding, size):
    rng = random.Random(size)
    tally, pool = tally_of(size, Cardinality(encoding))
    with new_solver(name="minisat22") as solver:
        selectors = guarded_bounds(tally, pool, solver, rng.sample(range(size + 1), size + 1))
        for count in range(size + 1):
            near = {b: s for b, s in selectors.items() if abs(b - count) in (0, 1, 4, 16)}
            values = rng.sample([1] * count + [0] * (size - count), size)
            assert_exact(solver, tally, near, values)


@pytest.mark.parametrize("encoding", Cardinality)
def test_a_huge_bound_costs_nothing(encoding):
    tally, pool = tally_of(50, encoding)
    assert list(tally.at_most(10**9)) == []
    assert list(tally.at_least(10**9)) == [[]]
    assert pool.top == 50


@pytest.mark.parametrize("name", ["pairwise", "bitwise", "ladder", "native", "nonsense"])
def test_encodings_that_cannot_count_are_refused(name):
    with pytest.raises(InputError, match=f"{name}.*use one of: hybrid"):
        choose_cardinality(name)
