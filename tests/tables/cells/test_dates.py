import datetime
import random

import numpy as np
import pytest
from openpyxl.utils.datetime import to_excel

from xlsolver.errors import InputError
from xlsolver.tables.cells.dates import dates_in, read_date
from xlsolver.tables.cells.grid import range_grid


def column(*cells):
    return dates_in(range_grid([[cell] for cell in cells], "list"), "Start")


@pytest.mark.parametrize(
    "form",
    [None, "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%B %d, %Y", "%m/%d/%Y %I:%M %p"],
)
def test_a_column_of_dates_in_any_form_gives_the_day_numbers_of_excel(form):
    chance = random.Random(1)
    dates = [datetime.date(1990, 1, 1) + datetime.timedelta(chance.randrange(14_000)) for _ in range(40)]
    assert column(*(date.strftime(form) if form else date for date in dates)).tolist() == list(map(to_excel, dates))


def test_what_is_no_date_is_blank():
    assert np.isnan(column(None, "#N/A", 5, "soon", "31/31/2026", "1.2.3", "May", datetime.time(9))).all()
    assert read_date("North") is None


def test_a_date_whose_order_nothing_shows_is_asked_about():
    with pytest.raises(InputError, match='row 2 of "Start" is "01/02/2026", where the day or the month'):
        column("03/03/2026", "01/02/2026")
    with pytest.raises(InputError, match="2026-12-31"):
        read_date("01/02/2026")
    assert read_date("1.2.2026") == read_date("1. Februar 2026") == read_date("2026-02-01") == 46054
