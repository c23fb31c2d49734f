"""What Solver's stored names mean, and that nothing is lost."""

import io
import json

import openpyxl
import pytest

from benchmarks.recalc_solver import emptied
from tests.recalc.checking import pick
from tests.recalc.solver.models import WORKSHOP, WORKSHOP_MODEL, refusal, saved, solved
from tests.xlsx.building import block, fixed, make_book, parts_of, plain, sheet_xml, spilling, stored_values
from xlsolver.errors import InputError
from xlsolver.recalc import recalculate
from xlsolver.recalc.solver import evaluation, recalculated, solve_models
from xlsolver.recalc.solver.linear import add


def test_only_the_changing_cells_and_the_results_change():
    content = make_book(
        sheet_xml(WORKSHOP, '<sheetProtection sheet="1"/>'), names=WORKSHOP_MODEL, others={"T": {"A1": 1}}
    )
    result, (report,) = solve_models(content)
    assert stored_values(result.content) == {"A1": 2, "B1": 6, "C1": 180, "C2": 10, "C3": 8, "D2": 10, "D3": 8}
    assert (report.before, report.after, len(result.stale)) == ("0", "180", 5)
    old, new = parts_of(content), parts_of(result.content)
    assert [part for part in new if new[part] != old[part]] == ["xl/worksheets/sheet1.xml"]
    assert b"<sheetProtection" in new["xl/worksheets/sheet1.xml"]


def test_a_book_just_saved_by_openpyxl():
    book = openpyxl.load_workbook(io.BytesIO(solve_models(make_book(WORKSHOP, names=WORKSHOP_MODEL))[0].content))
    book["S"]["D2"] = 12
    book.save(file := io.BytesIO())
    assert pick(stored_values(solve_models(file.getvalue())[0].content), "A1 B1 C1") == [4, 4, 200]


@pytest.mark.parametrize("plan", [(8, 0), (3, 5), (2.6666667, 5.3333334), (8.0000000001, -1e-12)])
def test_one_of_several_best_plans_stays(plan):
    cells = dict(zip(("A1", "B1"), plan, strict=True)) | {"C1": "=A1+B1", "C2": "=1000*C1"}
    content = recalculate(make_book(cells, names=saved("A1:B1", "max C1", "C2 <= 8000"))).content
    assert solve_models(content)[0].content == content


def test_a_trace_in_place_of_zero_is_no_worse_a_plan():
    content = make_book({"A1": 3e-11}, names=saved("A1", "min A1"))
    assert solve_models(content)[0].content == content


@pytest.mark.parametrize("constraint", ["A1 <= 1", "B1 >= 0"])
def test_a_slack_that_rounds_differently_on_the_engines_does_not_keep_its_old_value(constraint):
    cells = {"A1": 0, "B1": "=SUM(0.3,-0.1*A1,-0.2*A1)", "C1": '=IF(B1=0,"full","")', "D1": "=1+B1"}
    result, _ = solve_models(make_book(cells, names=saved("A1", "max A1", constraint, "A1 int")))
    assert pick(stored_values(result.content), "A1 B1 D1") == pytest.approx([1, 0, 1])
    assert result.kept == result.unconfirmed == []


def test_a_tiny_quantity_may_be_worth_much():
    assert solved({"B1": "=A1*1E9"}, saved("A1", "max B1", "B1 <= 50"))[0]["B1"] == pytest.approx(50)


def test_a_spill_that_is_an_error_while_the_changing_cells_are_empty():
    cells = {"C1": spilling("MMULT({1,2;3,1},A1:A2)", "C1:C2"), "D1": "=SUM(A1:A2)"}
    assert pick(solved(cells, saved("A1:A2", "max D1", "C1:C2 <= 10"))[0], "A1 A2 C2") == [2, 4, 10]


def test_a_unit_short_of_a_large_optimum_is_not_the_best():
    values, report = solved({"A1": 4_000_000_000}, saved("A1", "max A1", "A1 <= 4000000001", "A1 int"))
    assert (values["A1"], report.gain) == (4_000_000_001, "1")


