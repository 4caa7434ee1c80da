"""Whole commands as a user runs them, how reading grows with its input, and checking again in a warm process.

python -m benchmarks.commands
python -m benchmarks.commands again       only the last
"""

import compileall
import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import exactstiff
from benchmarks import workloads
from benchmarks.student import METHOD, PEN, Plan, Student
from exactstiff.examples import case_path
from exactstiff.marking.marker import Marker, Rules
from exactstiff.model.submissions import Upload
from exactstiff.reading.answers import read_row
from exactstiff.reading.case import CaseFile

_ROUNDS = 9
_CHANGES = 5
_LECTURES = (11, 14, 15, 19, 28)
_CLAIMED_VALUE = re.compile(r"^value = ('{3}.*?'{3}|\"{3}.*?\"{3}|[^\n]*)", re.MULTILINE | re.DOTALL)
_COMMAND = [sys.executable, "-m", "exactstiff"]
_ASKED = ("K_uu", "P_u", "d_u", "R", "AB.f_local", "BC.f_local")
_DERIVATIONS = ("frame2d", "frame3d", "beam --shear", "beam --set I=I0*(1+x/L)^3", "beam k_geometric mass stability")


def as_toml(case: dict) -> str:
    def inline(raw: object) -> str:
        if isinstance(raw, dict):
            return "{" + ", ".join(f"{json.dumps(key)} = {inline(value)}" for key, value in raw.items()) + "}"
        return "[" + ", ".join(map(inline, raw)) + "]" if isinstance(raw, list) else json.dumps(str(raw))

    return "".join(f"{key} = {inline(value)}\n" for key, value in case.items())


def homework(span: object = 4, load: object = 10) -> dict:
    """The frame of lecture 15, with a load on its beam."""
    section = {"A": 0.12, "I": 0.0016}
    return {
        "type": "frame2d",
        "units": {"length": "m", "force": "kN"},
        "defaults": {"E": 25e6},
        "nodes": {"A": [0, 0], "B": [2, 4], "C": [span, 4]},
        "members": {name: {"from": name[0], "to": name[1], **section} for name in ("AB", "BC")},
        "supports": {"A": "fixed", "C": "fixed"},
        "loads": [{"node": "B", "fx": load}, {"member": "BC", "wy": -12, "axes": "local"}],
    }


def class_sheet(students: int, own_numbers: bool) -> str:
    """Each gives 33 numbers, and half of them make a mistake."""
    rng, lines = random.Random(0), [",".join(["student", *["span", "load"] * own_numbers, *_ASKED])]
    for k in range(students):
        numbers = (round(5 + k / 100, 2), rng.randint(5, 60)) if own_numbers else (6, 10)
        kind = rng.choice([*PEN, *METHOD]) if k % 2 else ""
        plan = Plan(kind, rng.choice(_ASKED if kind in PEN else ("AB", "BC")), k)
        sheet = Student(homework(*numbers), rng.choice([3, 4, 5]), plan).sheet
        cells = ("; ".join(" ".join(row) for row in sheet[name].reshape(len(sheet[name]), -1)) for name in _ASKED)
        lines.append(",".join([f"s{k}", *map(str, numbers * own_numbers), *cells]))
    return "\n".join(lines) + "\n"


