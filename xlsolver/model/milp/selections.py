"""The best choices from a list, and what to tell the user when there is none."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlsolver.errors import InfeasibleError, InputError, LimitError
from xlsolver.model.milp.branch_and_bound import without
from xlsolver.model.milp.clock import Clock, Progress, Seconds, TimeLimitError, Within
from xlsolver.model.milp.conflicts import no_plan_meets, smallest_conflict
from xlsolver.model.milp.exact import Figures, as_figures, exact, exact_figures
from xlsolver.model.milp.formulation import list_program
from xlsolver.model.milp.one_limit import by_knapsack_search
from xlsolver.model.milp.presolve import tightened
from xlsolver.model.milp.program import ENDLESS, Program, Values
from xlsolver.model.milp.rules import Each, Limit, ListProblem, Rule, as_number, broken_rules, confirm
from xlsolver.model.milp.shadow_prices import ShadowPrice, shadow_prices
from xlsolver.model.milp.solver import Solution, TooLargeError, UnboundedProgramError
from xlsolver.model.milp.unbounded import solve_linked
from xlsolver.model.size_limits import MAX_PLANS, check_result_size
from xlsolver.model.values import Ints, Numbers, tidy, whole_number

_DEFAULT_BOUND = 'a row is taken once at most unless a rule such as "each <= 10" allows more'
# For each search that only serves to word a message.
_ADVICE_SECONDS = 0.5
_MOST_ENTRIES_TRIED = 100_000
# The least fraction that is tried for a row that has to count as taken.
_TRACE = 1e-4


class UnboundedError(InputError):
    """The goal can be bettered without end. The message names a row that does it."""


@dataclass(frozen=True)
class Selection:
    """A plan for a list.

    Attributes
    ----------
    taken : tuple of float
        The quantity of each row.
    value : float or None
        The goal's value, or None if there is no goal.
    names : sequence of str
        The name of each row.
    bound : float or None
        A value that no plan can beat. It is given if the goal has `within`, or if the time ran out.
    shadow_prices : tuple of ShadowPrice
        For a plan with fractions, what one more unit of each bound is worth.
    """

    taken: tuple[float, ...]
    value: float | None
    names: Sequence[str]
    bound: float | None = None
    shadow_prices: tuple[ShadowPrice, ...] = ()


def best_selections(
    problem: ListProblem, count: Numbers = 1, seconds: Seconds = None, progress: Progress | None = None
) -> list[Selection]:
    """The `count` best choices in order, or all of them if there are fewer.

    Plans with fractions count as different only if they differ in a whole quantity, or in the rows that they take
    under "or none". So a list that is all in fractions has one plan.
    """
    wanted, clock = whole_number(count, "count", MAX_PLANS), Clock.of(seconds, progress)
    check_result_size(len(problem.names), wanted, "the list of plans", "Ask for fewer plans.")
    _refuse_unreachable_quantities(problem)
    with refusing_overflow(problem):
        if not (selections := search_list(problem, clock, wanted)):
            raise _no_plan(problem, clock)
    return selections


def search_list(
    problem: ListProblem, clock: Clock, count: int = 1, start: Ints | None = None, bound: float | None = None
) -> list[Selection]:
    """As `best_selections`, but with no plan the list is empty. `start` is a plan in whole steps to improve on, and
    `bound` a value that no plan is known to beat."""
    search = _ListSearch(problem, (*problem.rules, *problem.defaults), clock)
    try:
        return list(map(search.selection, search.best(count, start, bound)))
    except TimeLimitError as error:
        raise search.out_of_time(error) from None
    except UnboundedProgramError as error:
        raise _unbounded(problem, error.variable) from None
    except TooLargeError as error:
        raise (_too_large(problem.names[error.variable]) if error.variable < len(problem.names) else error) from None


def held_back_by_default(problem: ListProblem, selection: Selection) -> list[int]:
    """The rows that nothing but the default of at most 1 holds back, if the plan as a whole is held back so.

    Most good plans would gain from a second of their best row, which is no news. So either the plan has every row
    that helps the goal, or the rules leave room for all of it twice over.
    """
    if problem.goal_kind != "sum" or (up_to_one := problem.defaults[0].each) is None:
        return []
    taken, gains = np.array(selection.taken), np.zeros(len(problem.names))
    gains[problem.goal.rows] = problem.goal.factors()[0] * (1 if problem.maximises else -1)
    helps = problem.offered & (gains > 0)
    if not len(capped := np.flatnonzero(helps & up_to_one.covers & (taken == 1))):
        return []

    def has_room(rows: Ints) -> bool:
        more = taken.copy()
        more[rows] += 1
        return not broken_rules(problem.rules, exact_figures(more), problem.names)

    if not has_room(capped):
        tried = capped[: _MOST_ENTRIES_TRIED // len(taken) + 1] if (taken[helps] > 0).all() else capped[:0]
        capped = np.array([row for row in tried if has_room(np.array([row]))], np.int64)
    return list(capped.tolist())


@contextlib.contextmanager
def refusing_overflow(problem: ListProblem) -> Iterator[None]:
    """The solver works in doubles, and a sum with figures such as 1e308 or 1e-320 does not fit them."""
    try:
        with np.errstate(over="raise"):
            yield
    except (OverflowError, FloatingPointError):
        sizes = {rule.text: _largest_part(rule) for rule in problem.rules}
        of_goal = (Limit(terms, "=", problem.target) for terms in (problem.goal, *problem.goal_groups))
        sizes[problem.goal_text] = _largest_part(Rule("", tuple(of_goal)))
        raise LimitError(
            f'the figures in "{max(sizes, key=sizes.__getitem__)}" are too large, or too far apart in size, to '
            "work with. Round the smallest of them, or give them in another unit."
        ) from None


def _largest_part(rule: Rule) -> int:
    """The largest numerator or denominator among its figures."""
    figures = [exact_figures(rule.each.figures)] if rule.each else []
    for limit in (limit.linear for limit in rule.limits):
        arrays = (limit.sum.per_unit, limit.sum.once, *(charge.amounts for charge in limit.sum.charges))
        figures += [Figures(np.concatenate(arrays), limit.sum.denominator), as_figures(np.array([limit.bound]))]
    return max((max(it.denominator, abs(it.numerators).max(initial=0)) for it in figures), default=0)


class _ListSearch:
    """For the goal of the `problem` under `rules`, which take the place of its own and of its defaults."""

    def __init__(self, problem: ListProblem, rules: Sequence[Rule], clock: Clock) -> None:
        self.problem, self.rules, self.clock = problem, rules, clock
        self.listed, self.within = list_program(problem, rules), problem.within
        if self.within and self.within.relative and problem.goal_kind == "closest":
            self.within = Within(self.within.amount * abs(float(problem.target)))

    def best(self, count: int = 1, start: Ints | None = None, bound: float | None = None) -> list[Solution]:
        values = None if start is None else self.listed.completed(self.problem, start)
        solutions = self._ranked(self.listed.half_linked(), count, values, bound)
        if (row := next((row for row in map(self._counted_untaken, solutions) if row is not None), None)) is None:
            return solutions
        # Any fraction above 0 counts as taken, so the plans are not a closed set, and the best may not be reached.
        traced = self._ranked(self.listed.half_linked(_TRACE), count)
        if all(math.isclose(it.value, best.value, rel_tol=1e-9) for it, best in zip(traced, solutions, strict=False)):
            return traced
        raise InputError(
            f'there is no best plan: in fractions, the least trace of "{self.problem.names[row]}" counts as taken, and '
            'less is always better. Say how much is the least, with a rule such as "each >= 0.01 or none".'
        )

    def selection(self, solution: Solution, is_proven: bool = True) -> Selection:
        problem, quantities = self.problem, solution.values[: self.listed.size]
        taken = self.listed.taken(solution.values)
        confirm(self.rules, taken, problem.names)
        value = None if (reached := problem.value_at(taken)) is None else as_number(reached)
        bound = None
        if value is not None and (self.within or not is_proven):
            bound = value if solution.is_optimal else self._as_bound(solution.bound, value)
        prices = shadow_prices(problem, self.listed, solution, taken) if is_proven else ()
        is_plain = quantities.dtype.kind == "i" and not self.listed.quantities.has_steps
        shown = quantities.tolist() if is_plain else map(tidy, taken.floats().tolist())
        return Selection(tuple(shown), value, problem.names, bound, prices)

    def out_of_time(self, error: TimeLimitError) -> TimeLimitError:
        """The same, with the plans and the values as the user knows them."""
        proven = [self.selection(it) for it in error.proven if self._counted_untaken(it) is None]
        if error.plan is None or self._counted_untaken(error.plan) is not None:
            has_bound = error.bound is not None and self.problem.goal_kind not in ("none", "closest")
            told = self.clock.out_of_time(None, error.bound if has_bound else None, len(proven) + 1)
        else:
            plan = self.selection(error.plan, is_proven=False)
            # After "closest to", a percentage would be read as a share of the target, and not of the value.
            is_closest = self.problem.goal_kind == "closest"
            told = self.clock.out_of_time(
                plan.value, plan.bound, len(proven) + 1, plan, allows_percentage=not is_closest
            )
        told.proven = proven
        return told

    def _as_bound(self, bound: float, value: float) -> float | None:
        if not math.isfinite(bound):
            return None
        if self.problem.goal_kind == "closest":
            bound = float(self.problem.target) + math.copysign(max(bound, 0), value - self.problem.target)
        return tidy(float(f"{bound:.15g}"))

    def _ranked(
        self, program: Program, count: int, start: Values | None = None, bound: float | None = None
    ) -> list[Solution]:
        listed, clock = self.listed, self.clock
        if self.problem.goal_kind == "sum" and start is None and not self.within:
            if (found := by_knapsack_search(listed, program, count, clock)) is not None:
                return found
            # The first plan is the same however many are wanted, so it too comes from that search if it can.
            if count > 1 and (found := by_knapsack_search(listed, program, 1, clock)):
                start, bound = found[0].values, found[0].value
        if self._asks_too_much(program):
            return []
        if count == 1 or not (listed.goal_steps or listed.is_continuous):
            return solve_linked(listed, program, clock, count, self.within, start, bound)
        # The other variables do not follow from the quantities, so the solver would find one plan many times over.
        is_silent, solutions = np.ones(len(program), bool), list[Solution]()
        is_silent[listed.telling] = False
        if (narrower := tightened(program, count)) is not None:
            program = replace(program, high=np.where(is_silent, program.high, narrower.high))
        while len(solutions) < count:
            try:
                if not (found := solve_linked(listed, program, clock, 1, self.within)):
                    break
            except TimeLimitError as error:
                error.proven = solutions
                raise
            solutions += found
            cut = without(replace(program, continuous=is_silent), found[0].values[: len(is_silent)])
            added = len(cut) - len(program)
            program = replace(
                cut, continuous=None if program.continuous is None else np.pad(program.continuous, (0, added))
            )
        return sorted(solutions, key=lambda it: -listed.program.score(it.values[: len(is_silent)]))

    def _asks_too_much(self, program: Program) -> bool:
        """Whether a rule calls for more than a double can count. That is refused, unless the bounds rule it out."""
        rows, is_forced = program.rows, program.low == ENDLESS
        is_far = -rows.bound > ENDLESS * rows.across(np.maximum, abs(rows.factor))
        is_forced[rows.column[is_far[rows.row] & (rows.factor < 0)]] = True
        if not is_forced.any():
            return False
        if len(endless := np.flatnonzero((is_forced & (program.high == ENDLESS))[: self.listed.size])):
            raise _too_large(self.problem.names[int(endless[0])])
        return tightened(program, 1) is None

    def _counted_untaken(self, solution: Solution) -> int | None:
        """A row that counts as taken though none of it is, if the plan rests on that."""
        listed, values = self.listed, solution.values
        actual = listed.with_indicators(values[: listed.size])
        if not len(idle := np.flatnonzero(actual < values[: len(actual)])):
            return None
        taken, sign = listed.taken(values), 1 if listed.program.unit > 0 else -1
        value = self.problem.value_at(taken) or 0
        reached = abs(value - self.problem.target) if self.problem.goal_kind == "closest" else value
        is_worse = sign * (solution.value - reached) > 1e-9 * abs(solution.value)
        if is_worse or broken_rules(self.rules, taken, self.problem.names):
            return int(listed.indicators.row[np.argmax(listed.indicators.variable == idle[0])])
        return None


def _too_large(name: str) -> LimitError:
    return LimitError(f'the quantity of "{name}" is too large to be exact. Count it in thousands or millions.')


def _unbounded(problem: ListProblem, variable: int) -> InputError:
    """`variable` is a row, or the goal's own variable, which the rows of its groups carry along."""
    quantities = list_program(replace(problem, goal_kind="none"), (*problem.rules, *problem.defaults)).quantities
    row = variable if variable < len(problem.names) else int(np.argmax(quantities.high))
    caps = (rule.each for rule in problem.rules if rule.each and rule.each.kind in ("most", "exactly"))
    if any(each.applies[row] for each in caps):
        return _too_large(problem.names[row])
    each = "each" if problem.noun == "row" else f"each {problem.noun}"
    other_way = ", or a figure in a column that is limited" * (problem.noun == "row")
    return UnboundedError(
        f'the goal is unbounded: more of "{problem.names[row]}" is always better, and no rule stops it. '
        f'Give that {problem.noun} an upper bound, as with "{each} <= 100"{other_way}.'
    )