def test_a_model_may_rest_on_a_result_of_ours():
    cells = WORKSHOP | block([["Units", "North", "South"], [1, 4, 3], [2, 7, 8]], top=5) | {"D2": "=DPVALUE(A5:C7,2)+2"}
    assert solved(cells, WORKSHOP_MODEL)[0]["C1"] == 180


@pytest.mark.parametrize(
    ("constraint", "options", "lowest"),
    [
        ("A1 >= -5", {}, -5),
        ("A1 >= D1", {}, -5),
        ("A1 >= Floor", {}, -5),
        ("A1 >= D2", {}, -10),
        ("B1 >= -5", {}, 0),
        ("D1 <= A1", {}, 0),
        ("A1 >= -10*2", {}, 0),
        ("A1 >= D3", {}, 0),
        ("B1 >= -5", {"neg": 2}, -5),
        ("B1 >= -5", {"neg": 0}, -5),
        ("B1 >= -5", {"neg": None}, 0),
    ],
)
def test_what_counts_as_a_lower_bound_of_its_own(constraint, options, lowest):
    cells = {"A1": 1, "B1": "=A1", "D1": -5, "D2": "=D1*2", "D3": "=A1/2-4"}
    assert solved(cells, saved("A1", "min B1", constraint, **options) | {"Floor": "S!$D$1"})[0]["A1"] == lowest


@pytest.mark.parametrize(
    ("names", "cell", "value"),
    [
        (saved("A1,B1,A1:B1", "max C1", "C2:C3 <= D2:D3"), "C1", 180),
        (saved("A1:B1", "max C1", "C2:C3 <= F1:G1"), "C1", 180),
        (saved("A1:B1", "max C1", "C3 <= 2*ROUND(D3/3,0)-1"), "C1", 150),
        (saved("A1:B1", "max C1", "C3 <= Z9"), "C1", 0),
        (saved("A1:B1", "max C1", "C3 <= 4", "A1 <= B1"), "C1", 100),
        (saved("A1:B1", "max C1", "C3 <= Most") | {"Most": "1", "0!Most": "S!$D$3"}, "C1", 240),
        (WORKSHOP_MODEL | {"0!solver_lhs2": "S!#REF!", "0!solver_rel2": "6"}, "C1", 180),
        (saved("A1:B1", "max C1", "C3 <= 2.5", "A1:B1 int"), "C1", 60),
        (saved("A1:B1", "max C1", "C3 <= 2.5", "A1:B1 int", rlx=1), "C1", 75),
        (saved("A1:B1", "min C1", "A1:B1 bin", "A1:B1 >= -3", "C3 >= 1"), "C1", 20),
        (saved("A1:B1", "value C1", "A1:B1 int", val=70), "B1", 2),
    ],
)
def test_the_forms_of_a_model(names, cell, value):
    assert solved(WORKSHOP | {"F1": 10, "G1": 8}, names)[0][cell] == value


@pytest.mark.parametrize("name", ["Data (2)", "#REF!s"])
def test_a_sheets_name_does_not_make_a_bound_a_formula(name):
    names = saved("A1", "min A1", f"A1 >= '{name}'!A1")
    assert solved({}, names, others={name: {"A1": -2}})[0]["A1"] == -2


@pytest.mark.parametrize("options", [{"pre": '"0,000001"'}, {"pre": '"""0,001"""'}, {"neg": "TRUE", "rlx": "FALSE"}])
def test_settings_that_are_not_stored_as_plain_numbers(options):
    assert solved(WORKSHOP, saved("A1:B1", "max C1", "C3 <= 2.5", "A1:B1 int", **options))[0]["C1"] == 60


def test_no_figure_is_hidden_inside_merged_cells():
    sheet = sheet_xml(WORKSHOP, '<mergeCells><mergeCell ref="A1:B1"/></mergeCells>')
    values, report = solved(sheet, saved("A1:B1", "max C1", "C2:C3 <= D2:D3", "A1:B1 int"))
    assert (values["A1"], values.get("B1"), values["C1"]) == (5, None, 150)
    assert "B1 lies hidden inside merged cells" in report.warnings[0]
    assert "S!B1 lies hidden" in refusal(sheet, saved("B1", "max C1"))


