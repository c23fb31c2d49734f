"""A list as a mixed-integer linear program, by the textbook formulations (Williams, Model Building in Mathematical
Programming).

The variables are, in this order:

- x, each row's quantity, counted in the row's own steps, or continuous;
- y, an indicator of 0 or 1 for each set of rows of which a sum or an "or none" asks whether any is taken. It is tied
  to them by x_i <= M_i y for each row i of the set, and by y <= the sum of their x. A row that takes one step or
  none is its own indicator;
- t, the value of a goal that is no plain sum. To minimise the largest of some sums, minimise t with each sum at
  most t. The smallest is the mirror image, the gap is the two together, and the distance to a target is the larger
  of sum - target and target - sum.

Where the sums are in whole steps, so is t, and the whole program is exact.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlsolver.errors import LimitError
from xlsolver.model.milp.exact import Figures, Wholes, divide_up, exact_figures, wholes
from xlsolver.model.milp.program import ENDLESS, Constraints, Program, Values, constraints
from xlsolver.model.milp.rules import Each, Limit, ListProblem, Rule, Sum, continuous_rows
from xlsolver.model.values import Floats, Ints, Mask

MAX_ENTRIES = 10_000_000


@dataclass(frozen=True, eq=False)
class Quantities:
    """From `low` to `high` steps, and if any then at least `least_taken`. A `continuous` row has a step of 1."""

    step: Figures
    low: Floats
    high: Floats
    least_taken: Floats
    continuous: Mask

    @cached_property
    def has_steps(self) -> bool:
        return self.step.denominator != 1 or bool((self.step.numerators != 1).any())


def quantities_under(rules: Sequence[Rule], size: int) -> Quantities:
    demands, continuous = [rule.each for rule in rules if rule.each], continuous_rows(rules, size)
    step = _steps([each for each in demands if each.kind == "step"], size)
    low, high, least_taken = np.zeros(size), np.full(size, float(ENDLESS)), np.where(continuous, 0.0, 1.0)
    for each in demands:
        if each.kind == "step" or not len(bound := np.flatnonzero(each.applies)):
            continue
        figures = exact_figures(each.figures[bound])
        tops, bottoms = figures.numerators * step.denominator, step.numerators[bound] * figures.denominator
        unrounded = np.clip(each.figures[bound], -1, ENDLESS)
        if each.kind in ("most", "exactly"):
            high[bound] = np.minimum(high[bound], np.where(continuous[bound], unrounded, _capped(tops // bottoms)))
        if each.kind != "most":
            raised, steps = least_taken if each.kind == "or_none" else low, _capped(divide_up(tops, bottoms))
            raised[bound] = np.maximum(raised[bound], np.where(continuous[bound], unrounded, steps))
    low = np.where(low > 0, np.maximum(low, least_taken), low)
    return Quantities(step, low, np.where(high < least_taken, np.minimum(high, 0), high), least_taken, continuous)


def _capped(steps: Wholes) -> Floats:
    return np.clip(steps, -1, ENDLESS).astype(np.float64)


def _steps(demands: Sequence[Each], size: int) -> Figures:
    """Where several rules set a row's step, its quantity is a multiple of them all."""
    steps = [exact_figures(np.where(each.applies, each.figures, 0)) for each in demands]
    common = math.lcm(*(step.denominator for step in steps))
    numerators, has_step = wholes(np.ones(size)), np.zeros(size, bool)
    for each, step in zip(demands, steps, strict=True):
        first, further = each.applies & ~has_step, each.applies & has_step
        numerators[first] = step.over(common)[first]
        numerators[further] = np.lcm(numerators[further], step.over(common)[further])
        has_step |= each.applies
    numerators[~has_step] = common
    return Figures(numerators, common)


class Indicators(NamedTuple):
    """Entry k says that the variable `variable[k]` is 1 if the row `row[k]` is taken. The first are those of the
    `marked` rows, which each have an indicator to themselves."""

    row: Ints
    variable: Ints
    marked: Ints
    number: int


class _Linear(NamedTuple):
    """A sum over the variables, in which a column may come more than once."""

    columns: Ints
    factors: Wholes
    denominator: int


