"""A list from a file that is not one of our own workbooks."""

from collections.abc import Sequence

from xlsolver.errors import InputError, LimitError
from xlsolver.model.milp import Clock
from xlsolver.tables.cells.kinds import quoted
from xlsolver.tables.files import InputFile, ReadOptions, read_table
from xlsolver.tables.files.locate import listed
from xlsolver.tables.files.note import counted
from xlsolver.tables.lists.assumptions import left_out
from xlsolver.tables.lists.reading import ListTable, read_selection
from xlsolver.tables.returns.profile import ACROSS


def read_list_from_file(
    file: InputFile, reading: ReadOptions, goal: str | None, limits: Sequence[str] | None, clock: Clock | None = None
) -> tuple[ListTable, str]:
    """The list with its goal and limits, and a note that says how it was read."""
    found = read_table(file, reading, starts_with_names=True)
    grid = found.grid.transposed() if reading.layout == ACROSS else found.grid
    if goal is None and not limits:
        columns = read_selection(grid, None).columns
        usable = [quoted(it) for column, it in enumerate(columns.headings) if it and columns.holds_figures(column)]
        choices = f" It has {listed(usable)}." if usable else ' For the most rows, it is "count".'
        raise InputError(f"{file.path}: say with --goal which column to make the most of.{choices}")
    try:
        table = read_selection(grid, goal, limits, clock)
    except InputError as error:
        if isinstance(error, LimitError) or str(error).startswith(("goal:", "limits:")):
            raise
        with found.naming_errors():
            raise
    rows, headings = counted(table.body.height, grid.row_word), listed(list(filter(None, table.headings)))
    described = f"a list of {rows} under {headings}" if table.has_headings else f"a list of {rows} with no headings"
    return table, " ".join([found.note([described]), *left_out(table)])
