"""Edits from the drawing and the tables, and the drawing of a case that is whole or half typed."""

import json
import re
import tomllib

import pytest

import exactstiff
from exactstiff.errors import InputError
from exactstiff.examples import bundled
from exactstiff.web import jobs
from exactstiff.web.fields import Fields

CASE = """# A portal.
type = "frame2d"

[defaults]
E = 200  # steel
A = 10
I = 2.50

[nodes]
A = [0, 0]  # left foot
B = [0, 4]  # knee
C = [6, 4]

[members]
# The column first.
AB = { from = "A", to = "B", hinges = ["B"] }  # column
BC = { from = "B", to = "C" }

[supports]
A = "fixed"  # cast in
C = "pinned"

[[load]]
node = "B"
fx = 5  # wind

[[load]]
member = "BC"
wy = [0, -3]
"""


def edited(case, *edits):
    after = jobs.edit(Fields({"case": case, "edits": list(edits)}))
    return after | jobs.view(Fields(after))


def comments(text):
    return re.findall(r"#.*", text)


def test_an_edit_changes_only_its_own_value():
    view = edited(CASE, {"path": ["nodes", "A"], "set": ["0.10", "-L/2"]}, {"path": ["defaults", "E"], "set": "2.1e2"})
    assert view["case"] == CASE.replace("[0, 0]", '[0.10, "-L/2"]').replace("200", "2.1e2")
    assert view["tables"]["defaults"] == {"E": "2.1e2", "A": "10", "I": "2.50"}


def test_typed_text_stays_one_value():
    text = '"]\nfile = "x" \\ \x00'
    assert tomllib.loads(edited(CASE, {"path": ["title"], "set": text})["case"]) == tomllib.loads(CASE) | {
        "title": text
    }


def test_a_renamed_node_keeps_its_place_and_all_that_refers_to_it():
    view = edited(CASE, {"path": ["nodes", "B"], "rename": "7"}, {"path": ["members", "BC"], "rename": "top beam"})
    assert view["case"] == CASE.replace('"B"', '"7"').replace("\nB =", "\n7 =").replace('"BC"', '"top beam"').replace(
        "BC =", '"top beam" ='
    )
    with pytest.raises(InputError, match="is taken"):
        edited(CASE, {"path": ["nodes", "B"], "rename": "A"})


def test_a_removed_node_takes_its_members_supports_and_loads():
    tables = tomllib.loads(edited(CASE, {"path": ["nodes", "C"], "remove": True})["case"])
    assert (list(tables["members"]), list(tables["supports"]), tables["load"]) == (
        ["AB"],
        ["A"],
        [{"node": "B", "fx": 5}],
    )


@pytest.mark.parametrize("name", bundled())
def test_every_example_is_drawn_and_survives_edits(name):
    case = bundled()[name].read_text(encoding="utf-8")
    before = tomllib.loads(case)
    node, member = str(next(iter(before["nodes"]))), next(iter(before["members"]))
    view = edited(
        case,
        {"path": ["nodes", node], "rename": "Z9"},
        {"path": ["members", member, "divisions"], "set": "1"},
        {"path": ["loads"], "add": {"node": "Z9"}},
        {"path": ["loads", len(before.get("loads", []))], "remove": True},
        {"path": ["members", member, "divisions"], "remove": True},
        {"path": ["nodes", "Z9"], "rename": node},
    )
    assert comments(view["case"]) == comments(case)
    assert not view["problems"] and json.dumps(view["sketch"], allow_nan=False)
    assert len(view["sketch"]["members"]) == len(before["members"])
    assert view["sketch"] == edited(case)["sketch"]


def test_the_sketch_has_places_and_sizes_in_the_cases_units():
    sketch = edited(bundled()["lecture-28"].read_text(encoding="utf-8"))["sketch"]
    assert [node["at"] for node in sketch["nodes"]] == [[0, 0, 0], [240, 0, 0], [240, -240, 0]]
    spread = edited(CASE)["sketch"]["loads"][1]
    assert (spread["sizes"][::4], spread["caption"]) == ([0, -1.5, -3], "0 to 3")


@pytest.mark.parametrize(
    ("old", "new", "loads"),
    [("E = 200", "", 2), ("fx = 5", 'fx = "5 +"', 0), ('"pinned"', '"glued"', 0), ("I = 2.50", "I = -1", 2)],
)
def test_a_case_with_a_fault_is_still_drawn(old, new, loads):
    view = edited(CASE.replace(old, new))
    assert view["problems"] and [it["name"] for it in view["sketch"]["members"]] == ["AB", "BC"]
    assert len(view["sketch"]["loads"]) == loads


def test_a_load_is_added_to_any_layout():
    cantilever = 'type = "beam"\nnodes = { A = 0, B = 2 }\nmembers.AB = { from = "A", to = "B", EI = 1 }\n'
    for loads in ("", "loads = []\n", 'loads = [{ node = "B", mz = 0 }]\n'):
        case = cantilever + loads + '[supports]\nA = "fixed"\n'
        view = edited(case, {"path": ["loads"], "add": {"node": "B", "fy": "-3"}})
        # PL³/3EI
        assert exactstiff.solve(exactstiff.loads(view["case"]))["B.uy"].exact == -8


def test_a_member_under_its_own_heading_is_renamed_and_changed():
    case = CASE.replace('BC = { from = "B", to = "C" }', '\n[members.BC]  # beam\nfrom = "B"\nto = "C"')
    view = edited(case, {"path": ["members", "BC"], "rename": "top"}, {"path": ["members", "top", "I"], "set": "2I"})
    assert tomllib.loads(view["case"])["members"]["top"] == {"from": "B", "to": "C", "I": "2I"}
    assert comments(view["case"]) == comments(case)
