"""The cell functions. `CELL_FUNCTIONS` is the one list behind the add-in, recalculation and the docs.

They are plain callables too: a range is a list of rows, a blank is None, an error cell is its text.
A result is a number, a list of rows, or one text that starts with `ERROR_PREFIX`.
"""

from xlsolver.cell_function import CATEGORY as CATEGORY
from xlsolver.cell_function import ERROR_PREFIX as ERROR_PREFIX
from xlsolver.cell_function import SECONDS_IN_A_CELL as SECONDS_IN_A_CELL
from xlsolver.cell_function import Argument as Argument
from xlsolver.cell_function import CellFunction as CellFunction
from xlsolver.udfs import grids, groups, lists, returns, splits
from xlsolver.udfs.grids import DPASSIGN as DPASSIGN
from xlsolver.udfs.groups import DPGROUP as DPGROUP
from xlsolver.udfs.lists import DPCHECK as DPCHECK
from xlsolver.udfs.lists import DPSELECT as DPSELECT
from xlsolver.udfs.returns import DPALLOCATE as DPALLOCATE
from xlsolver.udfs.returns import DPCURVE as DPCURVE
from xlsolver.udfs.returns import DPEVALUATE as DPEVALUATE
from xlsolver.udfs.returns import DPFRONTIER as DPFRONTIER
from xlsolver.udfs.returns import DPPOLICY as DPPOLICY
from xlsolver.udfs.returns import DPSENSITIVITY as DPSENSITIVITY
from xlsolver.udfs.returns import DPSTAGE as DPSTAGE
from xlsolver.udfs.returns import DPTOP as DPTOP
from xlsolver.udfs.returns import DPVALUE as DPVALUE
from xlsolver.udfs.splits import DPSCHEDULE as DPSCHEDULE
from xlsolver.udfs.splits import DPSPLIT as DPSPLIT

CELL_FUNCTIONS = tuple(each for module in (returns, lists, grids, groups, splits) for each in module.CELL_FUNCTIONS)
