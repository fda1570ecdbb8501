"""Check a DRAT proof against any CNF, with `dratify`."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence

_STEPS = re.compile(r"(?:(?:d )?+(?:-?[1-9][0-9]{0,9}+ )*+0\n)*+")


def check_drat(clauses: Iterable[Sequence[int]], proof: str) -> None:
    """Raise ValueError, with the reason, unless `proof` shows that the clauses have no model.

    The proof has one step a line and ends with the empty clause. Every clause that it adds must
    follow by unit propagation. The stronger RAT rule is off, because with it dratify 0.1.10
    accepts a refutation of a satisfiable formula once the reason for a unit has been deleted.
    """
    well_formed = _STEPS.match(proof)
    if well_formed and well_formed.end() < len(proof):
        line = proof.count("\n", 0, well_formed.end()) + 1
        raise ValueError(f"line {line} of the proof is malformed or cut short")
    if not (proof == "0\n" or proof.endswith("\n0\n")):
        raise ValueError("the proof is cut short: it does not end with the empty clause")

    import dratify

    formula, variables = dratify.CNF(), 0
    for clause in clauses:
        formula.add_dimacs(clause)
        variables = max([variables, *map(abs, clause)])

    def steps() -> Iterator[tuple[str, list[int]]]:
        for number, line in enumerate(io.StringIO(proof), 1):
            literals = [int(word) for word in line.removeprefix("d").split()[:-1]]
            if max(map(abs, literals), default=0) > variables:
                raise ValueError(f"line {number} of the proof has a variable that the CNF lacks")
            yield "d" if line[0] == "d" else "a", list(map(dratify.from_dimacs, literals))

    result = dratify.DRATChecker(formula, check_rat=False).check(steps())
    if not result.ok:
        raise ValueError(f"line {result.failed_step} of the proof does not follow")