def _refuse_unreachable_quantities(problem: ListProblem) -> None:
    """Packs of 6, or orders of 200 and more, would all be shut out without a word by the default of one."""
    up_to_one = problem.defaults[0].each
    if up_to_one is None or (up_to_one.covers != problem.offered).any():
        return
    for rule in problem.rules:
        each = rule.each
        if each and each.kind in ("step", "or_none") and (each.covers & (each.figures > 1))[problem.offered].all():
            raise InputError(f'limits: "{rule.text}" lets no row be taken, since {_DEFAULT_BOUND}.')


def _any_plan(problem: ListProblem, rules: Sequence[Rule], clock: Clock) -> Figures | None:
    search = _ListSearch(replace(problem, goal_kind="none", within=None), rules, clock)
    return next((search.listed.taken(solution.values) for solution in search.best()), None)


def _no_plan(problem: ListProblem, clock: Clock) -> InfeasibleError:
    """The rules that say which quantities there are stay in force while the others are tried, since a search
    among endless quantities may never end. They are named if the conflict may need them."""
    up_to_one, *other_defaults = problem.defaults
    lifting = [rule for rule in problem.rules if rule.each and rule.each.kind in ("any", "fractions")]
    given = [rule for rule in problem.rules if rule.each and rule.each.kind in ("most", "exactly", "step")]
    tried = [rule for rule in problem.rules if rule not in given and rule not in lifting]

    def trial(some: list[Rule]) -> list[Rule] | None:
        if (taken := _any_plan(problem, [*some, *given, *lifting, *problem.defaults], clock)) is None:
            return None
        return broken_rules([*tried, *lifting], taken, problem.names)

    if (conflict := smallest_conflict(tried, trial, clock)) is None:
        return no_plan_meets(None, "")
    needed, lifted = [*given, *[up_to_one] * bool(up_to_one.each and up_to_one.each.covers.any())], list[Rule]()
    for rule in tuple(needed):
        rest = [*conflict, *(other for other in needed if other is not rule), *lifted, _finer_steps(rule), *lifting]
        with contextlib.suppress(LimitError):
            if _any_plan(problem, [*rest, *other_defaults], Clock(_ADVICE_SECONDS)) is None:
                needed.remove(rule)
                lifted.append(_finer_steps(rule))
    named = [rule for rule in problem.rules if rule in conflict or rule in needed]
    if (missing := _not_on_offer(problem, named)) and _fails_with_every_row(problem, [*named, *lifting]):
        missing = []
    givens = [*[_DEFAULT_BOUND] * (up_to_one in needed), *missing]
    error = no_plan_meets(named, f", given that {', and that '.join(givens)}" * bool(givens))
    return InfeasibleError(f"{error}{_way_out(problem)}")


