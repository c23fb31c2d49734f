"""The independent check of lists: random rules, each as a text and as a test of a plan in exact fractions."""

import itertools
import operator
import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

SIGNS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}
SUMS = ("column", "count", "taken", "rows", "once", "mixed")
KINDS = (*SUMS, "where", "per", "needs", "or", "at least", "or none", "each where")
HEADINGS = ["Name", "Gain", "Cost", "Hours", "Fee", "Pieces", "Least", "Pack", "Region"]


class Rule(NamedTuple):
    text: str
    holds: object


def typed(number):
    return f"{Decimal(number.numerator) / number.denominator:f}"


class Rules:
    """Writes rules about the quantities of `names`. Bounds lie at, or a hair from, what a plan in `plans` reaches."""

    def __init__(self, rng, names, plans, columns=None, hair=Fraction(1)):
        self.rng, self.names, self.plans, self.columns, self.hair = rng, names, plans, columns, hair
        self.rows = range(len(names))

    def sum(self, kind):
        """Its text, and what a quantity at a row adds to it."""
        rng = self.rng
        if kind in ("column", "once"):
            heading = "Fee" if kind == "once" else rng.choice(["Cost", "Hours"])
            figures = self.columns[heading]
            if kind == "once":
                return "Fee once", lambda row, taken: (figures[row] or 0) * bool(taken)
            return heading, lambda row, taken: (figures[row] or 0) * taken
        if kind == "count":
            return "count", lambda row, taken: bool(taken)
        if kind == "taken":
            return "taken", lambda row, taken: taken
        if kind == "rows":
            named = rng.sample(self.rows, rng.randint(1, min(3, len(self.rows))))
            factors = {row: rng.choice([1, 1, 2, -1, Fraction("0.5")]) for row in named}
            terms = [
                f"{'-' if f < 0 else '+'} {f'{typed(f)} * ' * (abs(f) != 1)}{self.names[r]}" for r, f in factors.items()
            ]
            return " ".join(terms).removeprefix("+ "), lambda row, taken: factors.get(row, 0) * taken
        first, second = ("column", rng.choice(["column", "once", "count"])) if self.columns else ("rows", "count")
        (text, adds), (other_text, other_adds) = self.sum(first), self.sum(second)
        word, factor = rng.choice([("+", 1), ("-", -1), ("+ 3 *", 3)])
        return f"{text} {word} {other_text}", lambda row, taken: adds(row, taken) + factor * other_adds(row, taken)

    def rule(self, kind):
        rng, rows = self.rng, self.rows
        if kind in ("needs", "or") and len(rows) > 1:
            named = rng.sample(rows, 2 if kind == "needs" else rng.randint(2, min(3, len(rows))))
            text = f" {kind} ".join(self.names[row] for row in named)
            if kind == "needs":
                return Rule(text, lambda plan: not plan[named[0]] or plan[named[1]])
            return Rule(text, lambda plan: sum(bool(plan[row]) for row in named) <= 1)
        if kind in ("at least", "or none", "each where"):
            return self._each(kind)
        text, adds = self.sum(kind if kind in SUMS else rng.choice(SUMS) if self.columns else "count")
        groups, scope = [rows], ""
        if kind in ("where", "per"):
            regions = self.columns["Region"]
            chosen = [regions[0]] if kind == "where" else sorted(set(filter(None, regions)))
            groups = [[row for row in rows if regions[row] == region] for region in chosen]
            scope = f" where Region = {regions[0]}" if kind == "where" else " per Region"

        def reached(plan):
            return [sum(adds(row, plan[row]) for row in group) for group in groups]

        sign = rng.choice(["<=", "<=", "<=", ">=", "="])
        bound = Fraction(rng.choice(reached(rng.choice(self.plans)))) + rng.choice([0, 0, -1, 1]) * self.hair
        if self.columns and re.fullmatch(r"[-\d.* ]*P\d", text):
            # A bound above 1 on one row would lift the default, and so allow plans that are not listed.
            factor = sum(adds(row, 1) for row in rows)
            bound = min(bound / factor, 1) * Fraction(factor)
        return Rule(
            f"{text} {sign} {typed(bound)}{scope}", lambda plan: all(SIGNS[sign](it, bound) for it in reached(plan))
        )

    def _each(self, kind):
        least = Fraction(self.rng.choice(self.rng.choice(self.plans)))
        text, bounds = typed(least), [least] * len(self.names)
        if self.columns and kind != "each where":
            text, bounds = "Least", self.columns["Least"]
        if kind == "each where":
            regions = self.columns["Region"]
            text += f" where Region = {regions[0]}"
            bounds = [least * (region == regions[0]) for region in regions]
        return Rule(
            f"each >= {text}{' or none' * (kind == 'or none')}",
            lambda plan: all(
                taken >= (bound or 0) or (kind == "or none" and not taken)
                for taken, bound in zip(plan, bounds, strict=True)
            ),
        )