def test_changing_cells_under_another_name_are_not_passed_over_in_silence():
    report = solved(WORKSHOP, saved("A1", "max C1", "C2:C3 <= D2:D3", adj1="S!$B$1"))[1]
    assert "solver_adj1 (B1), which is not read" in report.warnings[0]


def test_a_condition_may_have_a_date_in_it():
    cells = {"B1": "=DATE(2024,1,31)", "B2": "=B1+1", "C1": '=SUMIF(B1:B2,">=2024-02-01",A1:A2)-A1'}
    assert pick(solved(cells, saved("A1:A2", "max C1", "A1:A2 <= 4"))[0], "A1 A2 C1") == [0, 4, 4]


def test_libreoffices_option_makes_every_changing_cell_whole():
    assert solved(WORKSHOP, saved("A1:B1", "max C1", "C3 <= 2.5", int=1))[0]["C1"] == 60


@pytest.mark.parametrize(
    "formula",
    [
        "SUMIF(A:A,{},B:B)",
        "VLOOKUP({},A:B,2,FALSE)",
        "INDEX(B:B,MATCH({},A:A,0))",
        "_xlfn.XLOOKUP({},A1:A9,B1:B9)",
    ],
)
def test_labels_may_share_their_column_with_changing_cells(formula):
    cells, names = {"A1": "Desk", "A2": "Chair", "A3": 7, "B1": 4, "B2": 3}, saved("A5", "max D1", "A5 <= 10")
    assert solved(cells | {"D1": "=A5*" + formula.format('"Chair"')}, names)[0]["D1"] == 30
    assert "S!D1 is not linear" in refusal(cells | {"D1": "=A5*" + formula.format(7)}, names)


def test_a_sheets_name_may_hold_a_comma():
    names = saved("A1,B1", "max C1", "C2:C3 <= D2:D3", sheet="Plan, new", position=1)
    result, _ = solve_models(make_book({}, names=names, others={"Plan, new": WORKSHOP}))
    assert stored_values(result.content, "Plan, new")["C1"] == 180


@pytest.mark.parametrize(
    ("formula", "constraint", "most"),
    [
        ("(0.1+0.2)*A1", "B1 <= 0.3", 1),
        ("A1/3", "B1 = 1", 3),
        ("0.3333333*A1", "B1 = 1", 3),
        ("2500000001*A1", "B1 <= 5000000001", 1),
    ],
)
def test_whole_numbers_meet_a_constraint_within_solvers_precision(formula, constraint, most):
    assert solved({"A1": 2, "B1": f"={formula}"}, saved("A1", "max A1", constraint, "A1 int"))[0]["A1"] == most


@pytest.mark.parametrize("objective", ["", "max Z1", "min D2"])
def test_with_no_objective_any_plan_will_do(objective):
    values, report = solved(WORKSHOP, saved("A1:B1", objective, "C2:C3 = D2:D3"))
    assert pick(values, "A1 B1") == [2, 6]
    assert "any plan that meets the constraints will do" in report.warnings[0]


def test_blanks_become_zeros_where_a_formula_tells_them_apart():
    assert solved({"B1": "=AVERAGE(A1:A2)"}, saved("A1:A2", "min B1"))[0] == {"A1": 0, "A2": 0, "B1": 0}


