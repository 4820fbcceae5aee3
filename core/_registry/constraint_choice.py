"""From what the user wrote to a plant's constraints."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from lotwright.core._contract.constraints import Constraint, Decisions, Requirement
from lotwright.core._contract.errors import InputError
from lotwright.core._contract.problem import Problem
from lotwright.core._registry.plugin_loading import function_in_file, names_file

OneConstraint: TypeAlias = str | Constraint | Callable[[Any, Decisions], Iterable[Requirement]]
ConstraintChoice: TypeAlias = OneConstraint | Sequence[OneConstraint]


def choose_constraints(choice: ConstraintChoice, problem: Problem) -> tuple[Constraint, ...]:
    """Find each constraint: a registered name, `FILE.py:FUNCTION`, a function or a record."""
    given = [choice] if isinstance(choice, str | Constraint) or callable(choice) else list(choice)
    if given and not problem.kind.decisions:
        raise InputError(
            f"{problem.name} takes no constraints, as its plugin gives no decisions to write them "
            "over (ProblemType.decisions). Leave them out."
        )
    # Named twice, a penalty would be paid twice.
    once = [each for at, each in enumerate(given) if each not in given[:at]]
    return tuple(_one(each, problem) for each in once)


def _one(choice: OneConstraint, problem: Problem) -> Constraint:
    found: Any = choice
    if isinstance(choice, str):
        if not names_file(choice):
            return problem.registry.constraint(problem.name, choice.strip())
        found = function_in_file(choice, "--constraint", Constraint)
    if isinstance(found, Constraint):
        if found.problem != problem.name:
            raise InputError(
                f"The constraint {found.name} is for {found.problem}, and the input is "
                f"{problem.name}. Leave it out."
            )
        return found
    if not callable(found):
        raise InputError(
            f"A {type(found).__name__} is no constraint. Give a function that yields Requirement "
            "records, its name, or FILE.py:FUNCTION."
        )
    function = getattr(found, "func", found)
    name = choice if isinstance(choice, str) else getattr(function, "__name__", "constraint")
    return Constraint(name=name, problem=problem.name, requirements=found)