def _fails_with_every_row(problem: ListProblem, rules: Sequence[Rule]) -> bool:
    """Whether these rules leave no plan even with any number of each row that is not on offer."""
    more = Rule("any number of each", each=Each.lifting("any", ~problem.offered))
    eased = replace(problem, offered=np.ones_like(problem.offered), rules=(*rules, more))
    with contextlib.suppress(LimitError):
        return _any_plan(eased, (*eased.rules, *eased.defaults), Clock(_ADVICE_SECONDS)) is None
    return False


def _way_out(problem: ListProblem) -> str:
    """A sentence on the defaults whose lifting would leave a plan."""
    each = "each" if problem.noun == "row" else f"each {problem.noun}"
    up_to_one, whole = (rule.each.covers for rule in problem.defaults[:2] if rule.each)
    more = Rule("any number of each", each=Each.lifting("any", up_to_one))
    fractions = Rule(f"{each} in fractions", each=Each.lifting("fractions", whole))
    helps = [*[more] * bool(up_to_one.any()), *[fractions] * bool(whole.any())]

    def leaves_a_plan(*added: Rule) -> bool:
        eased = replace(problem, rules=(*problem.rules, *added))
        with contextlib.suppress(LimitError):
            taken = _any_plan(eased, (*eased.rules, *eased.defaults), Clock(_ADVICE_SECONDS))
            # A count that is met by traces of some rows is no plan that the user would want.
            return taken is not None and not ((taken.floats() > 0) & (taken.floats() < 2 * _TRACE)).any()
        return False

    if enough := [rule for rule in helps if leaves_a_plan(rule)]:
        return " There is a plan if you add the rule " + " or ".join(f'"{rule.text}"' for rule in enough) + "."
    if len(helps) == 2 and leaves_a_plan(*helps):
        return f' There is a plan if you add the rules "{more.text}" and "{fractions.text}".'
    return ""