@pytest.mark.parametrize(
    ("cells", "names", "cause"),
    [
        ({}, saved("A1:B1", "max C1", "A1:B1 dif"), 'the constraint on A1:B1 is "all different"'),
        (
            {},
            saved("A1:B1", "max C1", "A1 <= 4"),
            "unbounded: the objective C1 can rise without end, as no constraint stops B1",
        ),
        (
            {},
            saved("A1:B1", "max C1", "A1 <= 50", "C2:C3 <= D2:D3", "C3 >= 9"),
            "infeasible: the constraints C2:C3 <= D2:D3 (at C3) and C3 >= 9 cannot both hold",
        ),
        (
            {},
            saved("A1:B1", "max C1", "C3 <= -1"),
            "C3 <= -1 cannot hold, given the option that changing cells are not",
        ),
        ({}, saved("A1:B1", "max C1", "C3 = 0.5", "A1:B1 bin"), "C3 = 0.5 cannot hold, given A1:B1 = binary"),
        ({}, saved("A1:B1", "max C1", "D2 <= D3"), "the constraint D2 <= D3 fails at D2, whatever"),
        ({}, saved("A1:B1", "max C1", "C3 <= 1E+30"), "it is unbounded"),
        (
            {"C3": "=B1+SUMIF(D1:D3,10,C1:C3)"},
            WORKSHOP_MODEL,
            "S!C3 could not be computed, because it is part of a circ",
        ),
        ({"B1": "=1+1"}, WORKSHOP_MODEL, "the changing cell S!B1 holds a formula"),
        ({"E1": fixed("{1;2}", "E1:E2")}, saved("E2", "max E2"), "the changing cell S!E2 holds a formula"),
        (
            {"D2": plain("HOUSERATE()", 10)},
            WORKSHOP_MODEL,
            "rests on S!D2, which could not be computed, because it calls HOUSERATE",
        ),
        ({"D2": "=IFERROR(E1,3)", "E1": plain("[1]Rates!A1", 10)}, WORKSHOP_MODEL, "rests on S!E1, which could not"),
        ({"D2": plain("GCD(10,20)", 7)}, WORKSHOP_MODEL, "rests on S!D2, which could not be computed"),
        ({"C3": "=A1+E1", "E1": "=C3/2"}, WORKSHOP_MODEL, "is part of a circular reference"),
        ({"D2": "=1/0"}, WORKSHOP_MODEL, "S!D2, in the constraint C2:C3 <= D2:D3, gives #DIV/0!"),
        ({"D3": "eight"}, WORKSHOP_MODEL, "S!D3, in the constraint C2:C3 <= D2:D3, gives 'eight'"),
        (
            {},
            WORKSHOP_MODEL | {"0!solver_rhs1": "S!#REF!"},
            "the right side of constraint 1 (S!#REF!), cells have been",
        ),
        ({}, WORKSHOP_MODEL | {"0!solver_adj": "#REF!"}, "in the changing cells (#REF!), cells have been deleted"),
        ({}, WORKSHOP_MODEL | {"0!solver_num": "2"}, "solver_rel2 is missing"),
        ({}, WORKSHOP_MODEL | {"0!solver_num": "1e300"}, "solver_rel2 is missing"),
        ({}, WORKSHOP_MODEL | {"0!solver_typ": "7"}, "solver_typ is 7"),
        ({}, WORKSHOP_MODEL | {"0!solver_adj": "S!$A:$B"}, "more than the limit of 100,000 changing cells"),
        ({}, saved("A1:B1", "max C1", "C1:C3 <= D2:D3"), "3 cells on the left and 2 on the right"),
        ({}, saved("A1:B1", "max C1", "C3 <= Nobody"), "uses the name Nobody"),
        ({}, saved("A1:B1", "max C1", "C3 <= A1*B1"), "the right side of constraint 1 (A1*B1) is not linear"),
        ({}, saved("A1:B1", "max C1", "C3 int"), "covers C3, which is no changing cell"),
    ],
)
def test_a_model_that_cannot_be_solved_is_left_as_it_is(cells, names, cause):
    assert cause in refusal(WORKSHOP | {"A1": 1, "B1": 1} | cells, names)


@pytest.mark.parametrize("limit", [plain("GCD(10,20)", 10), "=GCD(10,20)", plain("RANDBETWEEN(1,99)", 10)])
def test_a_value_that_the_first_engine_lacks_may_still_serve(limit):
    assert solved(WORKSHOP | {"D2": limit}, WORKSHOP_MODEL)[0]["C1"] == 180


def test_a_plan_that_the_workbooks_formulas_do_not_confirm_is_not_written(monkeypatch):
    monkeypatch.setitem(evaluation.OPERATORS, "*", add)
    assert "do not confirm the plan that was found: the objective C1 comes to" in refusal(WORKSHOP, WORKSHOP_MODEL)


def second_model(*model):
    return saved(*model, sheet="T", position=1)


