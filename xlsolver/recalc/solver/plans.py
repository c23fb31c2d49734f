"""A linear model's best plan, from the solver that lists use, and how a given plan measures up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.milp.clock import Clock, TimeLimitError
from xlsolver.model.milp.program import Program, constraints
from xlsolver.model.milp.solver import UnboundedProgramError, infeasible_subset, solve
from xlsolver.model.values import Ints
from xlsolver.recalc.solver.linear import Linear, ModelError, weighted_sum
from xlsolver.recalc.solver.saved_model import Aim, Constraint, Relation, SolverModel

Plan = Sequence[float]

_WHOLE = (Relation.INTEGER, Relation.BINARY)
# How far a value may be from what was meant, against its size. OpenSolver stores only eight digits of a fraction.
_FRACTION_ERROR, _WHOLE_ERROR = 1e-7, 1e-14
_NEXT_TO_NOTHING = 1e-6  # Solver leaves such traces where it means 0.
_NO_LIMIT = 1e20  # A bound such as 1E+30 stands for none.
_MOST_LISTED = 5
_NOT_NEGATIVE = "the option that changing cells are not negative"
_SECONDS_FOR_CELLS = 2.0


class _Row(NamedTuple):
    """low <= difference <= high, for the cell at `position` in constraint `number`."""

    number: int
    position: int
    difference: Linear
    low: float
    high: float


def figure(number: float, digits: int = 12) -> str:
    return f"{float(f'{number:.{digits}g}') + 0.0:.15g}"


def best_plan(model: SolverModel, start: Plan | None, clock: Clock) -> list[float]:
    """Raises `ModelError` if there is none, and `TimeLimitError` if it is not proven in time.

    The first try nearly always serves. A model with no exact plan may still have one within Solver's precision. And the
    tolerance of a search in floating point, a part in a billion, can be a whole unit of a large budget.
    """
    given = None if start is None else np.array(start)
    for slack, exactly in ((0.0, False), (0.99 * model.precision, False), (0.99 * model.precision, True)):
        program, rows, origin = _program(model, slack)
        try:
            solutions = solve(program, clock, start=given, suggests_within=False, exactly=exactly)
        except UnboundedProgramError as error:
            way = "rise" if model.aim is Aim.MAXIMUM else "fall"
            raise ModelError(
                f"it is unbounded: the objective {model.objective_cell} can {way} without end, "
                f"as no constraint stops {model.names[error.variable]}."
            ) from None
        except LimitError as error:
            if exactly or isinstance(error, TimeLimitError):
                raise
            continue
        if solutions and not breaches(model, plan := [float(value) + 0.0 for value in solutions[0].values]):
            return plan
        if not solutions and (slack or exactly):
            conflict = _conflict(model, program, [rows[index] for index in origin], clock, exactly)
            raise ModelError(f"it is infeasible: {conflict}.")
    raise ModelError("its figures are too far apart in size for a plan to meet the constraints. Round the smallest.")


def breaches(model: SolverModel, plan: Plan) -> list[str]:
    """A line for each constraint that the plan misses by more than Solver's precision."""
    lines = []
    for constraint in model.constraints:
        missed = [
            f"{cell} is {how}"
            for position, cell in enumerate(constraint.cells)
            if (how := _miss(model, constraint, position, plan))
        ]
        lines += [f"{constraint.text}: {_listed(missed, '; ')}"] if missed else []
    negative = [f"{model.names[at]} is {figure(plan[at])}" for at in model.not_negative if plan[at] < -model.precision]
    return lines + ([f"{_NOT_NEGATIVE}: {_listed(negative, '; ')}"] if negative else [])


def shortfall(model: SolverModel, plan: Plan, better: Plan) -> float:
    """By how much `better` beats the plan. 0 if that is no more than the rounding of stored values."""
    if model.aim is Aim.TARGET:
        return 0.0
    whole = set() if model.ignores_integers else _variables(model, *_WHOLE)
    gains, noise = [], 0.0
    least_gain = _FRACTION_ERROR * max(model.objective.size_at(better), 1)
    for index, factor in model.objective.terms.items():
        step = better[index] - (round(plan[index]) if index in whole else plan[index])
        if abs(step) > _NEXT_TO_NOTHING or abs(factor * step) > least_gain:
            gains.append(factor * step)
            size = max(abs(plan[index]), abs(better[index]))
            noise += abs(factor) * size * (_WHOLE_ERROR if index in whole else _FRACTION_ERROR)
    gain = math.fsum(gains) if model.aim is Aim.MAXIMUM else -math.fsum(gains)
    return gain if gain > noise else 0.0


def disagreement(model: SolverModel, plan: Plan, workbook: SolverModel) -> str | None:
    """The first value that the `workbook`, read with the plan in its cells, gives otherwise than the model."""
    pairs = [(f"the objective {model.objective_cell}", model.objective, workbook.objective)]
    for ours, its in zip(model.constraints, workbook.constraints, strict=True):
        if (len(ours.left), len(ours.right)) != (len(its.left), len(its.right)):
            return f"the constraint {ours.text} covers other cells"
        pairs += zip(ours.cells, ours.left, its.left, strict=True)
        pairs += ((f"the right side of {ours.text}", *pair) for pair in zip(ours.right, its.right, strict=True))
    for name, expected, found in pairs:
        if abs(expected.at(plan) - found.constant) > 1e-9 * (1 + expected.size_at(plan)):
            return f"{name} comes to {figure(found.constant)}, where {figure(expected.at(plan))} was expected"
    return None


