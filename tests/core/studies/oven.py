"""Methods for the bakery that are quick, that dispatch, or that misbehave on cue.

Tests load this file by its path. The number of oven hours is the cue, and marks in the folder named
by the option `marks` tell a test what has happened.
"""

import os
import time
from pathlib import Path

from attrs import frozen

from lotwright.core import Job, Method, hookimpl

RAISES, DIES, DIES_ONCE, WAITS, OVERRUNS = 21, 22, 23, 24, 25


@frozen
class Cues:
    marks: str | None = None


def daily(bakery, spare=0):
    rows = [{"bread": b, "day": d, "quantity": q + spare} for b, d, _, q in bakery.cells()]
    return {"batches": rows}


def on_cue(bakery, options, context):
    """Costs 26 on the usual week."""
    cue = round(bakery.settings.oven_hours)
    context.announce(daily(bakery))
    again = False
    if options.marks:
        again = Path(options.marks, f"began-{cue}").exists()
        draft = Path(options.marks, f"draft-{cue}")
        draft.write_text(str(os.getpid()))
        draft.replace(Path(options.marks, f"began-{cue}"))
    if cue == RAISES:
        raise ValueError("burnt")
    if cue == DIES or (cue == DIES_ONCE and not again):
        os._exit(7)
    while cue == WAITS and not again and not context.stopped:
        time.sleep(0.02)
    while cue == OVERRUNS:
        time.sleep(0.02)


def by_rule(bakery, options, context):
    """Bakes as many spare loaves a day as the rule's key, at 6 each."""
    times = dict.fromkeys(("release", "setup_time", "processing_time", "remaining_work"), 0)
    job = Job(name="a", product="a", workstation="oven", due=1, value=0, **times)
    return daily(bakery, context.rule.key(job))


@hookimpl
def lotwright_methods():
    yield Method(name="cue", problem="bakery", description="", solve=on_cue, options=Cues)
    yield Method(name="ruled", problem="bakery", description="", solve=by_rule, default_rule="edd")
