"""Workbooks with a saved Solver model."""

import re

from tests.xlsx.building import make_book, stored_values
from xlsolver.recalc import recalculate
from xlsolver.recalc.solver import solve_models

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4, "bin": 5, "dif": 6}
AIMS = {"max": 1, "min": 2, "value": 3}


def saved(changing, objective, *constraints, sheet="S", position=0, **options):
    """The names that Solver stores, for `saved("A1:B1", "max C1", "C2 <= 5", "A1:B1 int")`."""

    def qualified(text):
        absolute = re.sub(r"\b([A-Z]{1,2})(\d+)\b", r"$\1$\2", text)
        return re.sub(r"(?<![!:\w])(?=\$[A-Z]+\$)", f"'{sheet}'!" if " " in sheet else f"{sheet}!", absolute)

    names = {"adj": qualified(changing), "num": len(constraints), "neg": 1}
    if objective:
        aim, cell = objective.split()
        names |= {"typ": AIMS[aim], "opt": qualified(cell)}
    for number, constraint in enumerate(constraints, 1):
        left, relation, right = re.fullmatch(r"(.*?) (<=|=|>=|int|bin|dif) ?(.*)", constraint).groups()
        names[f"lhs{number}"], names[f"rel{number}"] = qualified(left), RELATIONS[relation]
        names[f"rhs{number}"] = qualified(right) or '"ganzzahlig"'
    return {f"{position}!solver_{key}": str(text) for key, text in (names | options).items() if text is not None}


# Tables bring 30 and chairs 20. The best plan is 2 tables and 6 chairs, worth 180.
WORKSHOP = {"C1": "=30*A1+20*B1", "C2": "=2*A1+B1", "C3": "=A1+B1", "D2": 10, "D3": 8}
WORKSHOP_MODEL = saved("A1:B1", "max C1", "C2:C3 <= D2:D3")


def solved(cells, names, **options):
    """The first sheet's values and the report, having confirmed that a second run writes nothing."""
    result, reports = solve_models(make_book(cells, names=names, **options))
    assert [report.refusal for report in reports] == [""] * len(reports)
    assert solve_models(result.content)[0].content == result.content
    return stored_values(result.content), reports[0]


def refusal(cells, names, **options):
    """The cause, having confirmed that the workbook is just as plain recalculation leaves it."""
    content = make_book(cells, names=names, **options)
    result, (report,) = solve_models(content)
    assert result.content == recalculate(content).content
    return report.refusal
