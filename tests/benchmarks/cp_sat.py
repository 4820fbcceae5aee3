"""A pure job shop in OR-Tools CP-SAT: intervals, no-overlap and precedences."""

from collections import defaultdict

from ortools.sat.python import cp_model


def solve_job_shop(data, seconds, threads=1):
    """The best makespan, or None, and the bound, for a one-period crashing problem."""
    (period,) = data.period_names
    wanted = data.wanted
    routes = [
        [(row.machine, row.time * wanted[product, period]) for row in route]
        for product, route in data.routes.items()
    ]
    lengths = [length for route in routes for _, length in route]
    if any(length != int(length) for length in lengths):
        raise ValueError("CP-SAT needs steps of whole length.")

    model, horizon, on_machine = cp_model.CpModel(), int(sum(lengths)), defaultdict(list)
    makespan = model.new_int_var(0, horizon, "makespan")
    for route in routes:
        ready = 0
        for machine, length in route:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= ready)
            if length:
                on_machine[machine].append(
                    model.new_fixed_size_interval_var(start, int(length), "")
                )
            ready = start + int(length)
        model.add(makespan >= ready)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.max_time_in_seconds = seconds
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else None, solver.best_objective_bound
