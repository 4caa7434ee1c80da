"""Renaming a node or a member on the page changes every name for it, and nothing that the case means."""

import re
import tomllib

import pytest

import exactstiff
from exactstiff.errors import InputError
from exactstiff.web import jobs
from exactstiff.web.fields import Fields
from exactstiff.web.toml_words import values_in
from tests.serving import ROOT

# The node is written {B} and the member {BC}, wherever the case names them.
FRAME = r'''# B and BC are in this comment, and B.ux too.
title = "A knee at B"
Type = "frame2d"
constraints = ["{B}.ux = 2*C.ux", 'C.uy = {B}.uy']  # tied
unknowns = {{ q = "{B}.ux", H = "-{BC}.axial" }}
masses.{B} = 2
defaults = {{ EA = 1e3, EI = 2.5e2 }}
convention = {{ reversed = ["{BC}"] }}
labels = {{ {B} = {{ ux = 1, "{BC}.rz" = 2 }}, C = {{ {BC}.rz = 3 }} }}

[nodes]
A = [0, 0]
{B} = [0, 4]  # B is the knee
C = {{ from = "{B}", offset = [6, 0] }}

[members]
AB = {{ from = "A", to = "{B}", End_Springs = {{ {B} = 5 }}, offset.{B} = 0.1 }}
{BC}.from = "{B}"
{BC}.to = "C"
{BC}.hinge = ["{B}", "C"]

[supports.A]
fix = "fixed"

[supports.{B}]
springs = {{ uy = 10 }}

[[load]]
joint = "{B}"
case = "B"
fx = 5

[[load]]
member = "{BC}"
wy = -3

[[claims]]
name = "B, from BC"
of = "{BC}.f_local.{B}.mz"
value = 0

[[claims]]
of = "K"
members = ["AB", "{BC}"]
marks = 1

[[claims]]
equation = """
AB.f_global.{B}.fx + 2*{B}.ux = q
{B}.{BC}.rz = {BC}.M(3)
"""

[answers]
{B}.ux = 1  # by hand
{B}.reaction.fy = {{ value = "10 {B}.uy", name = "B" }}
"{BC}.M(3)" = 13.5
AB.d_global.{B}.rz = 0

[answers.{BC}]
axial = 0
'''
SPRINGS = """type = "spring"
nodes = [1, 2, 3]
members = { 1 = { from = 1, to = 2, k = 100 }, 2 = { from = 2, to = 3, k = 200 } }
supports = { 1 = "fixed" }
loads = [{ node = 3, fx = 50 }]
"""
BEAM = """type = "beam"
nodes = { A = 0, B = 6, C = 10 }
members = { AB = { from = "A", to = "B", EI = 2 }, BC = { from = "B", to = "C", EI = 3 } }
supports = { A = "fixed", B = "pinned", C = "fixed" }
"""
CASES = [path for folder in ("tests/working", "tests/methods") for path in sorted((ROOT / folder).glob("*.toml"))]


def renamed(case, table, old, new, **fields):
    return jobs.edit(Fields({"case": case, "edits": [{"path": [table, old], "rename": new}], **fields}))["case"]


def test_every_place_that_names_a_node_or_a_member_follows_it():
    case = FRAME.format(B="B", BC="BC")
    assert exactstiff.loads(case).title == "A knee at B"
    assert renamed(case, "nodes", "B", "knee") == FRAME.format(B="knee", BC="BC")
    assert renamed(case, "members", "BC", "top") == FRAME.format(B="B", BC="top")


def test_a_case_with_a_fault_still_has_its_own_names_changed():
    broken = FRAME.replace("EA = 1e3", "EA = '1 +'")
    assert renamed(broken.format(B="B", BC="BC"), "nodes", "B", "D") == broken.format(B="D", BC="BC")


def test_a_node_and_a_member_of_one_name_are_told_apart():
    answers = "[answers]\n2.ux = 0.5\n2.axial = 50\n2.f_local.2.fx = -50\n'2.k_local(2,2)' = 200\n"
    assert tomllib.loads(renamed(SPRINGS + answers, "nodes", "2", "B"))["answers"] == {
        "B": {"ux": 0.5},
        "2": {"axial": 50, "f_local": {"B": {"fx": -50}}},
        "2.k_local(2,2)": 200,
    }
    assert tomllib.loads(renamed(SPRINGS + answers, "members", "2", "b"))["answers"] == {
        "2": {"ux": 0.5},
        "b": {"axial": 50, "f_local": {"2": {"fx": -50}}},
        "b.k_local(2,2)": 200,
    }


