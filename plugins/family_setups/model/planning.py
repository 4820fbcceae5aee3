"""The aggregate plan and its split into families, with set-up hours left open."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any, TypeAlias

from pyscipopt import Constraint, Expr, Variable, quicksum

from lotwright.core.scip import Limit, new_model
from lotwright.plugins.family_setups.instance import Instance
from lotwright.plugins.family_setups.model.shares import cheapest_split

Cells: TypeAlias = dict[tuple[int, int], Variable]
"""Variables by period and type, or by period and family."""


class Planning:
    """Equations 2 to 10, 15 and 16 under objective 14. Hours are counted in `instance.hour`.

    `running` holds the families of the periods in which they are already chosen.
    Under `whole_units`, quantities are integers in the periods of `whole`: by default, in all.
    With `any_split`, a type need not be split into families in the cheapest way.
    """

    def __init__(
        self,
        instance: Instance,
        poll: Callable[[], None],
        *,
        running: Mapping[int, Sequence[int]],
        whole: Container[int] | None = None,
        any_split: bool = False,
    ) -> None:
        self.instance = instance
        self.poll = poll
        self._running = running
        self._any_split = any_split
        self.model = new_model()
        self.made: Cells = {}
        self.output: Cells = {}
        self.bought: Cells = {}
        self.stock: Cells = {}
        self.owed: Cells = {}
        self.setup: Cells = {}
        self.regular: Cells = {}
        self.overtime: Cells = {}
        self.workforce: list[Variable] = []
        self.limits: dict[tuple[str, int, int | None], Limit] = {}
        """What could give: hours and space by period, and demand by period and type."""
        for period in instance.periods:
            poll()
            integer = instance.problem.settings.whole_units and (whole is None or period in whole)
            for type_ in instance.types:
                self._add_production(period, type_, "I" if integer else "C")
                self._add_balance(period, type_, "I" if integer else "C")
                self._add_hours(period, type_)
            self._add_workforce(period)
            self._add_capacity(period)

    def key(self, period: int, family: int) -> tuple[str, str]:
        """Give the key of a family and a period among the decisions."""
        instance = self.instance
        return instance.family_terms[period][family].family, instance.problem.periods[period].period

    def decisions(self) -> dict[str, Callable[[], Mapping[Any, Expr]]]:
        """Give the decisions `made` and `workforce`, in the user's names and units."""
        instance = self.instance
        return {
            "made": lambda: {
                self.key(period, family): instance.unit[instance.type_of[family]] * quantity
                for (period, family), quantity in self.made.items()
            },
            "workforce": lambda: {
                row.period: instance.hour * hours
                for row, hours in zip(instance.problem.periods, self.workforce, strict=True)
            },
        }

    def fix(self, variable: Variable, value: float) -> None:
        self.model.chgVarLb(variable, value)
        self.model.chgVarUb(variable, value)

    def fix_setup_hours(self, period: int, hours_by_type: Sequence[float]) -> None:
        for type_, hours in enumerate(hours_by_type):
            self.fix(self.setup[period, type_], hours / self.instance.hour)

    def _add_production(self, period: int, type_: int, kind: str) -> None:
        """Add production (equations 15 and 16).

        Where the runs are known, so is the cheapest split.
        """
        instance, model, members = self.instance, self.model, self.instance.members[type_]
        rows = [instance.family_terms[period][family] for family in members]
        running = [family in self._running.get(period, members) for family in members]
        output = self.output[period, type_] = model.addVar(f"output_{period}_{type_}", kind)
        for family, row, runs in zip(members, rows, running, strict=True):
            self.made[period, family] = model.addVar(
                f"made_{period}_{family}", kind, ub=None if runs else 0.0, obj=row.unit_cost
            )
        made = [self.made[period, family] for family in members]
        known = period in self._running or instance.problem.settings.all_families_each_period
        known |= all(row.min_share > 0 for row in rows)
        split = cheapest_split(rows, running)
        if split is None:
            self.fix(output, 0.0)
        elif kind == "C" and (len(rows) == 1 or (known and not self._any_split)):
            for quantity, share in zip(made, split, strict=True):
                model.addCons(quantity == share * output)
            return
        for quantity, row in zip(made, rows, strict=True):
            if row.min_share > 0:
                model.addCons(quantity >= row.min_share * output)
            if row.max_share < 1:
                model.addCons(quantity <= row.max_share * output)
        model.addCons(quicksum(made) == output)

    def _add_balance(self, period: int, type_: int, kind: str) -> None:
        """Add a stock balance (equations 2, 6 and 7), and the rules for the end of the horizon."""
        instance, model, key = self.instance, self.model, (period, type_)
        terms, name = instance.type_terms[period][type_], f"{period}_{type_}"
        is_last = period == instance.periods[-1]
        must_clear = is_last and (
            instance.problem.settings.clear_backorders or terms.final_stock > 0
        )
        self.bought[key] = model.addVar(
            f"bought_{name}",
            kind,
            ub=0.0 if terms.subcontract_cost is None else terms.max_subcontract,
            obj=terms.subcontract_cost or 0.0,
        )
        self.stock[key] = model.addVar(
            f"stock_{name}", lb=terms.final_stock if is_last else 0.0, obj=terms.holding_cost
        )
        self.owed[key] = model.addVar(
            f"owed_{name}",
            ub=0.0 if terms.backorder_cost is None or must_clear else terms.max_backorder,
            obj=terms.backorder_cost or 0.0,
        )
        before = (period - 1, type_)
        opening = self.stock[before] - self.owed[before] if period else terms.initial_stock
        supplied = opening + self.output[key] + self.bought[key] + self.owed[key] - self.stock[key]
        balance = model.addCons(supplied == instance.demand[period][type_])
        self._add_limit(balance, "demand", period, type_)

    def _add_hours(self, period: int, type_: int) -> None:
        """Pay for a type's making and set-ups in regular hours or overtime (equation 4')."""
        instance, model, key = self.instance, self.model, (period, type_)
        terms = instance.type_terms[period][type_]
        for hours, name, cost in (
            (self.setup, "setup", instance.problem.settings.setup_cost),
            (self.regular, "regular", terms.regular_cost),
            (self.overtime, "overtime", terms.overtime_cost),
        ):
            hours[key] = model.addVar(f"{name}_{period}_{type_}", obj=cost * instance.hour)
        making = terms.unit_time / instance.hour * self.output[key]
        paid = self.regular[key] + self.overtime[key]
        model.addCons(making + self.setup[key] - paid == 0)

    def _add_workforce(self, period: int) -> None:
        """Carry the workforce on from the period before, with hiring and firing (equation 8)."""
        instance, model, hour = self.instance, self.model, self.instance.hour
        terms = instance.problem.periods[period]
        least = instance.problem.least_final_hours if period == instance.periods[-1] else 0.0
        workforce = model.addVar(f"workforce_{period}", lb=least / hour, obj=terms.wage * hour)
        hired, fired = (
            model.addVar(f"{name}_{period}", ub=0 if cost is None else None, obj=(cost or 0) * hour)
            for name, cost in (("hired", terms.hire_cost), ("fired", terms.fire_cost))
        )
        before = self.workforce[-1] if period else instance.problem.settings.initial_hours / hour
        model.addCons(workforce == before + hired - fired)
        self.workforce.append(workforce)

    def _add_capacity(self, period: int) -> None:
        """Limit regular hours and overtime separately (equations 3' and 5), and storage (9)."""
        instance, model = self.instance, self.model
        terms, workforce = instance.problem.periods[period], self.workforce[period]
        regular = quicksum(self.regular[period, type_] for type_ in instance.types)
        overtime = quicksum(self.overtime[period, type_] for type_ in instance.types)
        hours = model.addCons(regular - terms.allowance * workforce <= 0)
        model.addCons(overtime - terms.allowance * terms.overtime_share * workforce <= 0)
        self._add_limit(hours, "hours", period)
        spaces = [row.space for row in instance.type_terms[period]]
        if instance.problem.settings.storage is not None and any(spaces):
            taken = quicksum(spaces[type_] * self.stock[period, type_] for type_ in instance.types)
            self._add_limit(
                model.addCons(taken <= instance.problem.settings.storage), "space", period
            )

    def _add_limit(self, row: Constraint, kind: str, period: int, type_: int | None = None) -> None:
        self.limits[kind, period, type_] = Limit(row, (kind, period, type_))
