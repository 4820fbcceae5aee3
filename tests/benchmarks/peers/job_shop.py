"""job-shop as a capable user would hand it to OR-Tools CP-SAT.

It has optional intervals, no-overlap, and a circuit for each machine with changeovers. It takes
chains of steps without calendars, waits or costs, in hundredths of an hour. A shop with shifts goes
to the plugin's own CP-SAT model instead, which starts from the best dispatching rule.
"""

from collections import defaultdict

from ortools.sat.python import cp_model

from lotwright.core import Changeovers, solve

CASES = {
    "small": {"size": "small", "shape": "lateness", "families": 3},
    "makespan": {"shape": "makespan", "jobs": 20, "machines": 10, "steps": 14},
    "makespan with changeovers": {
        "shape": "makespan",
        "jobs": 20,
        "machines": 8,
        "steps": 10,
        "families": 5,
    },
    "lateness": {"size": "medium", "shape": "lateness"},
    "lateness with changeovers": {"size": "medium", "shape": "lateness", "families": 5},
    "large": {"size": "large", "shape": "lateness", "jobs": 300, "machines": 20},
    "plant": {"size": "medium", "shape": "plant"},
}
TICKS = 100


def ticks(time):
    assert abs(time * TICKS - round(time * TICKS)) < 1e-6, f"{time} would have to be rounded."
    return round(time * TICKS)


def cp_sat_model(data):
    """The objective is in hundredths."""
    assert not (data.shifts or data.downtime or data.precedences or data.machines)
    model, changeovers = cp_model.CpModel(), Changeovers(data.changeovers)
    routes = defaultdict(lambda: defaultdict(list))
    for row in data.operations:
        routes[row.product][row.step].append(row)
    longest = max((ticks(row.time) for row in data.changeovers), default=0)
    horizon = max(ticks(job.release) for job in data.jobs) + sum(
        longest + max(ticks(row.work(job.quantity)) for row in rows)
        for job in data.jobs
        for rows in routes[job.makes].values()
    )
    makespan, costs, tasks = model.new_int_var(0, horizon, ""), [], defaultdict(list)
    for job in data.jobs:
        ready = ticks(job.release)
        for _, rows in sorted(routes[job.makes].items()):
            start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
            works = [ticks(row.work(job.quantity)) for row in rows]
            length = model.new_int_var(min(works), max(works) + longest, "")
            model.new_interval_var(start, length, end, "")
            model.add(start >= ready)
            chosen = [model.new_bool_var("") for _ in rows]
            model.add_exactly_one(chosen)
            for row, work, taken in zip(rows, works, chosen, strict=True):
                size = model.new_int_var(work, work + longest, "")
                interval = model.new_optional_interval_var(start, size, end, taken, "")
                model.add(length == size).only_enforce_if(taken)
                tasks[row.machine].append((interval, taken, row.needs, start, end, size - work))
            ready = end
        model.add(makespan >= ready)
        if job.due is not None:
            late = model.new_int_var(0, horizon, "")
            model.add(late >= ready - ticks(job.due))
            costs.append(job.late_cost * late)
    for machine, own in tasks.items():
        model.add_no_overlap(task[0] for task in own)
        if data.changeovers:
            add_circuit(model, own, lambda a, b, m=machine: changeovers.get(a, b, m))
    model.minimize(sum(costs) + data.makespan_cost * makespan)
    return model


def add_circuit(model, tasks, changeover):
    arcs = [(0, 0, model.new_bool_var(""))]
    for node, (_, taken, family, start, _, setup) in enumerate(tasks, 1):
        model.add_implication(taken, ~arcs[0][2])
        arcs += [(node, node, ~taken), (node, 0, model.new_bool_var(""))]
        for source, before in enumerate([None, *tasks]):
            if source != node:
                arc, row = model.new_bool_var(""), changeover(before and before[2], family)
                arcs.append((source, node, arc))
                model.add(setup == (ticks(row.time) if row else 0)).only_enforce_if(arc)
                if before:
                    model.add(start >= before[4]).only_enforce_if(arc)
    model.add_circuit(arcs)


def solve_with_cp_sat(problem, seconds, threads):
    """Return the objective, or None without a plan, and the bound."""
    data = problem.data
    if data.shifts:
        result = solve(problem, "cp-sat", time_limit=seconds, threads=threads)
        return result.objective, result.bound
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = threads
    found = solver.solve(cp_sat_model(data)) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value / TICKS if found else None, solver.best_objective_bound / TICKS
