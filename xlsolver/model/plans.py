"""Plans as results: what each destination gets and earns, and what the whole is worth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlsolver.errors import InputError
from xlsolver.model.menu import Menu, make_menu, pick
from xlsolver.model.problem import make_problem
from xlsolver.model.values import Ints, Numbers, as_floats, is_list, show, tidy


@dataclass(frozen=True)
class Plan:
    """How a total is divided among the destinations.

    Attributes
    ----------
    units : tuple of float
        The amount that each destination gets.
    value : float
        The sum of `returns`, or their product under such an objective.
    returns : tuple of float
        What each destination earns with its amount.
    destinations : tuple of str
        Their names, in the table's order.
    """

    units: tuple[float, ...]
    value: float
    returns: tuple[float, ...]
    destinations: tuple[str, ...]


class PolicyStep(NamedTuple):
    """One destination's turn in a plan (the paper's equation 8).

    Attributes
    ----------
    stage : int
        Its place in the table, from 1.
    destination : str
        Its name.
    available : float
        What the earlier destinations leave of the total.
    allocated : float
        The amount that it gets.
    earned : float
        Its return on that amount.
    """

    stage: int
    destination: str
    available: float
    allocated: float
    earned: float


def plans_from(menu: Menu, columns: Ints) -> list[Plan]:
    """The plans that take these columns of the menu, a row each."""
    returns = pick(menu.returns, columns)
    values = menu.scoring.values(pick(menu.scores, columns), returns)
    units = menu.step.amount(pick(menu.amounts, columns))
    return [
        Plan(tuple(map(tidy, shares)), tidy(value), tuple(map(tidy, earned)), menu.problem.names)
        for shares, value, earned in zip(units.tolist(), values.tolist(), returns.tolist(), strict=True)
    ]


def steps_of(menu: Menu, plan: Plan) -> list[PolicyStep]:
    taken = np.cumsum(menu.step.count(np.array([0, *plan.units[:-1]], dtype=np.float64))).astype(np.int64)
    available = menu.step.remainder(menu.problem.total, taken)
    rows = zip(plan.destinations, map(tidy, available), plan.units, plan.returns, strict=True)
    return [PolicyStep(stage, *row) for stage, row in enumerate(rows, start=1)]


def plan_value(
    returns: Numbers,
    plan: Numbers,
    *,
    units: Numbers = None,
    objective: str | None = None,
    names: Sequence[str] | None = None,
) -> float:
    """What a plan of the user's own is worth. A blank in it is 0 units."""
    problem = make_problem(returns, 0, units=units, objective=objective, spend="at_most", names=names)
    shares = np.nan_to_num(as_floats(plan, "plan"))
    if not is_list(shares) or shares.size != len(problem.names):
        raise InputError(
            f"plan: give one row or column, with the units of each of the {len(problem.names)} destinations. "
            f"There are {shares.size}."
        )
    shares = shares.ravel()
    menu = make_menu(problem)
    taken = menu.offered & (menu.amounts == menu.step.count(shares)[:, None])
    if not taken.any(axis=1).all():
        destination = int(np.argmin(taken.any(axis=1)))
        on_offer = menu.step.amount(menu.amounts[destination][menu.offered[destination]])
        share = shares[destination]
        nearest = [*on_offer[on_offer < share][-1:], *on_offer[on_offer > share][:1]]
        raise InputError(
            f'plan: {show(share)} is not on offer at "{problem.names[destination]}". '
            f"The nearest on offer: {' and '.join(map(show, nearest))}."
        )
    return plans_from(menu, taken.argmax(axis=1)[None])[0].value