def _seconds(commands: dict[str, list], folder: str) -> dict[str, float]:
    """Medians, taken in turns so that a busy moment falls on all alike."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    for _ in range(_ROUNDS):
        for name, command in commands.items():
            start = time.perf_counter()
            finished = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            times[name].append(time.perf_counter() - start)
            if finished.returncode > 1:
                sys.exit(f"{name} failed:\n{finished.stderr}")
    return {name: statistics.median(own) for name, own in times.items()}


def _growth(work: Callable[[], object]) -> str:
    seconds = min(_timed(work) for _ in range(3))
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{seconds:.3f} s, {peak / 1e6:.2f} MB"


def _timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _long_case(storeys: int) -> str:
    rng = random.Random(0)
    matrices = (
        "\n".join(" ".join(f"{rng.uniform(-99, 99):.3f}" for _ in range(6)) for _ in range(6))
        for _ in range(storeys * 5)
    )
    return as_toml(
        workloads.rational_frame(storeys, 2)
        | {"claims": [{"of": "n0_0-n1_0.k_global", "value": it} for it in matrices]}
    )


def _with_one_number_changed(text: str, rng: random.Random) -> str:
    """The last digit of one claimed number goes up by one."""
    values = _CLAIMED_VALUE.finditer(text)
    places = [it.start() + digit.start() for it in values for digit in re.finditer(r"(?<!\^)[0-8](?![0-9.])", it[0])]
    at = rng.choice(places)
    return f"{text[:at]}{int(text[at]) + 1}{text[at + 1 :]}"


def _stages_of_check(text: str) -> list[float]:
    """The processor time of reading a case, of checking it, of making its HTML, and of all three."""
    times = [time.process_time()]
    model = exactstiff.loads(text)
    times.append(time.process_time())
    report = exactstiff.check(model)
    times.append(time.process_time())
    report._repr_html_()
    times.append(time.process_time())
    return [*(after - before for before, after in pairwise(times)), times[-1] - times[0]]


def checking_again() -> None:
    print("| checked again | reading | checking | HTML | in all |", "|---|--:|--:|--:|--:|", sep="\n")
    rng = random.Random(0)
    for number in _LECTURES:
        text = case_path(f"lecture-{number}").read_text(encoding="utf-8")
        _stages_of_check(text)
        rounds = [_stages_of_check(_with_one_number_changed(text, rng)) for _ in range(_CHANGES)]
        medians = (f"{statistics.median(stage):.3f}" for stage in zip(*rounds, strict=True))
        print(f"| lecture {number} | {' | '.join(medians)} |")


def commands_and_reading() -> None:
    # As installing does. Otherwise, where Python may not write bytecode, every command would compile the package.
    compileall.compile_dir(Path(exactstiff.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        scheme = homework("span", "load") | {"parameters": {"span": 6, "load": 10}}
        answers = Student(homework(6, 10), 4).sheet
        truss = workloads.braced_truss([1, 2, 3, 5, 6, 7, 8, 10])
        moved = exactstiff.solve(exactstiff.build(**truss))["d_u"].floating
        files = {
            "homework.toml": as_toml(
                scheme | {"claims": [{"of": name, "value": answers[name].tolist()} for name in _ASKED]}
            ),
            "truss.toml": as_toml(truss | {"claims": [{"of": "d_u", "value": [f"{it:.5g}" for it in moved]}]}),
            **{
                f"{name}.csv": class_sheet(*how)
                for name, how in {"same": (300, False), "own": (300, True), "big": (3000, False)}.items()
            },
        }
        for name, text in files.items():
            Path(folder, name).write_text(text)
        commands = {"import sympy, numpy, rich.console": [sys.executable, "-c", "import sympy, numpy, rich.console"]}
        words = [f"check lecture-{number}" for number in _LECTURES] + ["check truss.toml"]
        words += [f"derive {it}" for it in _DERIVATIONS]
        words += ["check homework.toml", "mark homework.toml same.csv", "mark homework.toml own.csv"]
        seconds = _seconds(commands | {it: [*_COMMAND, *it.split()] for it in words}, folder)
        print("| command | seconds | ratio | to |", "|---|--:|--:|---|", sep="\n")
        for name, own in seconds.items():
            base = "check homework.toml" if name.startswith("mark") else next(iter(seconds))
            print(
                f"| `{name}` | {own:.2f} | {own / seconds[base]:.2f} | "
                f"{'one check' if name.startswith('mark') else 'the imports'} |"
            )
        marker = Marker(CaseFile.from_path(Path(folder, "homework.toml")), {}, Rules())

        def read_class(name: str) -> object:
            rows = marker.class_reader.read(Upload(Path(folder, name))).submissions
            scope = CaseFile.from_path(Path(folder, "homework.toml")).read()[1]
            return [read_row(row, scope, marker.base.model) for row in rows]

        print("\n| reading | usual | ten times |", "|---|--:|--:|", sep="\n")
        cases = (_growth(partial(exactstiff.loads, _long_case(storeys))) for storeys in (4, 40))
        print(f"| a case of 20 members and 20 matrices | {' | '.join(cases)} |")
        print(
            f"| a class of 300 | {' | '.join(_growth(partial(read_class, name)) for name in ('same.csv', 'big.csv'))} |"
        )


if __name__ == "__main__":
    if sys.argv[1:] != ["again"]:
        commands_and_reading()
        print()
    checking_again()
