"""The paper's figures as printed, mistakes included. They are its authors' work, under CC BY 4.0."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from xlsolver.model import make_problem
from xlsolver.workbook.returns.case import Case, Weights

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun")


@cache
def printed() -> dict[str, Any]:
    tables: dict[str, Any] = json.loads((files(__package__) / "printed_tables.json").read_text(encoding="utf-8"))
    return tables


def paper_weights() -> Weights:
    table = np.array(printed()["table_1"], dtype=float)
    containers = printed()["table_2"]["containers"]
    companies = tuple(f"Company {number + 1}" for number in range(len(table)))
    return Weights(table, companies, MONTHS, tuple(map(float, containers.values())), tuple(containers))


def printed_returns() -> list[list[int]]:
    """Table 5 as printed."""
    return [[0] * len(MONTHS), *printed()["table_3"]]


def paper_case() -> Case:
    weights = paper_weights()
    return Case(make_problem(weights.returns(), names=printed()["ports"]), weights)


def is_paper_case(case: Case) -> bool:
    """Whether `case` asks the paper's own question, from its weights or from its printed Table 5."""
    problem, paper = case.problem, paper_case().problem
    tables = (paper.returns, np.array(printed_returns()))
    positive = problem.units > 0
    return (
        not (problem.has_costs or case.rules)
        and np.array_equal(problem.units[positive], paper.units[1:])
        and any(np.array_equal(problem.returns[positive], table[1:]) for table in tables)
        and not np.nan_to_num(problem.returns[~positive]).any()
        and (problem.total, problem.objective, problem.spend) == (paper.total, paper.objective, paper.spend)
        and bool(np.isnan([problem.minimum, problem.maximum]).all())
    )
