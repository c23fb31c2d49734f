"""Reading and editing our workbooks as a user's script would: through openpyxl and the defined names."""

import io
from functools import cache

import numpy as np
from openpyxl import load_workbook

from xlsolver.model import make_problem
from xlsolver.recalc import recalculate
from xlsolver.workbook.paper.printed import paper_case
from xlsolver.workbook.returns.build import make_report, make_template
from xlsolver.workbook.returns.case import Case, Weights


def opened(source, **options):
    return load_workbook(io.BytesIO(source) if isinstance(source, bytes) else source, **options)


def stored(source):
    """The workbook with its stored values in place of its formulas."""
    return opened(source, data_only=True)


MAKERS = {"template": make_template, "live": make_report, "values": lambda case: make_report(case, values=True)}


@cache
def paper_workbook(kind):
    return MAKERS[kind](paper_case()).content


def cells(workbook, name):
    ((sheet, address),) = workbook.defined_names[name].destinations
    found = workbook[sheet][address.replace("$", "")]
    return found if isinstance(found, tuple) else ((found,),)


def values(workbook, name):
    return [[cell.value for cell in row] for row in cells(workbook, name)]


def value(workbook, name):
    ((only,),) = values(workbook, name)
    return only


def as_numbers(rows):
    return np.array([[np.nan if entry in (None, "") else entry for entry in row] for row in rows], dtype=float)


def numbers(workbook, name):
    return as_numbers(values(workbook, name))


def edited(content, path, *, charts=False, **inputs):
    """Save `content` at `path` with new inputs. openpyxl drops every stored value on the way.

    Charts are left out unless asked for, since LibreOffice spends most of its time on them.
    """
    workbook = opened(content)
    for name, given in inputs.items():
        targets = [cell for row in cells(workbook, name) for cell in row]
        for cell, entry in zip(targets, np.array(given, dtype=object).flat, strict=True):
            cell.value = None if entry != entry else entry
    if not charts:
        for sheet in workbook:
            sheet._charts = []
    workbook.save(path)
    return path


def banner(workbook):
    return workbook["Summary"]["A3"].value


def texts(sheet):
    return [entry for row in sheet.values for entry in row if isinstance(entry, str) and entry]


def line(sheet, label):
    """The entries to the right of `label` in the first column."""
    return next(row[1:] for row in sheet.values if row[0] == label)


def tiles(workbook):
    titles, figures, notes = workbook["Summary"].iter_rows(min_row=5, max_row=7, values_only=True)
    return {title: rest for title, *rest in zip(titles, figures, notes, strict=True) if title}


def errors(workbook):
    every_cell = (cell for sheet in workbook for row in sheet.iter_rows() for cell in row)
    return [f"{cell.parent.title}!{cell.coordinate}" for cell in every_cell if cell.data_type == "e"]


def returns_case(returns, total=None, **arguments):
    return Case(make_problem(returns, total, **arguments))


def weights_case(table, containers, total=None, **options):
    table = np.array(table, dtype=float)
    labels = [
        tuple(f"{word} {number}" for number in range(count)) for word, count in zip("CM", table.shape, strict=True)
    ]
    sizes = tuple(f"Size {number}" for number in range(len(containers)))
    weights = Weights(table, *labels, tuple(map(float, containers)), sizes, **options)
    return Case(make_problem(weights.returns(), total, units=range(len(weights.returns()))), weights)


def shown_check(workbook):
    """The sheet Choice in the form of DPCHECK's rows, without their headings."""
    rows = workbook["Choice"].iter_rows(min_row=6, max_col=4, values_only=True)
    return [
        ["" if entry is None else entry for entry in row] for row in rows if any(it not in (None, "") for it in row)
    ]


def recalculated(content, path, **inputs):
    return stored(recalculate(edited(content, path, **inputs).read_bytes()).content)
