"""Case files as editors save them, their errors, the schema, and the limits."""

import io
import json
import os
import subprocess
import sys
import tomllib
import zipfile

import jsonschema
import openpyxl
import pytest

import exactstiff
from exactstiff import InputError
from exactstiff.examples import bundled
from exactstiff.reading import case, claims, loads, members, nodes
from tests.helpers import L_FRAME, ROOT

CASE = L_FRAME.replace("A = 10", 'A = "10 in²"') + "[answers]\nB.ux = 0.696\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(write, encoding, line_end):
    assert (
        exactstiff.check(exactstiff.load(write("case.toml", CASE.replace("\n", line_end).encode(encoding))))
        .claims[0]
        .ok
    )


def test_letter_case_aliases_integer_names_and_greek():
    text = """TYPE = "Truss2D"
[Parameters]
θ = "30°"
[NODES]
1 = [0, 0]
2 = { From = 1, Distance = 2, Angle = "θ" }
3 = ["2√3", 0]
[Members]
a = { From = 1, To = 2, ea = 1 }
b = { from = 2, to = 3, AE = 1 }
[Supports]
1 = "Pin"
3 = ["UX", "uy"]
[[Loads]]
Node = 2
FY = -7
"""
    assert exactstiff.solve(exactstiff.loads(text))["a.Axial"].exact == -7


def test_latex_in_double_quotes_is_read_or_explained():
    assert exactstiff.check(exactstiff.loads(L_FRAME + '[answers]\nB.ux = "\\frac{696}{1000}"')).ok
    with pytest.raises(InputError, match="single quotes"):
        exactstiff.loads(L_FRAME + '[answers]\nB.ux = "\\sqrt{2}"')


def test_values_in_other_files(write):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["R"], ["", -1.874, -5], ["", 1.874, 750.3]):
        book.active.append(row)
    book.save(data)
    (
        write("r.xlsx", data.getvalue()),
        write("r.csv", "-1,874;-5;1,874;750,3"),
        write("r.txt", "R =\n-1.874\n-5\n1.874\n750.3"),
    )
    text = "".join(f'[[claims]]\nof = "R"\nfile = "{name}"\n' for name in ("r.csv", "r.txt"))
    text += '[[claims]]\nof = "R"\nrows = [8, 9]\nfile = "r.xlsx"\ncells = "B3:C3"\n'
    report = exactstiff.check(exactstiff.load(write("case.toml", L_FRAME + text)))
    assert report.ok and [len(claim.entries) for claim in report.claims] == [4, 4, 2]


def test_all_errors_come_at_once_with_line_and_suggestion(run, write):
    text = (
        CASE.replace('to = "C"', 'to = "c"')
        .replace('"roller"', '"roler"')
        .replace("fx =", "fxx =")
        .replace("0.696", '"0.7 +"')
    )
    result = run("check", write("case.toml", text))
    lines = [line.partition("case.toml:")[2] for line in result.err.splitlines()]
    assert result.status == 2
    assert lines[:3] == [
        '19: members.BC.to: there is no node "c"; did you mean "C"?',
        '21: supports.A: "roler" is not known here; did you mean "roller"?',
        '25: loads[1].fxx: unknown key "fxx"; did you mean "fx"?',
    ]
    assert lines[3].startswith('27: answers.B.ux: the value "0.7 +" stops short')
    errors = run("check", write("case.toml", CASE + 'B.uy = "1,234"\nB.rz = "2 +"\nB.uz = 1\n')).err.splitlines()
    assert [
        phrase in error for phrase, error in zip(("may mean", "stops short", "no quantity"), errors, strict=True)
    ] == [True] * 3


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"-20 ft"', "0", "zero length"),
        ("I = 500", "", "has no I"),
        ("I = 500", 'I = "500 in^2"', "is an area"),
        ("I = 500", "I = -500", "must be positive"),
        ('title = "L-frame"', "format = 2", "format 2"),
        ("load = 5", 'load = "2*other"\nother = "load"', "circle"),
        ("fx =", "fz =", "cannot carry fz"),
    ],
)
def test_faults_in_the_model(run, write, old, new, message):
    result = run("solve", write("case.toml", CASE.replace(old, new)))
    assert result.status == 2 and message in result.err and "case.toml:" in result.err