def test_one_bad_model_does_not_stop_the_others():
    names = saved("A1:B1", "max C1") | second_model("A1:B1", "max C1", "C2:C3 <= D2:D3")
    content = make_book(WORKSHOP, others={"T": WORKSHOP}, names=names)
    result, reports = solve_models(content)
    assert [bool(report.refusal) for report in reports] == [True, False]
    assert [stored_values(result.content, sheet)["C1"] for sheet in "ST"] == [0, 180]
    assert [report.sheet for report in solve_models(content, sheet="t")[1]] == ["T"]
    with pytest.raises(InputError, match=r"no sheet named U\. Models are saved on: S, T"):
        solve_models(content, sheet="U")


def test_a_model_that_reads_a_later_sheets_plan_is_solved_again():
    names = WORKSHOP_MODEL | second_model("A1", "max A1", "A1 <= 10")
    assert solved(WORKSHOP | {"D2": "=T!A1"}, names, others={"T": {"A1": 1}})[0]["C1"] == 180


@pytest.mark.parametrize("check", [False, True])
def test_independent_models_share_one_recalculation(monkeypatch, check):
    sheets = {f"T{limit}x": WORKSHOP | {"D2": limit} for limit in (8, 10, 12)}
    names = {}
    for position, sheet in enumerate(sheets, 1):
        names |= saved("A1:B1", "max C1", "C2:C3 <= D2:D3", sheet=sheet, position=position)
    runs = []
    monkeypatch.setattr(recalculated, "recalculate", lambda *given: runs.append(1) or recalculate(*given))
    reports = solve_models(make_book({}, others=sheets, names=names), check=check)[1]
    assert [(report.after, report.is_changed) for report in reports] == [("160", True), ("180", True), ("200", True)]
    assert len(runs) == 2  # before and after


@pytest.mark.parametrize("third", [{}, saved("A1", "max A1", "A1 <= 10", sheet="U", position=2)])
def test_a_model_that_anothers_plan_makes_infeasible_keeps_its_cells(third):
    names = saved("A1", "max A1", "A1 <= 5", "A1 >= T!A1") | second_model("A1", "max A1", "A1 <= U!A1") | third
    others = {"T": {"A1": 1}, "U": {"A1": 1 if third else 10}}
    result, reports = solve_models(make_book({"A1": 2}, others=others, names=names))
    assert "infeasible" in reports[0].refusal
    assert [stored_values(result.content, sheet)["A1"] for sheet in "ST"] == [2, 10]


def test_models_that_outbid_each_other_come_to_an_end():
    names = saved("A1", "max A1", "A1 <= T!A1+1") | second_model("A1", "max A1", "A1 <= S!A1+1")
    result, reports = solve_models(make_book({"A1": 0}, others={"T": {"A1": 0}}, names=names))
    plans = {(stored_values(result.content, each.sheet)["A1"], bool(each.refusal)) for each in reports}
    assert plans == {(1, False), (0, True)}


def test_a_model_does_not_undo_the_plan_of_another():
    names = WORKSHOP_MODEL | second_model("S!A1:B1", "min S!C1")
    content = make_book(WORKSHOP, others={"T": {}}, names=names)
    result, reports = solve_models(content)
    assert stored_values(result.content)["C1"] == 180
    assert "would undo that of the sheet S" in reports[1].refusal
    assert solve_models(result.content)[0].content == result.content
    assert stored_values(solve_models(result.content, sheet="T")[0].content)["C1"] == 0


@pytest.mark.parametrize(
    "name", ["productionmix", "projectcrashing", "price-breaks", "logicconstraints", "vaccineplanning"]
)
def test_models_that_excel_saved_reach_their_optima_from_nothing(shared, name):
    """The benchmark runs them all."""
    folder = shared / "workbooks/solver-models"
    optima = [case["optimum"] for case in json.loads((folder / "expected.json").read_text()) if name in case["file"]]
    content = (folder / f"{name}.xlsx").read_bytes()
    assert solve_models(content)[0].content == content
    reports = solve_models(emptied(content), fast=True)[1]
    assert [float(report.after) for report in reports if report.is_changed] == pytest.approx(optima)
