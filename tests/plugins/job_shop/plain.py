"""The rules of a job shop, hour by hour and by brute force. It shares no code with the plugin.

It takes shops whose times are whole hours, as `support.tiny_shop` makes them.
"""

from datetime import datetime
from functools import cache
from itertools import combinations, pairwise
from math import inf

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
LAST_HOUR = 2500


class Plain:
    def __init__(self, shop):
        self.settings = shop.get("settings", {})
        self.rows = lambda name: shop["tables"].get(name, [])
        self.jobs = {job["job"]: job for job in self.rows("jobs")}
        self.works = cache(self.works)
        self.soonest = cache(self.soonest)

    def works(self, machine, hour):
        for row in self.rows("machines"):
            if row["machine"] == machine and hour < row.get("available_from", 0):
                return False
        for row in self.rows("downtime"):
            if row.get("machine", machine) == machine and row["from"] <= hour < row["to"]:
                return False
        shifts = [row for row in self.rows("shifts") if row.get("machine") == machine]
        shifts = shifts or [row for row in self.rows("shifts") if "machine" not in row]
        for row in shifts:
            start = datetime.fromisoformat(self.settings["start"])
            begin, end = (int(row[name].split(":")[0]) for name in ("from", "to"))
            since = (
                24 * start.weekday() + start.hour + hour - 24 * DAYS.index(row["day"]) - begin
            ) % 168
            if since < end - begin + 24 * (end <= begin):
                return True
        return not shifts

    def changeover(self, machine, before, after):
        for source, place in ((before, machine), (before, None), (None, machine), (None, None)):
            for row in self.rows("changeovers") if before != after else ():
                if (row.get("from"), row["to"], row.get("machine")) == (source, after, place):
                    return row
        return {}

    def soonest(self, machine, free, ready, setup, work, may_pause):
        """Try every hour as the start, and return the end for the first that keeps the rules."""
        early = self.settings.get("early_changeovers", False)
        for start in range(free, min(LAST_HOUR, max(free, ready) + 400)):
            if self.works(machine, start):
                hours, hour = [], start
                while len(hours) < setup + work:
                    hours += [hour] * self.works(machine, hour)
                    hour += 1
                if hours[setup * early] >= ready and (may_pause or hour - start == len(hours)):
                    return hour
        return inf

    def steps(self, job):
        product = self.jobs[job]["product"]
        rows = [row for row in self.rows("operations") if row["product"] == product]
        numbers = sorted({row["step"] for row in rows})
        links = [
            (r["before"], r["after"]) for r in self.rows("precedences") if r["product"] == product
        ]
        links = links or list(pairwise(numbers))
        return {
            (job, n): ([r for r in rows if r["step"] == n], [(job, a) for a, b in links if b == n])
            for n in numbers
        }

    def optimum(self, extra=lambda chosen: 0):
        """`extra` prices the set of (job, step, machine) of a plan."""
        optional = [name for name, job in self.jobs.items() if "reject_cost" in job]
        initial = {r["machine"]: (0, r.get("initial_family")) for r in self.rows("machines")}
        best = inf
        for count in range(len(optional) + 1):
            for rejected in combinations(optional, count):
                steps = {}
                for job in self.jobs.keys() - set(rejected):
                    steps |= self.steps(job)
                cost = sum(self.jobs[job]["reject_cost"] for job in rejected)
                best = min(best, cost + self._best(steps, {}, initial, extra, set()))
        return best

    def _best(self, steps, done, machines, extra, seen):
        key = frozenset(done.items())
        if key in seen:
            return inf
        seen.add(key)
        if len(done) == len(steps):
            return self._cost(done) + extra({(*step, own[3]) for step, own in done.items()})
        best = inf
        for step, (rows, before) in steps.items():
            for row in rows if step not in done and all(b in done for b in before) else ():
                job, machine, family = self.jobs[step[0]], row["machine"], row["family"]
                free, previous = machines.get(machine, (0, None))
                change = self.changeover(machine, previous, family)
                ready = max([job.get("release", 0), *(done[b][0] + done[b][1] for b in before)])
                work = row["time"] + job.get("quantity", 1) * row.get("unit_time", 0)
                setup, pauses = change.get("time", 0), row.get("may_pause", True)
                end = self.soonest(machine, free, ready, setup, work, pauses)
                if end < inf and end <= job.get("deadline", inf) and not change.get("forbidden"):
                    own = (
                        end,
                        row.get("wait", 0),
                        row.get("cost", 0) + change.get("cost", 0),
                        machine,
                    )
                    after = machines | {machine: (end, family)}
                    best = min(best, self._best(steps, done | {step: own}, after, extra, seen))
        return best

    def _cost(self, done):
        ends = {}
        for (job, _), (end, *_) in done.items():
            ends[job] = max(end, ends.get(job, 0))
        dated = any("due" in job or "reject_cost" in job for job in self.jobs.values())
        cost = self.settings.get("makespan_cost", 0 if dated else 1) * max(ends.values(), default=0)
        for name, end in ends.items():
            job = self.jobs[name]
            cost += job.get("late_cost", 1) * max(0, end - job.get("due", inf))
        return cost + sum(own[2] for own in done.values())
