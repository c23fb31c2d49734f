"""The goal and the rules of a list of pairs as ordinary formulas: what DPCHECK gives, with no add-in.

The quantities stand in a rectangle of cells, in the list's order row after row. A sum becomes a SUMPRODUCT over the
smallest part of it that holds its pairs, with the factors in a rectangle of the same shape on the hidden sheet.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from xlsolver.model.milp import Each, Limit, ListProblem, Rule, Sum
from xlsolver.model.milp.exact import Figures
from xlsolver.model.values import Floats, Ints, Mask
from xlsolver.workbook.area import Area
from xlsolver.workbook.choice import RuleFormulas
from xlsolver.workbook.sheets import Sheets

# Excel adds to about 15 digits. Rounding to fewer leaves nothing of its error, nor of a solver's in fractions.
TRUSTED_DIGITS, DIGITS_IN_FRACTIONS = 14, 9
SPARE_UNDER = {
    "most": "{bound}-{taken}",
    "least": "{taken}-{bound}",
    "exactly": "-ABS({taken}-{bound})",
    "or_none": "({taken}-{bound})*({taken}<>0)",
    "step": "-ABS({taken}-{bound}*ROUND({taken}/{bound},0))",
}
FAR = "1E+99"

Box = tuple[slice, slice]


@dataclass
class PairFormulas:
    """The `best` plan shows how large the sums are. A rule on each pair needs the rows' and the columns' `names`.

    `inputs` is a rectangle of the same shape with its figures. Sums that have those for factors follow an edit there.
    """

    book: Sheets
    quantities: Area
    best: Floats
    names: tuple[Area, Area] | None = None
    inputs: tuple[Area, Floats] | None = None
    _tables: list[tuple[Area, Mask]] = field(default_factory=list)
    _terms: dict[Sum, str] = field(default_factory=dict)
    _positions: str = ""

    def of_goal(self, problem: ListProblem) -> str:
        if problem.goal_kind == "none":
            return '=""'
        decimals = self._decimals([problem.goal], 0)
        if not problem.goal_groups:
            return f"=ROUND({self._sum(problem.goal)},{decimals})"
        sums = self.book.working_area("The goal's groups", len(problem.goal_groups))
        for cell, group in zip(sums, problem.goal_groups, strict=True):
            self.book.formula(cell, f"={self._sum(group)}")
        terms = {"even": f"MAX({sums})-MIN({sums})", "largest": f"MAX({sums})", "smallest": f"MIN({sums})"}
        return f"=ROUND({terms[problem.goal_kind]},{decimals})"

    def of_rule(self, rule: Rule, unwritten: str = "") -> RuleFormulas:
        """An `unwritten` rule goes by that text."""
        each = rule.each if rule.each and rule.each.applies.any() else None
        if not (count := len(rule.limits) + bool(each)):
            return RuleFormulas(unwritten or rule.text, None, not unwritten)
        table = self.book.working_area(rule.text, count, 4)
        for line, limit in zip(table.rows(), rule.limits, strict=False):
            self._write_limit(line, limit)
        if each:
            self._write_each(table.row(-1), each)
        spares, tightest = table.column(-1), self.book.working_area("Tightest", 1)
        self.book.formula(tightest, f"=IF(COUNT({spares})=0,1,MATCH(MIN({spares}),{spares},0))")
        at, reached, bound, spare = (column.at(tightest) for column in table.columns())
        return RuleFormulas(unwritten or rule.text, (f'{at}&""', reached, bound, spare), not unwritten)

    def _write_limit(self, line: Area, limit: Limit) -> None:
        book, (group, reached, bound, spare) = self.book, line
        number = _literal(float(limit.bound))
        book.write(group, [limit.group])
        difference = {"<=": f"{bound}-{reached}", ">=": f"{reached}-{bound}", "=": f"-ABS({bound}-{reached})"}[
            limit.sign
        ]
        if limit.over is not None:
            # Of nothing there is no average and no share.
            whole, decimals = self._sum(limit.over), self._decimals([], float(limit.bound))
            book.formula(reached, f"=IF({whole}=0,0,ROUND(({self._sum(limit.sum)})/({whole}),{decimals}))")
            book.formula(bound, f'=IF({whole}=0,"",{number})')
            book.formula(spare, f'=IF({bound}="","",ROUND({difference},{decimals}))')
            return
        decimals = self._decimals([limit.sum, *filter(None, [limit.right])], float(limit.bound))
        book.formula(reached, f"=ROUND({self._sum(limit.sum)},{decimals})")
        if limit.right is None:
            book.write(bound, [float(limit.bound)])
        else:
            book.formula(bound, f"=ROUND({number}+{self._sum(limit.right)},{decimals})")
        book.formula(spare, f"=ROUND({difference},{decimals})")

    def _write_each(self, line: Area, each: Each) -> None:
        assert self.names
        book, (at, reached, bound, spare), cells = self.book, line, self.quantities
        applies, figures = each.applies.reshape(self.best.shape), each.figures.reshape(self.best.shape)
        # Where the rule does not hold, any figure will do that can be divided by.
        bounds = self._whole_table(np.where(applies, figures, figures[applies][0]))
        passed = str(self._whole_table(np.where(applies, 0.0, 1.0))) + f"+({cells}=0)" * (
            each.kind in ("or_none", "step")
        )
        spares = f"(ROUND({SPARE_UNDER[each.kind].format(bound=bounds, taken=cells)},9)+{FAR}*({passed}))"
        least, position, row, column = book.working_area("Tightest pair", 4)
        book.formula(least, f"=SUMPRODUCT(MIN({spares}))")
        first = f"SUMPRODUCT(MIN({self._position_table()}+{FAR}*({spares}>{least})))"
        book.formula(position, f"=IF({least}<{FAR}/2,{first},{int(np.argmax(applies))})")
        book.formula(row, f"=INT({position}/{cells.width})+1")
        book.formula(column, f"=MOD({position},{cells.width})+1")
        book.formula(at, f'={self.names[0].at(row)}&" to "&{self.names[1].at(column)}')
        book.formula(reached, f"=N(INDEX({cells},{row},{column}))")
        book.formula(bound, f"=INDEX({bounds},{row},{column})" if isinstance(bounds, Area) else f"={bounds}")
        book.formula(spare, f"=IF({least}<{FAR}/2,{least},0)")

    def _sum(self, total: Sum) -> str:
        if total not in self._terms:
            per_unit, once = total.factors()
            terms = [self._product(total.rows, per_unit, once=False), self._product(total.rows, once, once=True)]
            for groups, amounts in total.charges:
                terms.append(self._charges(total.rows, groups, Figures(amounts, total.denominator).floats()))
            self._terms[total] = "+".join(filter(None, terms)) or "0"
        return self._terms[total]

    def _charges(self, pairs: Ints, groups: Ints, amounts: Floats) -> str:
        if not (charged := [group for group in np.unique(groups[groups >= 0]).tolist() if amounts[group]]):
            return ""
        cells = self.book.working_area("Fixed charges", len(charged))
        for cell, group in zip(cells, charged, strict=True):
            own = pairs[groups == group]
            self.book.formula(
                cell, f"=IF({self._product(own, np.ones(len(own)), once=True)}>0,{_literal(amounts[group])},0)"
            )
        return f"SUM({cells})"

    def _product(self, pairs: Ints, factors: Floats, once: bool) -> str:
        if not factors.any():
            return ""
        rows, columns = np.divmod(pairs, self.quantities.width)
        box = slice(int(rows.min()), int(rows.max()) + 1), slice(int(columns.min()), int(columns.max()) + 1)
        figures = np.zeros((box[0].stop - box[0].start, box[1].stop - box[1].start))
        figures[rows - box[0].start, columns - box[1].start] = factors
        cells = _part(self.quantities, box)
        counted = f"--({cells}<>0)" if once else str(cells)
        if (figures == factors[0]).all():
            return f"SUMPRODUCT({counted})" + f"*{_literal(factors[0])}" * bool(factors[0] != 1)
        if self.inputs and np.array_equal(figures, np.nan_to_num(self.inputs[1][box])):
            return f"SUMPRODUCT({counted},{_part(self.inputs[0], box)})"
        return f"SUMPRODUCT({counted},{self._stored(figures, box)})"

    def _stored(self, figures: Floats, box: Box) -> Area:
        """The sums of one rule seldom overlap, so they share a rectangle."""
        if (found := next((it for it in self._tables if it[1][box].all()), None)) is None:
            found = self.book.working_area("Factors", *self.best.shape), np.ones(self.best.shape, bool)
            self._tables.append(found)
        table, is_free = found
        is_free[box] = False
        self.book.write(part := _part(table, box), np.where(figures == 0, np.nan, figures).flat)
        return part

    def _whole_table(self, figures: Floats) -> Area | str:
        if (figures == figures.flat[0]).all():
            return _literal(figures.flat[0])
        table = self.book.working_area("A figure for each pair", *figures.shape)
        self.book.write(table, figures.flat)
        return table

    def _position_table(self) -> str:
        self._positions = self._positions or str(
            self._whole_table(np.arange(self.best.size, dtype=float).reshape(self.best.shape))
        )
        return self._positions

    def _decimals(self, sums: list[Sum], bound: float) -> int:
        best, size = self.best.ravel(), abs(bound)
        for total in sums:
            per_unit, once = map(np.abs, total.factors())
            charges = sum(float(abs(Figures(it.amounts, total.denominator).floats()).sum()) for it in total.charges)
            size = max(size, per_unit @ np.maximum(best[total.rows], 0) + once.sum() + charges, per_unit.max(initial=0))
        digits = TRUSTED_DIGITS if np.array_equal(best, best.round(6)) else DIGITS_IN_FRACTIONS
        return digits - math.ceil(math.log10(size or 1))


def _part(table: Area, box: Box) -> Area:
    return table.cell(box[0].start, box[1].start).through(table.cell(box[0].stop - 1, box[1].stop - 1))


def _literal(number: float) -> str:
    text = repr(float(number)).upper().removesuffix(".0")
    return f"({text})" if number < 0 else text
