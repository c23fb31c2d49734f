"""Advice for the command line: the command as it was typed, with what settles the question."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from xlsolver.tables.arguments import NO_TOTAL, Call
from xlsolver.tables.cells.column import Column
from xlsolver.tables.cells.grid import ALL, Grid
from xlsolver.tables.cells.numbers import show_number
from xlsolver.tables.cells.words import means_costs

_SWITCHES = ("json", "force", "values", "no-hidden")


@dataclass(frozen=True)
class CommandAdvice:
    call: Call

    def select(self, goal: Column, rules: Sequence[str]) -> str:
        limits = [word for rule in (*rules, *(self.call.arguments.get("limit") or ())) for word in ("--limit", rule)]
        layout = ["--layout", "across"] * goal.grid.turned
        command = self.call.function if "output" in self.call.arguments else "select"
        flags = *layout, "--goal", self.call.goal(goal.heading), *limits
        return self._anew(command, *flags, keeping=("output", "top", "seconds"))

    def offers(self, destination: Column | None, amount: Column, earned: Column, kind: str | None = None) -> str:
        flags = ["--units-column", amount.spelling, "--returns-column", earned.spelling]
        if destination is None:
            flags += ["--layout", "across" if amount.grid.turned else "list"]
        flags += ["--kind", kind] if kind else []
        return self._again(*flags, *self._budget(destination is None))

    def apart(self, earned: Column, are_rates: bool) -> str:
        return "put the costs beside the values under headings, and run xlsolver select"

    def pairs(self, amounts: Sequence[Column], earnings: Sequence[Column]) -> str:
        columns = "--units-column", amounts[0].spelling, "--returns-column", earnings[0].spelling
        are_costs = means_costs(amounts[0].heading) and len({tuple(each.values) for each in amounts}) > 1
        return self._again("--layout", "pairs", *columns, *self._budget(are_costs and self.call.maximises))

    def amounts_in(self, column: Column) -> str:
        if column.grid.turned and not column.headed:
            return 'put "Destination" before the amounts, and a name before each other row.'
        return self._again("--units-column", column.spelling)

    def counted(self, first: Column) -> str:
        return self._again("--units-column", "none")

    def one_curve(self, grid: Grid) -> str:
        return self.laid_out(grid)

    def with_units(self, grid: Grid) -> str:
        return f"add --units with the amount of each {grid.row_word}, such as --units 10,20,30"

    def laid_out(self, grid: Grid) -> str:
        return self._again("--layout", "down" if grid.turned else "across")

    def without(self, columns: Sequence[Column]) -> str:
        grid = columns[0].grid
        if columns[0].index + len(columns) == grid.width:
            return self._again("--range", grid.part(ALL, slice(columns[0].index)).extent())
        return f"delete {', '.join(column.title for column in columns)} from a copy of the file."

    def kind(self, kind: str) -> str:
        return self._again("--kind", kind)

    def at_least(self, amount: float) -> str:
        return self._again("--minimum", show_number(amount))

    def spending(self, spend: str) -> str:
        return self._again(
            *["--total", NO_TOTAL] * (self.call.total is None), *["--spend", spend] * (not self.call.spend)
        )

    def split(self) -> str:
        if "output" in self.call.arguments:
            return "give it as --weights FILE, with --containers."
        return self._anew("split", "--total", self.call.shown_total)

    def only(self, weights: Column, others: Sequence[Column]) -> str:
        return self._again("--column", weights.spelling)

    def row_by_row(self) -> str:
        return command_line("schedule", *self.call.words[1:], "--weighting", self.call.arguments["weighting"])

    def _budget(self, is_list: bool) -> list[str]:
        """What a list cannot do without."""
        flags = ["--total", NO_TOTAL] * (self.call.total is None) + ["--spend", "at_most"] * (self.call.spend is None)
        return flags * is_list

    def _again(self, *flags: str) -> str:
        """Of a flag given twice, the last counts."""
        return command_line(*self.call.words, *flags)

    def _anew(self, command: str, *flags: str, keeping: Sequence[str] = ()) -> str:
        given = self.call.arguments
        file = str(given.get("file") or given.get("input"))
        kept = ("sheet", "range", "decimal", "encoding", *keeping)
        settings = [word for name in kept if given.get(name) for word in (f"--{name}", str(given[name]))]
        switches = [f"--{name}" for name in _SWITCHES if given.get(name.replace("-", "_"))]
        return command_line(command, f"./{file}" if file.startswith("-") else file, *settings, *flags, *switches)


def command_line(*words: str) -> str:
    return " ".join(["xlsolver", *(shell_word(word, on_windows=os.name == "nt") for word in words)])


def shell_word(word: str, on_windows: bool) -> str:
    """In double quotes, which every shell takes, unless one would change what stands between them."""
    if re.fullmatch(r"[\w./:=+\\-]+" if on_windows else r"[\w./:=+,-]+", word):
        return word
    if not on_windows:
        return shlex.quote(word) if re.search(r'[$`"!\\]', word) else f'"{word}"'
    if re.search(r"\$[\w({$?^:]|[`“”„]|%.+%", word):
        # No spelling serves both of Windows' shells. This is PowerShell's, which takes typographic quotes too.
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return '"' + word.replace('"', '""') + '"'