@pytest.mark.parametrize(
    ("case", "change", "key", "before", "after"),
    [
        (SPRINGS, "nodes 2 B", "equation", "(k1 + k2) u2 - k2 u₃ = 0", "(k1 + k2) u_B - k2 u₃ = 0"),
        (SPRINGS, "nodes 3 7", "equation", "2e3 u2 - k2u3 = 0", "2e3 u2 - k2u7 = 0"),
        (SPRINGS, "members 2 b", "equation", "(k1 + k₂) u2 - k_2 u3 = 0", "(k1 + k_b) u2 - k_b u3 = 0"),
        (SPRINGS, "nodes 2 12", "table", "node ux\n1 0\n2 2\n3 2", "node ux\n1 0\n12 2\n3 2"),
        (SPRINGS, "members 2 b", "table", "| Spring | 1 | 2 |\n| Force | 50 | 50 |", None),
        (BEAM, "nodes B 2", "equation", "M_AB = 2EI/L θB + A_y", "M_A2 = 2EI/L θ2 + A_y"),
        (BEAM, "nodes B mid", "equation", r"M_{BA}^F = \frac{4}{3} \theta_B", r"M_{midA}^F = \frac{4}{3} \theta_{mid}"),
        (BEAM, "members AB left", "equation", "M_AB + M_BA = AB.M(3)", "M_AB + M_BA = left.M(3)"),
        (BEAM, "nodes C 3", "constraints", "B.rz = 2C.rz", "B.rz = 2*3.rz"),
    ],
)
def test_a_sources_own_names_are_spelled_again(case, change, key, before, after):
    after = after or before.replace("2", "b")
    line = f"{'' if key == 'constraints' else '[[claims]]'}\n{key} = '''%s'''  # θ_B u2\n"
    assert renamed(case + line % before, *change.split()).endswith(line % after)


@pytest.mark.parametrize(
    ("change", "before", "after"),
    [
        # Spring 1 carries 50 in tension, so the support pulls node 1 with -50.
        ("nodes 1 A", "F1 = 50", "F1 = 50"),
        ("nodes 1 A", "F1 = -50", "F_A = -50"),
        ("members 1 a", "F1 = 50", "F_a = 50"),
        ("members 1 a", "F1 = -50", "F1 = -50"),
    ],
)
def test_a_name_with_two_meanings_keeps_the_one_that_was_meant(change, before, after):
    case = SPRINGS + "[[claims]]\nequation = '%s'"
    assert renamed(case % before, *change.split()).endswith(f"'{after}'")


def test_a_table_in_lists_has_its_rows_renamed():
    claim = '[[claims]]\ntable = [["node", "ux"], [2, 2], [3, 2]]\n'
    assert renamed(SPRINGS + claim, "nodes", "2", "B").endswith(claim.replace("[2,", '["B",'))


@pytest.mark.parametrize("new", ['a "b"', "it's", "θ", "a\\b", "007", "a.b"])
def test_any_text_can_be_a_name(new):
    case = renamed(SPRINGS + "answers = { 3.ux = 0.75 }\n[[claims]]\nof = '3.ux'\nvalue = 0.75\n", "nodes", "3", new)
    # 50/100 + 50/200
    assert [(claim.of, claim.ok) for claim in exactstiff.check(exactstiff.loads(case)).claims] == [
        (f"{new}.ux", True)
    ] * 2


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_real_working_has_the_same_verdicts_with_every_name_changed(path):
    def verdicts(text):
        report = exactstiff.check(exactstiff.loads(text))
        return [[entry.verdict for entry in claim.entries] for claim in report.claims]

    case = original = path.read_text(encoding="utf-8")
    tables = tomllib.loads(case)
    for number, node in enumerate(map(str, tables["nodes"])):
        case = renamed(case, "nodes", node, "PQRSTUVW"[number] if node.isdecimal() else str(number + 1))
    for number, member in enumerate(tables["members"], 11):
        case = renamed(case, "members", member, f"m{number}")
    assert verdicts(case) == verdicts(original)
    assert re.findall("#.*", case) == re.findall("#.*", original)


def test_what_a_piece_of_working_was_said_to_be_follows_too():
    edits = [{"path": ["nodes", "B"], "rename": "D"}, {"path": ["members", "AB"], "rename": "left"}]
    corrections = [{"of": name} for name in ("AB.f_local.B.mz", "", "BC.k_local")]
    reply = jobs.edit(Fields({"case": BEAM, "edits": edits, "corrections": corrections}))
    assert reply["quantities"] == ["left.f_local.D.mz", "", "BC.k_local"]


def test_a_parameter_keeps_its_place_and_no_name_is_given_twice():
    case = BEAM + "[parameters]\nL = 2  # span\nw = 3\n"
    assert renamed(case, "parameters", "L", "a") == case.replace("\nL =", "\na =")
    for table, old, new in (("parameters", "L", "w"), ("members", "AB", "BC"), ("nodes", "A", "")):
        with pytest.raises(InputError, match="is taken" if new else "cannot be empty"):
            renamed(case, table, old, new)


@pytest.mark.parametrize("path", [*CASES, *sorted((ROOT / "cases").glob("*.toml"))], ids=lambda path: path.stem)
def test_each_value_is_found_where_pythons_own_reader_finds_it(path):
    def leaves(value, keys=()):
        if not isinstance(value, dict | list):
            return {keys: str(value).lower()}
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {place: leaf for key, item in items for place, leaf in leaves(item, (*keys, key)).items()}

    text = path.read_text(encoding="utf-8")
    found = {tuple(getattr(key, "text", key) for key in keys): word for keys, word in values_in(text) if word}
    assert {keys: word.text.lower() for keys, word in found.items()} == leaves(tomllib.loads(text, parse_float=str))
    assert all(text.startswith(word.typed, word.start) for word in found.values())
