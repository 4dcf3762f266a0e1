"""Runs one rival on a pickled program: `python -m benchmarks.rivals.solvers RIVAL SECONDS FILE`.

The answer replaces the file. Each rival is imported only when it runs: OR-Tools and highspy each bundle a HiGHS.
"""

from __future__ import annotations

import pickle
import sys
from pathlib import Path
from time import perf_counter

import numpy as np

from benchmarks.rivals.program import IntegerProgram, RivalAnswer, whole_scale


def _highs(program: IntegerProgram, seconds: float) -> RivalAnswer:
    import highspy

    variables, rows = program.variables, program.constraints
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(variables), len(rows)
    model.col_cost_ = np.array([variable.cost for variable in variables])
    model.col_lower_ = [0.0] * len(variables)
    model.col_upper_ = [variable.most for variable in variables]
    kinds = highspy.HighsVarType
    model.integrality_ = [kinds.kInteger if variable.whole else kinds.kContinuous for variable in variables]
    model.row_lower_ = [row.least for row in rows]
    model.row_upper_ = [row.least if row.exact else highspy.kHighsInf for row in rows]
    model.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    model.a_matrix_.start_ = np.cumsum([0, *(len(row.terms) for row in rows)]).tolist()
    model.a_matrix_.index_ = [place for row in rows for place in row.terms]
    model.a_matrix_.value_ = [value for row in rows for value in row.terms.values()]

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", seconds)
    solver.passModel(model)
    start = perf_counter()
    solver.run()
    elapsed = perf_counter() - start
    _require_sound(solver.getModelStatus().name, "kOptimal", "kTimeLimit")
    solution = solver.getSolution()
    values = list(solution.col_value) if solution.value_valid else None
    return RivalAnswer(values, solver.getInfo().mip_dual_bound, elapsed)


def _scip(program: IntegerProgram, seconds: float) -> RivalAnswer:
    from pyscipopt import Model, quicksum

    model = Model()
    columns = [model.addVar(vtype="I" if v.whole else "C", ub=v.most, obj=v.cost) for v in program.variables]
    for row in program.constraints:
        total = quicksum(value * columns[place] for place, value in row.terms.items())
        model.addCons(total == row.least if row.exact else total >= row.least)

    model.hideOutput()
    model.setParam("limits/time", seconds)
    start = perf_counter()
    model.optimize()
    elapsed = perf_counter() - start
    _require_sound(model.getStatus(), "optimal", "timelimit")
    values = None
    if model.getNSols():
        best = model.getBestSol()
        values = [model.getSolVal(best, column) for column in columns]
    return RivalAnswer(values, model.getDualbound(), elapsed)


def _cp_sat(program: IntegerProgram, seconds: float) -> RivalAnswer:
    from ortools.sat.python import cp_model

    cost_scale = whole_scale(variable.cost for variable in program.variables)
    row_scale = whole_scale(program.constraint_numbers())
    model, weighted_sum = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    columns = [model.new_int_var(0, variable.most, "") for variable in program.variables]
    for row in program.constraints:
        total = weighted_sum(
            [columns[place] for place in row.terms], [round(v * row_scale) for v in row.terms.values()]
        )
        least = round(row.least * row_scale)
        model.add(total == least if row.exact else total >= least)
    model.minimize(weighted_sum(columns, [round(variable.cost * cost_scale) for variable in program.variables]))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1  # on one core, eight workers or interleaved search gave worse plans
    start = perf_counter()
    status = solver.solve(model)
    elapsed = perf_counter() - start
    _require_sound(solver.status_name(status), "OPTIMAL", "FEASIBLE", "UNKNOWN")
    values = None if status == cp_model.UNKNOWN else [float(value) for value in solver.response_proto.solution]
    return RivalAnswer(values, solver.best_objective_bound / cost_scale, elapsed)


def _require_sound(status: str, *expected: str) -> None:
    """Keep a faulty model from being counted as a rival's failure to find a plan."""
    if status not in expected:
        raise RuntimeError(f"The solver ended with the status {status}.")


RIVALS = {"HiGHS": _highs, "SCIP": _scip, "CP-SAT": _cp_sat}

if __name__ == "__main__":
    rival, limit, file = sys.argv[1:]
    answer = RIVALS[rival](pickle.loads(Path(file).read_bytes()), float(limit))
    Path(file).write_bytes(pickle.dumps(answer))