class Case(NamedTuple):
    table: list
    goal: str
    quantity_rules: list  # texts, which every one of `plans` meets
    rules: list
    plans: list
    value: object

    @property
    def limits(self):
        return [*self.quantity_rules, *(rule.text for rule in self.rules)]

    def ranked(self):
        """The plans that meet the rules: best first, ties by their quantities."""
        sign = 1 if self.goal.startswith("min") else -1
        allowed = [plan for plan in self.plans if all(rule.holds(plan) for rule in self.rules)]
        return sorted(allowed, key=lambda plan: (sign * self.value(plan), plan))


def random_case(rng, kinds, most_rows=7):
    """Figures are small and rich in ties, or have decimals, or lie within cents of each other in the billions."""
    shape = rng.choice(["whole", "whole", "pieces", "packs", "halves"])
    size = rng.randint(2, most_rows if shape == "whole" else (most_rows + 1) // 2)
    unit, base, top = rng.choice(
        [(1, 0, 4), (1, 0, 40), ("0.1", 0, 90), ("0.01", 10**8, 9), ("0.01", 10**9, 9), ("0.01", 0, 10**11)]
    )
    lowest = rng.choice([0, 0, -top // 3])

    def column(figure):
        return [None if rng.random() < 0.1 else Fraction(figure()) for _ in range(size)]

    def money():
        return base * rng.randint(1, 3) + rng.randint(lowest, top) * Fraction(unit)

    columns = {heading: column(money) for heading in HEADINGS[1:5]}
    columns["Gain"][0] = money()
    columns["Pieces"] = [Fraction(rng.randint(0, 4)) for _ in range(size)]
    columns["Least"] = column(lambda: rng.choice([0, 0, 1, 2]))
    columns["Least"][0] = Fraction(rng.randint(0, 1))
    columns["Pack"] = column(lambda: rng.choice([1, 2, "1.5"]))
    columns["Region"] = ["North", "North", *(rng.choice(["North", "South", "East", None]) for _ in range(size - 2))]
    names = [f"P{row}" for row in range(size)]
    quantity_rules, mosts, steps = {
        "whole": ([], [1] * size, [1] * size),
        "pieces": (["each <= Pieces"], columns["Pieces"], [1] * size),
        "packs": (["each <= 4", "each in steps of Pack"], [4] * size, [pack or 1 for pack in columns["Pack"]]),
        "halves": (["each in steps of 0.5"], [1] * size, [Fraction(1, 2)] * size),
    }[shape]
    quantities = [
        [0] if gain is None else [step * count for count in range(int(most / step) + 1)]
        for gain, most, step in zip(columns["Gain"], mosts, steps, strict=True)
    ]
    plans = list(itertools.product(*quantities))
    writer = Rules(rng, names, plans, columns, Fraction(unit))
    rules = [writer.rule(kind) for kind in kinds]
    offered = [gain is not None for gain in columns["Gain"]]
    for place, (kind, (text, holds)) in enumerate(zip(kinds, rules, strict=True)):
        if kind in ("at least", "each where"):  # They say nothing of a row that is not on offer.
            rules[place] = Rule(
                text, lambda plan, holds=holds: holds([q if o else 9 for q, o in zip(plan, offered, strict=True)])
            )
    fee = rng.choice([0, 0, 1, -1])
    goal = rng.choice(["", "", "max ", "min "]) + "Gain" + ["", " + Fee once", " - Fee once"][fee]

    def value(plan):
        rows = zip(plan, columns["Gain"], columns["Fee"], strict=True)
        return sum(taken * gain + fee * (charge or 0) for taken, gain, charge in rows if taken)

    cells = ([float(it) if isinstance(it, Fraction) else it for it in columns[heading]] for heading in HEADINGS[1:])
    return Case([HEADINGS, *map(list, zip(names, *cells, strict=True))], goal, quantity_rules, rules, plans, value)