@dataclass(frozen=True, eq=False)
class ListProgram:
    """`program` has the rules' limits, then the goal's. The indicators are tied to their rows by the methods."""

    program: Program
    quantities: Quantities
    indicators: Indicators
    limits: Constraints
    denominators: list[int]  # for each of the rules' limits: what it was multiplied by
    goal_steps: tuple[Fraction, ...]  # for each goal variable: what 1 of it is in the goal's units

    @property
    def size(self) -> int:
        return len(self.quantities.low)

    @property
    def is_continuous(self) -> bool:
        return self.program.continuous is not None

    @property
    def telling(self) -> Ints:
        """The variables in which one plan must differ from another to be a plan of its own."""
        continuous, marked = self.quantities.continuous, self.indicators.marked
        or_none = np.flatnonzero(continuous[marked] & (self.quantities.least_taken[marked] > 0))
        return np.append(np.flatnonzero(~continuous), self.size + or_none)

    def taken(self, values: Values) -> Figures:
        step, steps = self.quantities.step, values[: self.size].copy()
        if not self.quantities.continuous.any():
            return Figures(wholes(steps) * step.numerators, step.denominator)
        steps[self.indicators.row[values[self.indicators.variable] == 0]] = 0
        figures = exact_figures(steps.astype(np.float64))
        return Figures(figures.numerators * step.numerators, figures.denominator * step.denominator)

    def with_indicators(self, steps: Values) -> Values:
        """The rows' steps, followed by the indicators that go with them."""
        values = np.append(steps, np.zeros(self.indicators.number, steps.dtype))
        values[self.indicators.variable[steps[self.indicators.row] > 0]] = 1
        return values

    def completed(self, problem: ListProblem, steps: Ints) -> Values:
        """The rows' steps, followed by all the other variables that go with them."""
        taken = self.taken(values := self.with_indicators(steps))
        sums = [group.at(taken) for group in problem.goal_groups] or [abs(problem.goal.at(taken) - problem.target)]
        ends = [min(sums)] if problem.goal_kind == "smallest" else [max(sums), min(sums)]
        return np.append(values, [float(end / step) for end, step in zip(ends, self.goal_steps, strict=False)])

    def with_indicators_fixed(self, program: Program, values: Values) -> Program:
        """Bounds then do the work of the rows that tie them to their quantities."""
        row, variable, marked, _ = self.indicators
        low, high = program.low.copy(), program.high.copy()
        low[variable] = high[variable] = values[variable]
        high[row[values[variable] == 0]] = 0
        taken = marked[values[variable[: len(marked)]] > 0]
        low[taken] = np.maximum(low[taken], self.quantities.least_taken[taken])
        return replace(program, low=low, high=high)

    def half_linked(self, trace: float = 0.0) -> Program:
        """An indicator of 1 has some row taken. A fraction has no least quantity, so it is held only to the `trace`."""
        row, variable, marked, count = self.indicators
        if not count:
            return self.program
        least = self.quantities.least_taken[row]
        least = np.where(least > 0, least, trace * np.minimum(self.quantities.high[row], 1))
        # A row that is counted in steps has one or more. Only its own indicator stands for more than that.
        is_rounded = ~self.quantities.continuous[row] & (np.arange(len(row)) >= len(marked))
        needed = np.full(count, np.inf)
        np.minimum.at(needed, variable - self.size, np.where(is_rounded, 1, least))
        own = np.arange(count)
        links = constraints(
            np.append(variable - self.size, own),
            np.append(row, self.size + own),
            np.append(np.ones(len(row)), -needed),
            np.zeros(count),
            np.full(count, np.inf),
        )
        return self.program.with_rows(links.rows)

    def linked(self, program: Program) -> Program:
        """An indicator of 0 has none of its rows taken. That is left out for rows with no upper bound in `program`."""
        is_bounded = program.high[self.indicators.row] < ENDLESS
        if not is_bounded.any():
            return program
        row, variable = self.indicators.row[is_bounded], self.indicators.variable[is_bounded]
        entries, big_m = np.arange(len(row)), np.maximum(np.ceil(program.high[row]), 1)
        links = constraints(
            np.tile(entries, 2),
            np.append(row, variable),
            np.append(np.ones(len(row)), -big_m),
            np.full(len(row), -np.inf),
            np.zeros(len(row)),
        )
        return program.with_rows(links.rows)


