"""family-setups as a capable user would hand it to a solver."""

from pyscipopt import quicksum

from tests.plugins.family_setups.plain import plain_model

CASES = {
    "small": {"size": "small"},
    "large": {"size": "large"},
    "plant": {"size": "medium", "shape": "weekly"},
    "grouped": {"size": "large", "shape": "grouped"},
}


def textbook_model(data):
    """Lot sizing with set-ups carried over, and a flow of one commodity against sub-tours."""
    return plain_model(data, _add_sequence)


def _add_sequence(model, data):
    names, settings = data.family_names, data.settings
    time = {(row.from_, row.to): row.time for row in data.setups}
    forbidden = {(row.from_, row.to) for row in data.setups if row.forbidden}
    pairs = [(a, b) for a in names for b in names if a != b and (a, b) not in forbidden]
    state = {b: model.addVar(vtype="B", lb=float(b == settings.initial_family)) for b in names}
    model.addCons(quicksum(state.values()) == 1)
    runs, hours = {}, {}
    for period in data.period_names:
        change = {pair: model.addVar(vtype="B") for pair in pairs}
        flow = {pair: model.addVar() for pair in pairs}
        carried = {b: model.addVar(vtype="B") for b in names}
        for pair in pairs:
            model.addCons(flow[pair] <= len(names) * change[pair])
        for b in names:
            inward = [(a, b) for a in names if (a, b) in change]
            outward = [(b, c) for c in names if (b, c) in change]
            entered = quicksum(change[pair] for pair in inward)
            run = model.addVar(vtype="B", lb=float(settings.all_families_each_period))
            model.addCons(state[b] + entered == quicksum(change[p] for p in outward) + carried[b])
            model.addCons(run <= state[b] + entered)
            model.addCons(run >= entered)
            kept = quicksum(flow[p] for p in inward) - quicksum(flow[p] for p in outward)
            model.addCons(kept + len(names) * state[b] >= run)
            runs[b, period] = run
            hours[b, period] = quicksum(time.get(pair, 0) * change[pair] for pair in inward)
        state = carried
    return runs, hours