def _not_on_offer(problem: ListProblem, rules: Sequence[Rule]) -> list[str]:
    """Of the rows that these rules call for, by name or by group."""
    missing = np.zeros(len(problem.names), bool)
    for limit in (limit.linear for rule in rules for limit in rule.limits):
        rows = limit.sum.rows
        if len(rows) < len(problem.names):
            signs = np.sign(limit.sum.per_unit + limit.sum.once)
            for way in limit.directions:
                missing[rows[way * signs < 0]] = True
    if not len(rows := np.flatnonzero(missing & ~problem.offered)):
        return []
    first = f'"{problem.names[rows[0]]}"'
    who = f"{first} is" if len(rows) == 1 else f"{first} and {len(rows) - 1:,} more are"
    return [
        f"{who} not on offer, being a total or blank for the goal" if problem.noun == "row" else f"{who} not allowed"
    ]


def _finer_steps(rule: Rule) -> Rule:
    """What is left of a rule that is set aside. Without "in steps of 0.01", a quantity must not become whole."""
    if not rule.each or rule.each.kind != "step":
        return Rule(rule.text)
    steps, places = np.unique(np.nan_to_num(rule.each.figures, nan=1), return_inverse=True)
    finer = np.array([1 / exact(step).denominator for step in steps.tolist()])[places]
    return replace(rule, each=replace(rule.each, figures=finer, covers=rule.each.applies))