def list_program(problem: ListProblem, rules: Sequence[Rule]) -> ListProgram:
    """`rules` take the place of the problem's own, and of its defaults."""
    quantities = quantities_under(rules, len(problem.names))
    _refuse_too_many_entries(rules)
    limits = [limit.linear for rule in rules for limit in rule.limits]
    goals = {"sum": [problem.goal], "closest": [problem.goal], "none": []}.get(problem.goal_kind, problem.goal_groups)
    variables = _Variables(quantities, [*goals, *(limit.sum for limit in limits)])
    goal_sums, sums = list(map(variables.linear, goals)), [variables.linear(limit.sum) for limit in limits]
    indicators, table = variables.indicators(), _Table()
    for limit, terms in zip(limits, sums, strict=True):
        table.add(terms, limit, is_whole=not quantities.continuous[limit.sum.rows].any())

    forced = np.zeros(indicators.number)
    forced[indicators.variable[quantities.low[indicators.row] > 0] - len(quantities.low)] = 1
    low, high = np.append(quantities.low, forced), np.append(quantities.high, np.ones(indicators.number))
    continuous = np.append(quantities.continuous, np.zeros(indicators.number, bool))
    if problem.goal_kind == "sum":
        objective, goal_steps = goal_sums[0], list[Fraction]()
    else:
        added = _goal_variables(problem, goal_sums, table, low, high, continuous)
        columns, goal_steps = len(low) + np.arange(len(added)), [it.step for it in added]
        costs = [it.step.numerator * it.sign for it in added]
        objective = _Linear(columns, np.array(costs, object), goal_steps[0].denominator if added else 1)
        low, high = np.append(low, [it.low for it in added]), np.append(high, [it.high for it in added])
        continuous = np.append(continuous, np.array([it.is_continuous for it in added], bool))

    numerators = wholes(np.zeros(len(low)))
    np.add.at(numerators, objective.columns, objective.factors)
    rows, is_whole = table.constraints(), not continuous.any()
    program = Program.of(
        Figures(numerators, objective.denominator),
        low.astype(np.int64) if is_whole else low,
        high.astype(np.int64) if is_whole else high,
        rows.rows,
        maximises=problem.maximises if problem.goal_kind == "sum" else problem.goal_kind == "smallest",
        continuous=None if is_whole else continuous,
    )
    return ListProgram(program, quantities, indicators, rows, [it.denominator for it in sums], tuple(goal_steps))


def _refuse_too_many_entries(rules: Sequence[Rule]) -> None:
    """A share for each group names every row once for each group."""
    for rule in rules:
        entries = sum(len(it.rows) for limit in rule.limits for it in (limit.sum, limit.right, limit.over) if it)
        if entries > MAX_ENTRIES:
            raise LimitError(
                f'the rule "{rule.text}" is too large: it has {entries:,} terms over all its groups, where the limit '
                f"is {MAX_ENTRIES:,}. Use fewer groups, or a shorter list."
            )


class _Variables:
    """Puts sums in terms of the variables, and gives each set of rows that they ask about one indicator."""

    def __init__(self, quantities: Quantities, sums: Sequence[Sum]) -> None:
        self.quantities, self.size = quantities, len(quantities.low)
        self.is_binary = ~quantities.continuous & (quantities.high <= 1)
        needs_one = quantities.least_taken > np.where(quantities.continuous, 0, 1)
        for terms in sums:
            needs_one[terms.rows[terms.once != 0]] = True
        self.marked = np.flatnonzero(needs_one & ~self.is_binary & (quantities.high > 0))
        self.own = np.arange(self.size)
        self.own[self.marked] = self.size + np.arange(len(self.marked))
        self.sets: dict[bytes, tuple[Ints, int]] = {}

    def linear(self, terms: Sum) -> _Linear:
        step, charged = self.quantities.step, np.flatnonzero(terms.once)
        per_step = terms.per_unit * step.numerators[terms.rows] if self.quantities.has_steps else terms.per_unit
        columns, factors = (
            [terms.rows, self.own[terms.rows[charged]]],
            [per_step, terms.once[charged] * step.denominator],
        )
        for groups, amounts in terms.charges:
            entries = np.flatnonzero((groups >= 0) & (self.quantities.high[terms.rows] > 0))
            entries = entries[amounts[groups[entries]] != 0]
            entries = entries[np.argsort(groups[entries], kind="stable")]
            used, starts = np.unique(groups[entries], return_index=True)
            members = np.split(terms.rows[entries], starts[1:]) if len(used) else []
            columns.append(np.array(list(map(self._indicator, members)), np.int64))
            factors.append(amounts[used] * step.denominator)
        return _Linear(np.concatenate(columns), np.concatenate(factors), terms.denominator * step.denominator)

    def _indicator(self, rows: Ints) -> int:
        if len(rows) == 1 and (self.is_binary[rows[0]] or self.own[rows[0]] != rows[0]):
            return int(self.own[rows[0]])
        next_one = self.size + len(self.marked) + len(self.sets)
        return self.sets.setdefault(rows.astype(np.int64).tobytes(), (rows, next_one))[1]

    def indicators(self) -> Indicators:
        sets = self.sets.values()
        rows = np.concatenate([self.marked, *(rows for rows, _ in sets)])
        variables = np.concatenate([self.own[self.marked], *(np.full(len(rows), variable) for rows, variable in sets)])
        return Indicators(rows, variables, self.marked, len(self.marked) + len(sets))


