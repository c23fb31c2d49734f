"""Bellman's recursion for resource allocation, as in Amuji et al. (2022), equations 7 and 8.

This is the paper's dynamic program as written. It fills the stage tables, and is the check on the faster search.

With S units left for destinations n, n + 1, ..., and R_n(y) the return of y units at destination n:

    f_n(S, y) = R_n(y) + f*_{n+1}(S - y)        f*_n(S) = the best f_n(S, y) over y        (equation 7)

Past the last destination, f* is 0 where nothing is left (under "at_most", everywhere) and impossible
elsewhere. The policy then takes, from the first destination on, the best y at the S that remains (equation 8).
A product puts * for + and 1 for 0. NaN marks what is impossible.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlsolver.model.menu import Menu, make_menu, no_feasible_plan
from xlsolver.model.plans import Plan, plans_from
from xlsolver.model.problem import Problem
from xlsolver.model.scoring import SumScoring, product_too_large
from xlsolver.model.size_limits import CALL_STEPS, COARSEN, Effort, check_result_size
from xlsolver.model.values import TIE, Floats, Ints, Mask, Numbers, whole_number


@dataclass(frozen=True, eq=False)
class StageTable:
    """The working for one destination (the paper's equation 7). NaN marks what is impossible.

    Attributes
    ----------
    states : ndarray
        Each quantity S that may still be available.
    amounts : ndarray
        Each amount y that the destination could get.
    values : ndarray
        f(S, y), with a row for each state and a column for each amount.
    best : ndarray
        f*(S), the best value in each row.
    choice : ndarray
        y*(S), the least amount that reaches it.
    is_last : bool
        Whether this is the last stage, for which the paper shows only `best` and `choice`.
    """

    states: Floats
    amounts: Floats
    values: Floats
    best: Floats
    choice: Floats
    is_last: bool


class PlainRecursion:
    """Equations 7 and 8 over every option, and over the states from 0 to `states` - 1 steps."""

    def __init__(self, menu: Menu, states: int) -> None:
        self.menu = menu
        self.states = states
        problem, scoring = menu.problem, menu.scoring
        self.combine = np.multiply if problem.multiplies else np.add
        self.better = np.fmax if problem.maximises else np.fmin
        if isinstance(scoring, SumScoring):
            self.returns, self.scale, self.tolerance = (
                scoring.sign * menu.scores,
                scoring.scale,
                scoring.tolerance,
            )
        else:
            self.returns, self.scale, self.tolerance = menu.returns, 1, TIE / 100 if scoring.whole else TIE

    def options(self, destination: int) -> tuple[Ints, Ints, Floats]:
        columns = self.menu.columns(destination)
        return columns, self.menu.amounts[destination, columns], self.returns[destination, columns]

    def best_values(self, first: int) -> Iterator[Floats]:
        """Equation 7: f* past the last destination, then for each one back to `first`."""
        best = np.full(self.states, np.nan)
        best[: None if self.menu.at_most else 1] = self.combine.identity
        yield best
        for destination in reversed(range(first, len(self.returns))):
            onward, best = best, np.full(self.states, np.nan)
            _, amounts, returns = self.options(destination)
            for y, earned in zip(amounts.tolist(), returns.tolist(), strict=True):
                self.better(best[y:], self.combine(earned, onward[: self.states - y]), out=best[y:])
            yield best

    def policy(self) -> Ints:
        """Equation 8: the menu's column for each destination, the first that still leads to the optimum."""
        f_star = list(self.best_values(0))[::-1]
        left, earned, chosen = self.menu.total, float(self.combine.identity), []
        optimum = f_star[0][left]
        if np.isnan(optimum):
            raise no_feasible_plan(self.menu)
        for destination, onward in enumerate(f_star[1:]):
            columns, amounts, returns = self.options(destination)
            fits = amounts <= left
            outcomes = self.combine(earned, self.combine(returns[fits], onward[left - amounts[fits]]))
            y = np.argmax(self.ties(outcomes, optimum) | (outcomes == self.better.reduce(outcomes)))
            chosen.append(columns[y])
            left, earned = left - amounts[y], self.combine(earned, returns[y])
        return np.array(chosen)

    def ties(self, values: Floats, best: Floats) -> Mask:
        return np.abs(values - best) <= self.tolerance * np.abs(best)


def plain_plan(problem: Problem) -> Plan:
    """The best plan by the plain recursion. It has no limit on size: `best_plan` is the one for users."""
    menu = make_menu(problem)
    if not menu.total_in_range:
        raise no_feasible_plan(menu)
    return plans_from(menu, PlainRecursion(menu, menu.total + 1).policy()[None])[0]


def stage_axes(menu: Menu, destination: int) -> tuple[int, Ints]:
    """How many states a stage table has, and its amounts. Neither depends on blanks or bounds."""
    amounts = np.unique(menu.amounts[destination])
    return int(min(menu.wanted, 1e18)) + 1, amounts[amounts <= menu.wanted]


def stage_table_of(menu: Menu, stage: Numbers) -> StageTable:
    destination = whole_number(stage, "stage", len(menu.amounts)) - 1
    recursion = _recursion_back_to(menu, destination)
    with np.errstate(over="ignore", invalid="ignore"):
        (onward,) = deque(recursion.best_values(destination + 1), maxlen=1)
    return _stage_table(recursion, destination, onward)


def stage_tables_of(menu: Menu) -> list[StageTable]:
    recursion = _recursion_back_to(menu, 0)
    with np.errstate(over="ignore", invalid="ignore"):
        f_star = list(recursion.best_values(1))[::-1]
    return [_stage_table(recursion, destination, onward) for destination, onward in enumerate(f_star)]


def _recursion_back_to(menu: Menu, destination: int) -> PlainRecursion:
    states, amounts = stage_axes(menu, destination)
    check_result_size(states, len(amounts) + 3, "the stage table", f"{COARSEN} The plan itself needs no stage table.")
    Effort().spend(2 * (states + CALL_STEPS) * int(menu.offered[destination + 1 :].sum()))
    return PlainRecursion(menu, states)


def _stage_table(recursion: PlainRecursion, destination: int, onward: Floats) -> StageTable:
    menu = recursion.menu
    states, amounts = stage_axes(menu, destination)
    values = np.full((states, len(amounts)), np.nan)
    _, offered, returns = recursion.options(destination)
    with np.errstate(over="ignore", invalid="ignore"):
        for y, column, earned in zip(offered, np.searchsorted(amounts, offered), returns, strict=True):
            values[y:, column] = recursion.combine(earned, onward[: states - y])
    if isinstance(menu.scoring, SumScoring):
        menu.scoring.check_exact(menu.scoring.sign * values)
    elif np.isinf(values).any() or np.isinf(onward).any():
        raise product_too_large()
    best = recursion.better.reduce(values, axis=1)
    choice = menu.step.amount(amounts[recursion.ties(values, best[:, None]).argmax(axis=1)])
    values /= recursion.scale
    values += 0.0  # A negated 0 would print as -0.
    return StageTable(
        states=menu.step.amount(np.arange(states)),
        amounts=menu.step.amount(amounts),
        values=values,
        best=best / recursion.scale + 0.0,
        choice=np.where(np.isnan(best), np.nan, choice),
        is_last=destination == len(menu.amounts) - 1,
    )
