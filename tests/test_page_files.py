"""A dropped class sheet is marked in memory, and no request opens a file."""

import base64
import csv
import io
import json
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

from exactstiff.errors import InputError
from exactstiff.web import jobs
from exactstiff.web.fields import Fields
from tests.serving import CLASS_SHEET, HOMEWORK, ROOT, serving, upload

# The command, with every file that it or a forked worker opens or makes noted in a log.
WATCHED = """
import json, os, sys
log = os.open(sys.argv.pop(1), os.O_WRONLY | os.O_APPEND | os.O_CREAT)
def note(event, details):
    if event in ("open", "os.mkdir", "os.rename", "os.remove") and not isinstance(details[0], int):
        writes = event != "open" or bool(details[2] & (os.O_WRONLY | os.O_RDWR))
        os.write(log, json.dumps([os.path.abspath(os.fsdecode(details[0])), writes]).encode() + b"\\n")
sys.addaudithook(note)
from exactstiff.cli import main
main()
"""
# The prop takes 3wL/8, which is 22.5 kN.
RIGHT = '[answers]\n"B.reaction.fy" = 22.5\n'


def workbook(*rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def zipped(files, method=zipfile.ZIP_STORED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def totals(rows):
    return {row[0]: str(row[1] or 0) for row in list(rows)[1:]}


def csv_totals(content):
    return totals(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


@pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker keeps the watch")
def test_marking_opens_only_the_programs_own_files_and_writes_none(tmp_path):
    log, key = tmp_path / "log", tmp_path / "key.tex"
    key.write_text("22.5")
    naming = [str(key), f"file = '{key}'", f"\\input{{{key}}}", f"='{key}'!A1"]
    rows = [("student", "B.reaction.fy"), ("Ada", "22.5"), *((f"S{k}", cell) for k, cell in enumerate(naming))]
    files = {
        "Ada.toml": RIGHT,
        "S0.toml": f"[answers]\n'B.reaction.fy' = {{ file = '{key}' }}",
        "S1.tex": f"\\begin{{document}}\n$R_B = \\input{{{key}}}$ kN\n\\end{{document}}",
        "S2.md": str(key),
        str(tmp_path / "S3.toml"): RIGHT.replace("22.5", "30"),
    }
    sheets = {
        "class.csv": "\n".join(map(",".join, rows)),
        "class.tsv": "\n".join(map("\t".join, rows)),
        "class.xlsx": workbook(*rows),
        "class.zip": zipped(files),
        "inner.zip": zipped({"class.xlsx": workbook(*rows)}),
        # The names of a file and of a folder where the server runs.
        "pyproject.toml": f'student = "Ada"\n{RIGHT}',
        "tests": CLASS_SHEET,
    }
    with serving(program=("-B", "-c", WATCHED, log)) as server:
        server.send("/api/start")
        at_start = len(log.read_text().splitlines())
        for name, content in sheets.items():
            marks = csv_totals(server.call("mark", case=HOMEWORK, format="csv", **upload(name, content)).file)
            assert [student for student, total in marks.items() if total not in ("0", "unreadable")] == ["Ada"]
        sheet = upload("class.csv", CLASS_SHEET)
        saved = {it: server.call("mark", case=HOMEWORK, format=it, **sheet).file for it in ("xlsx", "zip", "html")}
        opened = [json.loads(line) for line in log.read_text().splitlines()[at_start:]]
    assert totals(openpyxl.load_workbook(io.BytesIO(saved["xlsx"])).active.values)["Ada"] == "1"
    assert "marks/feedback/Ada.html" in zipfile.ZipFile(io.BytesIO(saved["zip"])).namelist()
    # The workers import openpyxl, which shows that the watch reaches them.
    assert any("openpyxl" in path for path, _ in opened)
    assert {path for path, writes in opened if writes} <= {"/dev/null"}
    own = (sys.prefix, sys.base_prefix, ROOT / "exactstiff", "/proc", "/dev/null")
    others = {path for path, _ in opened if not any(map(Path(path).is_relative_to, own))}
    # Importing openpyxl makes Python read the system's table of media types.
    assert not {path for path in others if Path(path).name != "mime.types"}


def marked(name, content, suffix="html"):
    reply = jobs.mark(Fields({"case": HOMEWORK, "format": suffix, **upload(name, content)}))
    return base64.b64decode(reply["content"])


def test_a_damaged_file_in_a_dropped_zip_costs_only_its_own_marks():
    damaged = zipped({"Ada.toml": RIGHT, "Bo.toml": RIGHT + "# whole"}).replace(b"whole", b"wrong")
    assert csv_totals(marked("class.zip", damaged, "csv")) == {"Ada": "1", "Bo": "unreadable"}
    assert b"class.zip/Bo.toml: cannot be unpacked" in marked("class.zip", damaged)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("class.zip", b"PK", "class.zip: cannot be unpacked"),
        ("class.xlsx", b"PK", "class.xlsx: is not a readable xlsx"),
        ("class.xls", b"1", r"class.xls: .xls files cannot be read"),
        ("README.csv", b"", "README.csv: no row has the names of quantities"),
    ],
)
def test_a_dropped_file_that_cannot_be_read_is_named(name, content, message):
    with pytest.raises(InputError, match=f"^{message}"):
        marked(name, content)


def test_a_dropped_zip_is_held_to_a_limit_on_what_it_unpacks_to(monkeypatch):
    monkeypatch.setattr("exactstiff.reading.uploads._UNPACKED_IN_MEMORY_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        marked("class.zip", zipped({"Ada.toml": RIGHT + " " * 10**6}, zipfile.ZIP_DEFLATED))
