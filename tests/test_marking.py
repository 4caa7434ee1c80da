import csv
import io

import openpyxl
import pytest

from tests.helpers import L_FRAME

SCHEME = L_FRAME + '[answers]\nB.ux = { marks = 2 }\nC.reaction.mz = "?"\n[[claims]]\nof = "P_u"\nmarks = 1\n'
# By the independent solver: B.ux = 0.695753932 and C.reaction.mz = 750.292778 under 5 kip, in proportion to the load.
CLASS = """student,load,P_u,B.ux,C.reaction.mz
007,,0 0 5 0 0,0.696,750.3
own numbers,10,0 0 10 0 0,1.392,1501
carried,,0 0 50 0 0,6.96,7503
swapped,,0 0 5 0 0,0.669,
garbled,,0 0 5 0 0,about 0.7?,750
=1+1,,0 0 5 0 0,0.669,0
"""


@pytest.fixture
def case(write):
    return write("frame.toml", SCHEME)


def totals(result):
    return {student["student"]: student["total"] for student in result.json["students"]}


def test_a_class_is_marked(run, write, case):
    result = run("mark", case, write("class.csv", CLASS), "--json")
    assert totals(result) == {"007": 4, "own numbers": 4, "carried": 3.8, "swapped": 1, "garbled": 2, "=1+1": 1}
    assert (result.status, result.json["out_of"]) == (2, 4)
    assert "class.csv:6: B.ux" in result.err
    results = {
        it["student"]: [question["result"] for question in it["questions"].values()] for it in result.json["students"]
    }
    assert results["swapped"] == ["wrong", "not answered", "right"]
    assert results["garbled"] == ["unreadable", "right", "right"]
    assert results["carried"] == ["carried", "carried", "partly right"]
    assert result.json["commonest_slips"][0] | {"explanation": ""} == {
        "where": "B.ux",
        "diagnosis": "digits-swapped",
        "students": 2,
        "explanation": "",
    }
    assert totals(run("mark", case, "class.csv", "--json", "--no-carried-credit"))["carried"] == 0.8


def test_the_gradebook_and_feedback(run, write, case, tmp_path):
    run(
        "mark",
        case,
        write("class.csv", CLASS + "../../up,,,,\n007,,,,\n"),
        "-o",
        "out",
        "-o",
        "all.txt",
        "-o",
        "book.xlsx",
    )
    rows = list(csv.DictReader((tmp_path / "out/gradebook.csv").open()))
    assert [row["student"] for row in rows[:6]] == ["007", "own numbers", "carried", "swapped", "garbled", "'=1+1"]
    assert (rows[3]["total"], rows[3]["C.reaction.mz"]) == ("1", "not answered")
    assert {path.stem for path in (tmp_path / "out/feedback").iterdir()} >= {"007", "007-2", "1_1", "up"}
    assert "two digits swapped" in (tmp_path / "out/feedback/swapped.html").read_text("utf-8")
    assert "garbled: L-frame" in (tmp_path / "all.txt").read_text("utf-8")
    cell = openpyxl.load_workbook(tmp_path / "book.xlsx").active["A7"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_hints_keep_the_answer_out_of_feedback(run, write, case, tmp_path):
    sheet = write("class.csv", "id,B.ux,C.reaction.mz\na,0.669,705\n")
    result = run("mark", case, sheet, "--hints", "-o", "f.html", "-o", "f.json", "-o", "f.csv")
    for text in (result.out, *((tmp_path / name).read_text("utf-8") for name in ("f.html", "f.json", "f.csv"))):
        assert "digits-swapped" in text
        assert not any(answer in text for answer in ("0.695", "0.696", "750", "96 for", "for 96"))


def test_a_students_file_cannot_change_the_problem_or_read_others(run, write, case):
    write("secret.txt", "0.696")
    sheets = {
        "honest": 'student = "Ada"\n[answers]\nB.ux = "17.67 mm"\n',
        "lenient": (
            "tolerance = 0.4\n[parameters]\nload = 6\n[answers]\nB.ux = { value = 0.83, tolerance = 0.4, marks = 50 }\n"
        ),
        "reader": '[[claims]]\nof = "B.ux"\nfile = "secret.txt"\n',
        "coder": "[answers]\nB.ux = \"__import__('os').system('touch ran')\"\nC.reaction.mz = 750\n",
        "bomb": '[answers]\nB.ux = "9^9^9^9"\n',
        "guesser": '[[claims]]\nof = "B.ux"\nvalue = 0.696\n[[claims]]\nof = "B.ux"\nvalue = 0.5\n',
        "broken": "[answers\n",
    }
    result = run("mark", case, *(write(f"{name}.toml", text) for name, text in sheets.items()), case, "--json")
    assert totals(result) == {"Ada": 2, "lenient": 0, "reader": 0, "coder": 1, "bomb": 0, "guesser": 0, "broken": None}
    assert (result.status, result.json["out_of"]) == (2, 4)
    assert not (case.parent / "ran").exists()


def test_a_sheet_that_takes_too_long_does_not_stall_the_class(run, write, case):
    slow = "".join(
        f'[[claims]]\nof = "K"\nvalue = "{"; ".join([" ".join([str(k + 1)] * 9)] * 9)}"\n' for k in range(1500)
    )
    result = run(
        "mark", case, write("slow.toml", slow), write("quick.toml", "[answers]\nB.ux = 0.696"), "--json", "--timeout", 1
    )
    assert totals(result) == {"slow": None, "quick": 2}
    assert "timed out" in result.err


@pytest.mark.parametrize(
    "text",
    [
        "student,B.ux,C.reaction.mz\n007,0.696,750.3\n",
        "Homework 3;;\n\nID;B.ux;C.reaction.mz\n;;\n007;0,696;750,3\n",
        "Name\tStudent ID\tB.UX\tC.Reaction.Mz\r\nAda\t007\t0.696\t750.3\r\n".encode("utf-16"),
        "\ufeffsep=;\nstudent;B.ux [mm];C.reaction.mz (k-ft)\n007;17.67;62.52\n",
        'student,B.ux,C.reaction.mz\n,mm,lbf·in\n007,17.67,"750,300.0"\n'.encode("cp1252"),
        "student,B.ux [mm],C.reaction.mz\n007,0.696 in,7.503×10²\n",
    ],
    ids=["plain", "title and decimal commas", "tabs", "units in headings", "a row of units", "a cell's own unit"],
)
def test_class_sheets_as_people_save_them(run, write, case, text):
    assert totals(run("mark", case, write("class.csv", text), "--json")) == {"007": 3}


def test_a_row_that_has_slipped_a_column_is_not_marked(run, write, case):
    result = run("mark", case, write("class.csv", "student,B.ux,C.reaction.mz\na,0,696,750\nb,0.696,750\n"), "--json")
    assert totals(result) == {"a": None, "b": 3}


def test_a_misspelled_column_is_reported(run, write, case):
    result = run("mark", case, write("class.csv", "student,B.xu,C.reaction.mz\na,0.696,750\n"))
    assert result.status == 2
    assert 'did you mean "B.ux"' in result.err


def test_a_workbook_cell_claims_the_digits_that_it_shows(run, write, case):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["Week 3"], [], ["ID", "B.ux"], [7, 0.7], [8, 0.7], [9, "=1/0"]):
        book.active.append(row)
    for cell, code in (("A4", "000"), ("B4", "0.00"), ("B5", "0.000")):
        book.active[cell].number_format = code
    book.save(data)
    result = run("mark", case, write("class.xlsx", data.getvalue()), "--json")
    assert totals(result) == {"007": 2, "8": 0, "9": 0}
    assert result.json["students"][2]["questions"]["B.ux"]["result"] == "unreadable"


