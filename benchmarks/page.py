"""How long the page keeps its users waiting: python -m benchmarks.page. It starts its own servers, on loopback.

The first table is the time in Chromium from a key to the verdict on screen. The second is a class in practice mode,
who all press a key at the same moment, again and again. Each edit, and each student, miscopies another number.
"""

import argparse
import os
import random
import re
import shutil
import statistics
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import psutil
from playwright.sync_api import sync_playwright

from exactstiff.examples import find
from tests.serving import Server, serving

LECTURES = ("lecture-11", "lecture-14", "lecture-15", "lecture-19", "lecture-28")
EDITS = 15

_DIGIT_IN_A_VALUE = re.compile(r"(?<=[0-9.])[1-9](?=[0-9])")
_LONG_DECIMAL = re.compile(r"\.(?=[0-9]*[1-9][0-9]{3})[0-9]+|(?<=[1-9][0-9])\.[0-9]{2,}|(?<=[1-9])\.[0-9]{3,}")

_TIME_AN_EDIT = """async ([id, text]) => {
    const box = document.getElementById(id), start = performance.now();
    box.value = text;
    box.dispatchEvent(new Event("input"));
    while (document.body.dataset.state !== "ready") await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


def page_of(name: str) -> str:
    """The example's page of working, or else its claims written out as one."""
    path = find(name)
    if path.with_suffix(".md").is_file():
        return path.with_suffix(".md").read_text(encoding="utf-8")
    pieces = []
    for claim in tomllib.loads(path.read_text(encoding="utf-8"))["claims"]:
        if "of" in claim and not claim.keys() & {"entry", "rows"}:
            value = str(claim["value"]).strip()
            value = f"[\n{value}\n]" if "\n" in value or ";" in value else value
            member, _, quantity = claim["of"].rpartition(".")
            pieces.append(f"{f'For {member}, ' * bool(member)}{quantity} = {claim.get('factor', '')} {value}")
    return "\n\n".join(pieces)


def with_a_slip(text: str, number: int, count: int) -> str:
    """The text with one digit changed. Of `count` such slips, spread over its working, this is the one `number`."""
    start = max(text.find("[[claims]]"), 0)
    digits = list(_DIGIT_IN_A_VALUE.finditer(text, start)) or list(re.compile("[1-9]").finditer(text, start))
    at = digits[number * len(digits) // count].start()
    return f"{text[:at]}{(int(text[at]) + number % 8) % 9 + 1}{text[at + 1 :]}"


def in_own_figures(text: str, student: int) -> str:
    """The page with some long decimals cut short, and on other lines, so that no two students send the same."""
    choose = random.Random(student)
    cut = _LONG_DECIMAL.sub(lambda number: number[0][: -1 if choose.random() < 0.5 else None], text)
    return "\n" * student + cut


def processor_seconds(server: Server) -> float:
    """Of the server and its workers so far. Unlike the clock, it does not count other programs' turns."""
    process = psutil.Process(server.process.pid)
    return sum(sum(it.cpu_times()[:4]) for it in (process, *process.children()))


def edits() -> None:
    """Of a page of working, and of a case file that holds a lecture's claims."""
    print(f"{'from a key to its verdict':32}{'median':>8}{'worst':>8}{'server CPU':>12}")
    with serving() as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"]).new_page()
        page.goto(server.address)
        for name in ("bracket", *LECTURES):
            texts = {"case-text": find(name).read_text(encoding="utf-8"), "working": page_of(name)}
            page.select_option("#examples", name)
            page.wait_for_selector("body[data-state=ready]")
            if "[[claims]]" not in texts["case-text"]:
                del texts["case-text"]
            for box, text in texts.items():
                before = processor_seconds(server)
                seconds = [page.evaluate(_TIME_AN_EDIT, [box, with_a_slip(text, k, EDITS)]) for k in range(EDITS)]
                each = (processor_seconds(server) - before) / EDITS
                label = f"{name}, {'working' if box == 'working' else 'case file'}"
                page.evaluate(_TIME_AN_EDIT, [box, text])
                verdict = page.inner_text("#status span")
                print(f"{label:32}{statistics.median(seconds):8.2f}{max(seconds):8.2f}{each:12.2f}  {verdict}")


def classroom(name: str, users: int, rounds: int) -> None:
    """Each user sends a whole page of their own."""
    working, together = page_of(name), Barrier(users)
    with serving(name, "--practice") as server:

        def student(number: int) -> list[float]:
            waits, own = [], in_own_figures(working, number)
            for turn in range(rounds):
                together.wait(120)
                start = time.perf_counter()
                reply = server.call("check", working=with_a_slip(own, turn * users + number, users * rounds))
                waits += [time.perf_counter() - start] if reply.json.get("claims") else []
            return waits

        server.send("/api/start")
        before = processor_seconds(server)
        with ThreadPoolExecutor(users) as pool:
            waits = sorted(wait for own in pool.map(student, range(users)) for wait in own)
        each = (processor_seconds(server) - before) / (users * rounds)
    figures = "".join(f"{waits[round(share * (len(waits) - 1))]:8.2f}" for share in (0.5, 0.95, 1))
    print(f"{name:22}{f'{len(waits)}/{users * rounds}':>10}{figures}{each:12.3f}")


def main() -> None:
    """Both tables, in seconds."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=30, choices=range(1, 101), metavar="1-100")
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 21), metavar="1-20")
    parser.add_argument("--class-only", action="store_true", help="Leave out the first table.")
    arguments = parser.parse_args()
    print(f"{os.cpu_count()} cores, with a load of {psutil.getloadavg()[0]:.1f} beforehand\n")
    if not arguments.class_only:
        edits()
    heading = f"{arguments.users} users at once"
    print(f"\n{heading:22}{'answered':>10}{'median':>8}{'95 %':>8}{'worst':>8}{'server CPU':>12}")
    for name in ("bracket", "lecture-28"):
        classroom(name, arguments.users, arguments.rounds)


if __name__ == "__main__":
    main()