class _Table:
    """The program's constraints, gathered so that they are scaled all at once."""

    def __init__(self) -> None:
        self.sums: list[_Linear] = []
        self.lows: list[Fraction | float] = []
        self.highs: list[Fraction | float] = []

    def add(self, terms: _Linear, limit: Limit, is_whole: bool) -> None:
        low = high = limit.bound * terms.denominator
        if is_whole:
            low, high = Fraction(math.ceil(low)), Fraction(math.floor(high))
        if abs(low) > ENDLESS**2:
            # A bound that no quantities could reach might as well be one that a double holds.
            reach = Fraction(ENDLESS * sum(abs(terms.factors)) + 1)
            low, high = (max(-reach, min(end, reach)) for end in (low, high))
        self.between(terms, -math.inf if limit.sign == "<=" else low, math.inf if limit.sign == ">=" else high)

    def between(self, terms: _Linear, low: Fraction | float, high: Fraction | float) -> None:
        """The bounds are on the numerators."""
        self.sums.append(terms)
        self.lows.append(low)
        self.highs.append(high)

    def constraints(self) -> Constraints:
        nothing = np.zeros(0, np.int64)
        return constraints(
            np.repeat(np.arange(len(self.sums)), np.array([len(terms.columns) for terms in self.sums], np.intp)),
            np.concatenate([nothing, *(terms.columns for terms in self.sums)]),
            Figures(np.concatenate([wholes(nothing), *(terms.factors for terms in self.sums)]), 1),
            np.array(self.lows, object),
            np.array(self.highs, object),
        )


class _GoalVariable(NamedTuple):
    """`sign` is its factor in the goal's value."""

    step: Fraction
    sign: int
    low: float
    high: float
    is_continuous: bool


def _goal_variables(
    problem: ListProblem, sums: Sequence[_Linear], table: _Table, low: Floats, high: Floats, continuous: Mask
) -> list[_GoalVariable]:
    """Adds their constraints to the `table`. The arrays are those of the variables so far."""
    if not sums:
        return []
    target = problem.target if problem.goal_kind == "closest" else Fraction(0)
    common = math.lcm(target.denominator, *(terms.denominator for terms in sums))
    sums = [_Linear(it.columns, it.factors * (common // it.denominator), common) for it in sums]
    offset = int(target * common)
    divisor = math.gcd(offset, *(math.gcd(*terms.factors.tolist()) for terms in sums)) or 1
    ends = [(_extreme(terms, low, high), _extreme(terms, high, low)) for terms in sums]
    least, most = (pick(end) - offset for pick, end in zip((min, max), zip(*ends, strict=True), strict=True))
    sizes = [abs(offset), *(abs(end) for end in (least, most) if abs(end) != math.inf)]
    sizes += [abs(terms.factors).max(initial=0) for terms in sums]
    is_continuous = any(continuous[terms.columns].any() for terms in sums) or 4 * max(sizes) >= ENDLESS * divisor
    if is_continuous:
        # Bounds that merely follow from the sums would take over the shadow prices of the rules.
        largest = max(abs(terms.factors).max(initial=0) for terms in sums)
        divisor, least, most = max(common, largest // 10**6), -math.inf, math.inf
        if 4 * abs(offset) >= ENDLESS * divisor:
            raise OverflowError
    if problem.goal_kind == "closest":
        least, most = (-math.inf if is_continuous else 0), max(most, -least)
    bounds = [math.copysign(ENDLESS, end) if abs(end) == math.inf else end // divisor for end in (least, most)]

    # For each variable: its sign in the goal, and the sign that it has beside a sum that is to be at most the target.
    above, below = (1, -1), (-1, 1)
    ways = {"largest": [(1, [above])], "smallest": [(1, [below])], "even": [(1, [above]), (-1, [below])]}
    added = list[_GoalVariable]()
    for sign, sides in ways.get(problem.goal_kind, [(1, [above, (-1, -1)])]):
        column = len(low) + len(added)
        added.append(_GoalVariable(Fraction(divisor, common), sign, bounds[0], bounds[1], is_continuous))
        for terms in sums:
            for of_sum, of_variable in sides:
                factors = np.append(terms.factors * of_sum, np.array([of_variable * divisor], object))
                table.between(
                    _Linear(np.append(terms.columns, column), factors, common), -math.inf, Fraction(of_sum * offset)
                )
    return added


def _extreme(terms: _Linear, if_rising: Floats, if_falling: Floats) -> float:
    """A sum's numerator with each variable at one bound or the other, by the sign of its factor."""
    ends = np.where(terms.factors > 0, if_rising[terms.columns], if_falling[terms.columns])
    if len(endless := terms.factors[(ends == ENDLESS) & (terms.factors != 0)]):
        return math.inf if endless[0] > 0 else -math.inf
    return int(sum(terms.factors * wholes(ends)))