def test_the_blank_sheet_can_be_filled_in_and_marked(run, write, case, tmp_path):
    heading = run("sheet", case, "--parameter", "load").out
    assert heading.startswith("student,load,B.ux [in],C.reaction.mz [kip·in],P_u(1) [kip],P_u(3) [kip·in],")
    filled = run("mark", case, write("class.csv", heading + "a,10,1.39,1501,0,0,10,0,0\n"), "--json")
    assert (totals(filled), filled.status) == ({"a": 4}, 0)
    assert run("sheet", case, "-o", "blank.toml", "-o", "blank.xlsx").status == 0
    answered = (tmp_path / "blank.toml").read_text("utf-8").replace('"?"', '"0.696"', 1)
    assert totals(run("mark", case, write("b.toml", answered), "--json")) == {"b": 2}
    assert run("sheet", case, "-o", "class.csv").status == 2


def test_with_no_claims_in_the_case_every_column_is_a_question(run, write):
    result = run(
        "mark",
        write("frame.toml", L_FRAME),
        write("class.csv", 'id,B.ux,"K(1,1)","K(1,4)"\na,0.696,1208,1208\nb,,,\n'),
        "--json",
    )
    assert (totals(result), result.json["out_of"], result.status) == ({"a": 2, "b": 0}, 3, 1)
    assert run("sheet", "frame.toml").out.startswith("student,A.ux [in],A.rz,B.ux [in]")


def test_a_parameters_column_is_never_silently_dropped(run, write, case):
    shouted = run("mark", case, write("a.csv", "ID,LOAD,B.ux\n-,-,-\na,10,1.392\nAverage,10,1.392\n"), "--json")
    assert totals(shouted) == {"a": 2}
    misspelled = run("mark", case, write("b.csv", "ID,laod,B.ux\na,10,1.392\n"))
    assert misspelled.status == 2 and 'did you mean "load"' in misspelled.err


def test_the_class_is_found_on_a_later_worksheet(run, write, case):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Instructions"])
    answers = book.create_sheet()
    for row in (["id", "B.ux"], ["a", 0.696], ["b", "(0.696)"]):
        answers.append(row)
    book.save(data)
    result = run("mark", case, write("class.xlsx", data.getvalue()), "--json")
    assert totals(result) == {"a": 2, "b": 0} and "may mean 0.696 or" in result.err


def test_a_slip_in_unmarked_working_still_costs_once(run, write):
    case = write("frame.toml", L_FRAME + '[answers]\nB.ux = "?"\nC.reaction.mz = "?"\n')
    sheet = write("a.toml", '[answers]\nP_u = "0 0 50 0 0"\nB.ux = 6.96\nC.reaction.mz = 7503\n')
    assert totals(run("mark", case, sheet, "--json")) == {"a": 1}


def test_an_unclosed_quote_or_a_mistyped_parameter_spoils_only_its_own_row(run, write, case):
    text = 'id,load,B.ux,C.reaction.mz\na,,"0.696,750\nb,l0,1.392,1501\nc,,"0.696",750\n'
    assert totals(run("mark", case, write("class.csv", text), "--json")) == {"a": 1, "b": None, "c": 3}


def test_a_workbook_parameter_is_its_stored_value_and_a_format_may_show_a_unit(run, write, case):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["id", "load", "B.ux"], ["a", 2.5, 8.836]):
        book.active.append(row)
    book.active["B2"].number_format, book.active["C2"].number_format = "0", '0.00 "mm"'
    book.save(data)
    assert totals(run("mark", case, write("class.xlsx", data.getvalue()), "--json")) == {"a": 2}
