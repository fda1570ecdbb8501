"""General solvers on the plain encoding. Each loader imports its solver and returns a function
from (instance, objective, floor, seconds) to (value, lower bound)."""

import math
from dataclasses import dataclass, field
from itertools import count, pairwise

from hrlq_sat import audit


@dataclass
class PlainModel:
    """Variables count from 1, and a negative literal is a negation."""

    at: dict = field(default_factory=dict)
    clauses: list = field(default_factory=list)
    counts: list = field(default_factory=list)
    """(variables, least, most)"""
    envy: list = field(default_factory=list)
    size: int = 0


def plain_model(instance, objective, floor):
    fresh, model = count(1), PlainModel()
    at = model.at = {pair: next(fresh) for pair in instance.pairs()}
    for resident, listed in instance.resident_levels.items():
        model.counts.append(([at[resident, h] for h in listed], 0, 1))
    if floor:
        model.counts.append((list(at.values()), floor, len(instance.residents)))
    envy = {}
    for name, hospital in instance.hospitals.items():
        levels = instance.hospital_levels[name]
        model.counts.append(([at[r, name] for r in levels], hospital.lower, hospital.upper))
        reaches = [next(fresh) for _ in hospital.preferences]
        model.clauses += [[-worse, better] for better, worse in pairwise(reaches)]
        for resident, level in levels.items():
            model.clauses.append([-at[resident, name], reaches[level]])
            if level + 1 < len(reaches):
                key = resident if objective == "envy-residents" else (resident, name)
                if key not in envy:
                    envy[key] = next(fresh)
                own = instance.resident_levels[resident]
                content = [at[resident, h] for h in own if own[h] <= own[name]]
                model.clauses.append([-reaches[level + 1], envy[key], *content])
    model.envy, model.size = list(envy.values()), next(fresh) - 1
    return model


def audited_value(instance, objective, model, is_true):
    report = audit(instance, {r: h for (r, h), variable in model.at.items() if is_true(variable)})
    if not report.feasible:
        raise RuntimeError(f"the peer's matching is infeasible: {report.violations[0]}")
    return report.value(objective)


def rounded_up(bound):
    return max(0, math.ceil(bound - 1e-6)) if math.isfinite(bound) else 0


def load_cp_sat():
    from ortools.sat.python import cp_model

    def solve(instance, objective, floor, seconds):
        plain, model = plain_model(instance, objective, floor), cp_model.CpModel()
        x = [None, *(model.new_bool_var("") for _ in range(plain.size))]
        for clause in plain.clauses:
            model.add_bool_or([x[i] if i > 0 else ~x[-i] for i in clause])
        for variables, least, most in plain.counts:
            model.add_linear_constraint(
                cp_model.LinearExpr.sum([x[i] for i in variables]), least, most
            )
        model.minimize(cp_model.LinearExpr.sum([x[i] for i in plain.envy]))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 8
        solver.parameters.max_time_in_seconds = seconds
        value = None
        if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            value = audited_value(instance, objective, plain, lambda i: solver.value(x[i]))
        return value, rounded_up(solver.best_objective_bound)

    return solve


def load_highs():
    import highspy
    import numpy as np

    def solve(instance, objective, floor, seconds):
        plain, solver = plain_model(instance, objective, floor), highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("time_limit", float(seconds))
        solver.setOptionValue("mip_rel_gap", 0.0)
        columns = np.arange(plain.size)
        solver.addVars(plain.size, np.zeros(plain.size), np.ones(plain.size))
        solver.changeColsIntegrality(plain.size, columns, np.ones(plain.size, np.uint8))
        solver.changeColsCost(len(plain.envy), np.array(plain.envy) - 1, np.ones(len(plain.envy)))
        rows = [(c, 1 - sum(i < 0 for i in c), math.inf) for c in plain.clauses] + plain.counts
        literals, least, most = zip(*rows, strict=True)
        flat = np.array([literal for row in literals for literal in row])
        starts = np.cumsum([0, *map(len, literals)])[:-1]
        solver.addRows(len(rows), least, most, len(flat), starts, abs(flat) - 1, np.sign(flat))
        solver.run()
        value, solution = None, solver.getSolution()
        if solution.value_valid:
            values = list(solution.col_value)
            value = audited_value(instance, objective, plain, lambda i: values[i - 1] > 0.5)
        return value, rounded_up(solver.getInfo().mip_dual_bound)

    return solve


def load_rc2():
    from pysat.card import CardEnc, EncType
    from pysat.examples.rc2 import RC2
    from pysat.formula import WCNF, IDPool

    def solve(instance, objective, floor, _seconds):
        """RC2 has no time limit and no matching before its last: the caller kills it."""
        plain, formula = plain_model(instance, objective, floor), WCNF()
        options = {"vpool": IDPool(start_from=plain.size + 1), "encoding": EncType.kmtotalizer}
        formula.extend(plain.clauses)
        for variables, least, most in plain.counts:
            if least:
                formula.extend(CardEnc.atleast(variables, least, **options).clauses)
            if most < len(variables):
                formula.extend(CardEnc.atmost(variables, most, **options).clauses)
        for variable in plain.envy:
            formula.append([-variable], weight=1)
        with RC2(formula, solver="cadical195", adapt=False, exhaust=False, minz=False) as solver:
            true = set(solver.compute())
            return audited_value(instance, objective, plain, true.__contains__), solver.cost

    return solve


PEERS = {"cp-sat": load_cp_sat, "highs": load_highs, "rc2": load_rc2}
