import math
import threading

import numpy as np
import pytest
from pyscipopt import Model, quicksum

from lotwright.core import solve
from lotwright.core.scip import LinearProgramme
from tests.support import bakery_with


@pytest.fixture
def context(week):
    given = []
    solve(week, "mine", registry=bakery_with(lambda p, o, c: given.append(c)), time_limit=1e4)
    return given[0]


def by_scip(cost, matrix, need, upper):
    model = Model()
    model.hideOutput()
    x = [model.addVar(obj=c, ub=u) for c, u in zip(cost, upper, strict=True)]
    for row, least in zip(matrix, need, strict=True):
        model.addCons(quicksum(a * v for a, v in zip(row, x, strict=True)) >= least)
    model.optimize()
    return model.getObjVal()


def covering(draw, rows, columns, scale=1.0):
    cost, need = draw.uniform(1, 9, columns), draw.uniform(1, 5, rows)
    matrix = draw.uniform(0, 3, (rows, columns)) * (draw.random((rows, columns)) < 0.6)
    matrix[:, 0] = 1
    lp = LinearProgramme()
    lp.add_columns(cost * scale, upper=9)
    lp.add_rows(need, math.inf, (*np.nonzero(matrix), matrix[np.nonzero(matrix)]))
    return lp, cost, matrix, need


@pytest.mark.parametrize("scale", [1e-7, 1, 1e12])
@pytest.mark.parametrize("seed", range(3))
def test_every_change_gives_what_scip_gives_afresh(context, seed, scale):
    draw = np.random.default_rng(seed)
    lp, cost, matrix, need = covering(draw, 5, 7, scale)
    upper = np.full(7, 9.0)

    def agree():
        assert lp.solve(context) == "solved"
        optimum = pytest.approx(by_scip(cost, matrix, need, upper))
        assert lp.objective / scale == optimum
        assert lp.bound() / scale == optimum
        assert lp.reduced_costs / scale == pytest.approx(cost - lp.duals / scale @ matrix, abs=1e-6)

    agree()
    cost[2], upper[3], need[1], matrix[2, 4] = 0.5, 0.25, 6, 7
    lp.set_costs([2], 0.5 * scale)
    lp.set_bounds(3, 0, 0.25)
    lp.set_sides([1], 6, math.inf)
    lp.set_entry(2, 4, 7)
    agree()
    assert lp.add_row([(5, 1), (5, 1), (6, 1)], lower=4) == 5
    assert lp.add_columns([0.1 * scale], upper=1, entries=([0, 5], 0, [2, 1])).tolist() == [7]
    matrix = np.c_[np.r_[matrix, [[0, 0, 0, 0, 0, 2, 1]]], [2, 0, 0, 0, 0, 1]]
    cost, need, upper = np.r_[cost, 0.1], np.r_[need, 4], np.r_[upper, 1]
    agree()
    lp.remove_rows([1, 3])
    matrix, need = matrix[[0, 2, 4, 5]], need[[0, 2, 4, 5]]
    agree()


def test_infeasible_and_unbounded_programmes_are_told_apart(context):
    lp = LinearProgramme()
    (x,) = lp.add_columns([-1])
    row = lp.add_row([(x, 1)], lower=1)
    assert lp.solve(context) == "unbounded"
    lp.set_sides(row, -2, -1)
    assert lp.solve(context) == "infeasible"


def test_an_index_out_of_range_is_an_error_and_no_crash():
    lp = LinearProgramme()
    lp.add_columns([1, 2])
    with pytest.raises(IndexError):
        lp.add_rows([0], 1, ([0], [2], [1]))
    with pytest.raises(IndexError):
        lp.set_bounds([-1], 0, 1)


def test_a_long_solve_is_interrupted_and_its_bound_still_holds(week):
    lp, *_ = covering(np.random.default_rng(0), 900, 900)
    stop, ended, seen = threading.Event(), threading.Event(), []
    lp.add_columns(np.ones(20_000), upper=1)

    def method(problem, options, context):
        try:
            threading.Timer(0.01, stop.set).start()
            seen.append(lp.solve(context))
        finally:
            ended.set()

    solve(week, "mine", registry=bakery_with(method), stop=stop)
    assert ended.wait(60)
    early = lp.bound()
    stop.clear()
    solve(week, "mine", registry=bakery_with(lambda p, o, c: seen.append(lp.solve(c))))
    assert seen[-1] == "solved"
    assert 0 <= early <= lp.objective + 1e-9