def test_the_schema_accepts_every_case_and_knows_every_key(run):
    schema = run("schema").json
    validator = jsonschema.Draft7Validator(schema)
    validator.check_schema(schema)
    for path in bundled().values():
        validator.validate(tomllib.loads(path.read_text("utf-8")))
    assert not validator.is_valid(tomllib.loads(CASE.replace("fx =", "fxx =")))
    known = {
        "claim": claims.CLAIM_KEYS,
        "load": loads.LOAD_KEYS,
        "member": members.MEMBER_KEYS,
        "support": nodes.SUPPORT_KEYS,
    }
    known |= {"defaults": members.DEFAULT_KEYS, "section": members.SECTION_KEYS, "relative": nodes.RELATIVE_KEYS}
    assert {name: set(schema["definitions"][name]["properties"]) for name in known} == {
        name: set(keys) for name, keys in known.items()
    }
    assert set(schema["properties"]) == set(case.CASE_KEYS)


def with_load(value, parameters=""):
    return L_FRAME.replace("load = 5", f"{parameters}load = {json.dumps(value)}")


def zip_bomb():
    data = io.BytesIO()
    with (
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(120):
            member.write(bytes(10**6))
    return data.getvalue()


PAST_A_LIMIT = {
    "tower": with_load("9^9^9^9"),
    "exponent": with_load("1e999999999"),
    "bare exponent": L_FRAME.replace("load = 5", "load = 1e999999999"),
    "digits": L_FRAME.replace("load = 5", "load = " + "7" * 5000),
    "brackets": with_load("(" * 5000 + "1" + ")" * 5000),
    "toml brackets": L_FRAME + "x = " + "[" * 5000,
    "power of a sum": with_load("(a+b+c)^9999"),
    "product of sums": with_load("*".join(f"(a{k}+b{k})" for k in range(18))),
    "symbols": with_load("+".join(f"s{k}" for k in range(99))),
    "squaring": with_load("p60", "p0 = 3\n" + "".join(f'p{k + 1} = "p{k}*p{k}"\n' for k in range(60))),
    "doubling": with_load("p60", 'p0 = "a"\n' + "".join(f'p{k + 1} = "sqrt(p{k}+1)+sin(p{k})"\n' for k in range(60))),
    "freedoms": L_FRAME.replace("[nodes]", "[nodes]\n" + "".join(f"n{k} = [{k}, 1]\n" for k in range(1100))),
    "file size": L_FRAME + "#" * 21_000_000,
    "workbook": L_FRAME + '[[claims]]\nof = "R"\nfile = "bomb.xlsx"\n',
}


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory in the way that Linux does")
def test_input_past_a_limit_is_refused_under_a_memory_cap(write):
    import resource

    write("bomb.xlsx", zip_bomb())
    paths = [write(f"{name}.toml", text) for name, text in PAST_A_LIMIT.items()]
    result = subprocess.run(
        [sys.executable, "-m", "exactstiff", "check", "--json", "--timeout", "60", *paths],
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)),
    )
    errors = [json.loads(line)["error"] for line in result.stdout.splitlines()]
    assert (result.returncode, len(errors)) == (2, len(paths))
    assert [error for error in errors if not any(word in error for word in ("limit", "at most", "more than"))] == []


def test_a_case_copied_from_a_web_page():
    copied = "```toml\n" + CASE.replace(" = ", "\u00a0= ").replace('"kip"', '"kip."') + "```\n"
    assert exactstiff.check(exactstiff.loads(copied)).claims[0].ok


def test_a_key_that_lacks_its_axis_is_offered_every_axis():
    with pytest.raises(exactstiff.InputError, match='did you mean "wx", "wy" or "wz"'):
        exactstiff.loads(L_FRAME + '[[loads]]\nmember = "AB"\nw = -12\n')