def _miss(model: SolverModel, constraint: Constraint, position: int, plan: Plan) -> str | None:
    left, relation = constraint.left[position], constraint.relation
    value = left.at(plan)
    if relation in _WHOLE:
        nearest = value if model.ignores_integers else round(value)
        nearest = min(max(nearest, 0), 1) if relation is Relation.BINARY else nearest
        return figure(value) if abs(value - nearest) > max(model.precision, 1e-9) else None
    right = constraint.right[position]
    excess = value - right.at(plan)
    miss = abs(excess) if relation is Relation.EQUAL else excess if relation is Relation.AT_MOST else -excess
    if miss <= model.precision + _rounding_error(left, plan) + _rounding_error(right, plan):
        return None
    return f"{figure(value)}, which is {figure(miss, 8)} too {'high' if excess > 0 else 'low'}"


def _rounding_error(side: Linear, plan: Plan) -> float:
    fractions = sum(abs(factor * plan[index]) for index, factor in side.terms.items() if plan[index] % 1)
    return _FRACTION_ERROR * fractions + _WHOLE_ERROR * side.size_at(plan)


def _variables(model: SolverModel, *relations: Relation) -> set[int]:
    return {
        index for each in model.constraints if each.relation in relations for cell in each.left for index in cell.terms
    }


def _rows(model: SolverModel, slack: float) -> Iterator[_Row]:
    for number, constraint in enumerate(model.constraints):
        low = -math.inf if constraint.relation is Relation.AT_MOST else -slack
        high = math.inf if constraint.relation is Relation.AT_LEAST else slack
        for position, (left, right) in enumerate(zip(constraint.left, constraint.right, strict=False)):
            difference = weighted_sum([(1.0, left), (-1.0, right)])
            if not isinstance(difference, (Linear, float)):
                raise ModelError(f"the figures in the constraint {constraint.text} are too large.")
            if isinstance(difference, Linear):
                if not (low < difference.constant < high and abs(difference.constant) >= _NO_LIMIT):
                    yield _Row(number, position, difference, low, high)
            elif _miss(model, constraint, position, [0.0] * len(model.changing)):
                raise ModelError(
                    f"it is infeasible: the constraint {constraint.text} fails at {constraint.cells[position]}, "
                    "whatever the changing cells hold."
                )


def _program(model: SolverModel, slack: float) -> tuple[Program, list[_Row], Ints]:
    """With the model's rows, and which of them is behind each of the program's."""
    rows, size = list(_rows(model, slack)), len(model.changing)
    table = constraints(
        np.repeat(np.arange(len(rows)), [len(row.difference.terms) for row in rows]) if rows else [],
        [index for row in rows for index in row.difference.terms],
        np.array([_as_typed(factor) for row in rows for factor in row.difference.terms.values()]),
        np.array([_as_typed(row.low - row.difference.constant) for row in rows]),
        np.array([_as_typed(row.high - row.difference.constant) for row in rows]),
    )
    low, high, continuous = np.full(size, -np.inf), np.full(size, np.inf), np.ones(size, bool)
    binary = list(_variables(model, Relation.BINARY))
    low[model.not_negative + binary], high[binary] = 0, 1
    continuous[list(_variables(model, *_WHOLE))] = model.ignores_integers
    terms = {} if model.aim is Aim.TARGET else model.objective.terms
    costs = np.array([_as_typed(terms.get(index, 0.0)) for index in range(size)])
    program = Program.of(
        costs,
        low,
        high,
        table.rows,
        maximises=model.aim is Aim.MAXIMUM,
        continuous=continuous,
        offset=model.objective.constant,
    )
    return program, rows, table.origin


def _as_typed(number: float) -> float:
    """A factor that formulas made of 0.1 + 0.2 is 0.3. The solver does more with figures that have few digits."""
    if number.is_integer():
        return number
    short = float(f"{number:.12g}")
    return short if abs(short - number) <= 1e-14 * abs(number) else number


def _conflict(model: SolverModel, program: Program, rows: list[_Row], clock: Clock, exactly: bool) -> str:
    """First the constraints that conflict, then, if that is quickly found, which of their cells."""
    numbers = np.array([row.number for row in rows], np.int64)
    try:
        conflict = infeasible_subset(program, numbers, clock, exactly)
    except LimitError:
        return "the constraints cannot all hold. Which of them conflict could not be found in the time allowed"
    is_part = np.isin(numbers, conflict)
    program, rows = replace(program, rows=program.rows.only(is_part)), [row for row in rows if row.number in conflict]
    try:
        needed = [
            rows[at] for at in infeasible_subset(program, np.arange(len(rows)), clock.part(_SECONDS_FOR_CELLS), exactly)
        ]
    except LimitError:
        needed = rows
    texts = []
    for number in conflict:
        constraint = model.constraints[number]
        cells = list(dict.fromkeys(constraint.cells[row.position] for row in needed if row.number == number))
        texts.append(
            constraint.text + (f" (at {_listed(cells, ', ')})" if 0 < len(cells) < len(constraint.cells) else "")
        )
    used = {index for row in needed for index in row.difference.terms}
    given = [
        each.text
        for each in model.constraints
        if each.relation in _WHOLE and any(used & cell.terms.keys() for cell in each.left)
    ]
    given += [_NOT_NEGATIVE] if used & (set(model.not_negative) - _variables(model, Relation.BINARY)) else []
    *others, last = texts
    subject = f"the constraints {', '.join(others)} and {last}" if others else f"the constraint {last}"
    hold = "cannot all hold" if others[1:] else "cannot both hold" if others else "cannot hold"
    return f"{subject} {hold}" + (f", given {' and '.join(given)}" if given else "")


def _listed(items: list[str], separator: str) -> str:
    more = f"{separator}and {len(items) - _MOST_LISTED:,} more" if len(items) > _MOST_LISTED else ""
    return separator.join(items[:_MOST_LISTED]) + more
