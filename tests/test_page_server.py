"""What the page's server answers and refuses, and how it shares its workers."""

import asyncio
import json
import os
import re
import socket
import sys
import time
import zipfile
from contextlib import ExitStack
from functools import partial
from io import BytesIO

import psutil
import pytest

from exactstiff.api.workers import BugError, TimeLimitError
from exactstiff.errors import InputError
from exactstiff.web import limits, practice
from exactstiff.web.fields import Fields
from exactstiff.web.guarding import Guard
from exactstiff.web.workers import BusyError, Workers
from tests.serving import CLASS_SHEET, FRAME, HOMEWORK, WITH_SLIP, WORKING, serving, upload

SECRET = "31415.9265"


@pytest.fixture(scope="module")
def server():
    with serving() as started:
        yield started


@pytest.fixture(scope="module")
def practice_server(tmp_path_factory):
    path = tmp_path_factory.mktemp("practice") / "frame.toml"
    path.write_text(FRAME.replace("[parameters]", "[parameters]\nq = 0.69575 # the answer"), encoding="utf-8")
    with serving(path, "--practice", "--host", "127.0.0.1") as started:
        yield started


def test_it_listens_on_loopback_alone(server):
    sockets = psutil.Process(server.process.pid).net_connections("tcp")
    assert [it.laddr.ip for it in sockets if it.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--host", "127.0.0.1"], "only with --practice"), (["--practice"], "needs the case"), (["no.toml"], "no such")],
)
def test_flags_that_cannot_work_are_refused(run, arguments, message):
    result = run("serve", *arguments)
    assert result.status == 2 and message in result.err


def test_a_port_in_use_is_named(run, server):
    result = run("serve", "--port", server.port)
    assert result.status == 2 and f"port {server.port}" in result.err


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.invalid"},
        {"Host": "127.0.0.1.elsewhere.invalid"},
        {"Host": "elsewhere.invalid@127.0.0.1"},
        {"Host": "["},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, practice_server, headers):
    for each in (server, practice_server):
        assert each.send("/api/start", headers=headers).status == 403
        assert each.send("/api/check", "{}", headers).status == 403


def test_its_own_names_are_taken_and_a_plain_form_is_not(server):
    host = f"localhost:{server.port}"
    assert server.send("/api/start", headers={"Host": host, "Origin": f"http://{host}"}).status == 200
    assert server.send("/api/check", "{}", {"Content-Type": "text/plain"}).status == 403


@pytest.mark.parametrize(("host", "status"), [("192.0.2.7:80", 200), ("lab:80", 200), ("elsewhere.invalid", 403)])
def test_on_every_address_it_takes_numbers_and_its_own_name(host, status):
    sent = []

    async def app(scope, receive, send):
        await send({"type": "http.response.start", "status": 200, "headers": []})

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "GET", "headers": [(b"host", host.encode())]}
    asyncio.run(Guard(app, ["Lab"], takes_addresses=True)(scope, None, send))
    assert sent[0]["status"] == status


def test_every_reply_has_a_strict_policy(server):
    for path in ("/", "/main.js", "/api/start", "/missing"):
        policy = server.send(path).headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy and "frame-ancestors 'none'" in policy
    policy = server.send("/report.html").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "sandbox" in policy and "script" not in policy


def test_no_request_reads_or_writes_a_file_that_it_names(server, tmp_path):
    secret = tmp_path / "secret.tex"
    secret.write_text(f"u_2 = {SECRET} in")
    named = json.dumps(str(secret))
    case = f'{FRAME}\n[[claims]]\nof = "2.ux"\nfile = {named}\n'
    latex = f"\\begin{{document}}\n\\input{{{secret}}}\n$u_2 = 0.696$ in\n\\end{{document}}"
    answers = BytesIO()
    with zipfile.ZipFile(answers, "w") as archive:
        archive.writestr("ada.toml", f'[[claims]]\nof = "B.rz"\nfile = {named}\n')
        archive.writestr("bo.tex", latex)
    replies = [
        server.call("check", case=case),
        server.call("check", case=FRAME, working=latex),
        server.call("check", case=str(secret), working=str(secret)),
        server.call("check", case=FRAME, working=str(secret)),
        server.call("document", **upload(str(secret), latex)),
        server.call("report", case=case, kind="report", format="txt"),
        server.call("report", case=FRAME, kind=str(tmp_path / "out"), format="txt"),
        server.call("mark", case=HOMEWORK, format="html", **upload("answers.zip", answers.getvalue())),
        server.call("mark", case=HOMEWORK, format="csv", **upload(str(tmp_path / "class.csv"), CLASS_SHEET)),
        server.send(f"/../../../../../..{secret}"),
    ]
    texts = [it.file.decode() if '"content"' in it.text else it.text for it in replies]
    assert not [text for text in texts if SECRET[:5] in text]
    assert "only in a case file that is itself on disk" in texts[0] and "only a document on disk" in texts[1]
    assert "Ada" in texts[-2] and "exactstiff-" not in texts[-3]
    assert list(tmp_path.iterdir()) == [secret]


@pytest.mark.parametrize(
    "body",
    ["", "[]", "[" * 100_000, '{"case": 5}', '{"case": "\\ud800"}', '{"edits": 1}', '{"edits": [{"path": []}]}'],
    ids=range(7),
)
def test_a_bad_request_gets_a_reason(server, body):
    reply = server.send("/api/edit", body)
    assert reply.status == 422 and reply.message


def test_a_request_past_the_limit_is_refused(server, practice_server):
    assert practice_server.call("check", working="1" * limits.PRACTICE_REQUEST_BYTES).status == 413
    assert "up to 300,000 characters" in server.call("check", case="#" * 300_001).message


def test_requests_that_never_finish_arriving_stall_nobody(server):
    head = (
        b"POST /api/check HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\nContent-Length: 9\r\n\r\n{"
    )
    with ExitStack() as stack:
        for _ in range(10):
            stack.enter_context(socket.create_connection(("127.0.0.1", server.port))).sendall(head)
        assert server.call("check", case=FRAME, working=WORKING).json["ok"] is True


def test_a_job_ends_when_its_request_is_dropped(server):
    # A frame with a symbol for every length and stiffness, which takes far longer to solve than this test lasts.
    nodes = [f'N{k} = ["{k}*a + b{k % 3}", "{k % 2}*h{k % 5}"]' for k in range(12)]
    members = [f'm{k} = {{ from = "N{k}", to = "N{k + 1}", EA = "c{k}", EI = "d{k}" }}' for k in range(11)]
    head = 'type = "frame2d"\nsupports = { N0 = "fixed", N11 = "fixed" }\nloads = [{ node = "N5", fy = -1 }]'
    case = "\n".join([head, "[nodes]", *nodes, "[members]", *members])
    server.call("check", case=FRAME)
    workers = psutil.Process(server.process.pid).children()
    connection = server.connect()
    body = json.dumps({"case": case, "kind": "solution", "format": "txt", "steps": True})
    connection.request("POST", "/api/report", body, {"Content-Type": "application/json"})
    assert server.call("check", case=FRAME, working=WORKING).json["ok"] is True
    assert all(worker.is_running() for worker in workers)
    connection.close()
    deadline = time.monotonic() + limits.SECONDS_PER_REPORT / 2
    while all(worker.is_running() for worker in workers):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_marks_stand_on_the_typed_text_even_where_macros_were_expanded(server):
    typed = "\\newcommand{\\sway}{u_{2}}\n\\begin{document}\nSo % a remark\n$\\sway = 0.969$ in.\n\\end{document}"
    for working, slip in ((typed, "0.969"), (WITH_SLIP, "1501.4"), ("$u_2 = \\pi/2$ in", "\\pi/2")):
        (finding,) = server.call("check", case=FRAME, working=working).json["findings"]
        assert working[slice(*finding["span"])].startswith(slip)


def test_a_piece_can_be_named_or_left(server):
    def checked(working, at, name):
        corrections = [{"key": working.index(at), "of": name}]
        return server.call("check", case=FRAME, working=working, corrections=corrections).json

    left = checked(WITH_SLIP, "1208.3", "")
    assert left["ok"] and [it["reason"] for it in left["unread"]] == ["you chose to leave it"]
    # Member 2 is vertical, so these are not its terms in global axes.
    assert not checked(WORKING, "1208.3", "2.k_global")["ok"]
    named = checked("u_2 = 0.696 in\nzeta = 240", "240", "2.length")
    assert named["ok"] and [it["of"] for it in named["claims"]] == ["2.ux", "2.length"]


def test_a_case_of_questions_waits_for_working(server):
    assert server.call("check", case=HOMEWORK).json["ok"] is None
    assert server.call("sheet", case=HOMEWORK).file.decode("utf-8-sig").startswith("student,P_u(4)")


def test_modes_and_downloads_with_figures(server):
    examples = {it["name"]: it["case"] for it in server.send("/api/start").json["examples"]}
    looked_up = server.call(
        "report", case=examples["portal-buckling"], kind="quantities", names="buckling(1), K(1,1)", format="json"
    )
    assert list(json.loads(looked_up.file)) == ["buckling(1)", "K(1,1)"]
    packed = server.call("report", case=HOMEWORK, kind="solution", format="md")
    assert {name.rpartition(".")[2] for name in zipfile.ZipFile(BytesIO(packed.file)).namelist()} == {"md", "svg"}


def test_practice_has_no_way_to_an_answer(practice_server):
    start = practice_server.send("/api/start")
    assert not re.search(r"0\.69|1208|1510|claims|answer", start.text)
    assert start.json["practice"]["tables"]["parameters"] == {"span": "20 ft"}
    for job in ("edit", "view", "report", "claims", "mark", "sheet"):
        assert practice_server.call(job, case=FRAME, kind="solution", format="txt").status == 404
    assert practice_server.call("check", case=FRAME).json["claims"] == []
    assert "2783" not in practice_server.call("check", working="$u_1 = \\frac{q}{2}$").text
    reply = practice_server.call("check", case=HOMEWORK, working="u_2 = 0.969 in", hints=False)
    assert reply.json["findings"][0]["name"] == "2.ux" and "0.69" not in reply.text


@pytest.mark.parametrize(
    "working",
    [
        *(f"u_2 = {value}" for value in ("0.969 in", "-0.7 in", "0.699 in", "0.69 in", "69.6", "17 mm", "span", "1/0")),
        "k_1 = [1 2; 3 4]",
        "1220.0 u_2 - 1200 u_1 = 5",
        "K_uu = [1200 0 -1200 0 0; 0 240000 0 -1500 120000; -1200 0 1220 0 1500;"
        " 0 -1500 0 1220 -1500; 0 120000 1500 -1500 480000]",
        "R_1 = 1.2 kip\nM_3 = 570 kip in",
    ],
)
def test_no_hint_holds_a_right_value(working):
    reply = json.dumps(practice.check(FRAME, Fields({"working": working})))
    assert not re.search(r"0\.69[56]|17\.67|1208|1510|12\.[56]|24166|1220\.9|1\.87|750", reply)


def test_a_figure_that_the_student_did_not_type_is_withheld():
    said = {"explanation": "K_uu(10,11) in claim 12 is 126, not 106.47 or 2.5e3"}
    assert practice._without_new_figures(said, {"126"}) == {"explanation": "K_uu(10,11) in claim 12 is 126, not … or …"}


def with_workers(test):
    async def run():
        workers = Workers()
        try:
            await asyncio.wait_for(test(workers), 120)
        finally:
            workers.stop()

    asyncio.run(run())


def always():
    return True


FOREVER = partial(time.sleep, 1000)


def test_a_job_is_stopped_at_its_time_limit_or_when_it_is_withdrawn():
    async def test(workers):
        first = await workers.run(os.getpid, 60, always)
        with pytest.raises(TimeLimitError):
            await workers.run(partial(sum, range(10**15)), 0.1, always)
        second = await workers.run(os.getpid, 60, always)
        wanted = iter([True])
        with pytest.raises(BusyError):
            await workers.run(FOREVER, 1000, lambda: next(wanted, False))
        assert not psutil.pid_exists(first) and not psutil.pid_exists(second)

    with_workers(test)


@pytest.mark.parametrize(("room", "slow_jobs", "is_one_stopped"), [(8, 2, False), (1, 3, True)])
def test_slow_jobs_hold_up_no_other(monkeypatch, room, slow_jobs, is_one_stopped):
    monkeypatch.setattr(limits, "SLOW_JOBS", room)
    for name, value in {"cores": lambda: 2, "_QUICK_SECONDS": 0.05, "_LONG_SECONDS": 0.1}.items():
        monkeypatch.setattr(f"exactstiff.web.workers.{name}", value)

    async def test(workers):
        slow = [asyncio.ensure_future(workers.run(FOREVER, 1000, always)) for _ in range(slow_jobs)]
        await asyncio.sleep(0)
        assert await workers.run(partial(abs, -3), 60, always) == 3
        assert any(job.done() and isinstance(job.exception(), BusyError) for job in slow) == is_one_stopped
        for job in slow:
            job.cancel()
        await asyncio.gather(*slow, return_exceptions=True)

    with_workers(test)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits memory")
def test_a_job_that_wants_too_much_memory_or_fails_costs_only_itself():
    async def test(workers):
        with pytest.raises(InputError, match="too large for the memory"):
            await workers.run(partial(bytes, 2 * limits.WORKER_BYTES), 60, always)
        with pytest.raises(InputError, match="was stopped"):
            await workers.run(partial(os._exit, 1), 60, always)
        with pytest.raises(BugError):
            await workers.run(partial(int, "x"), 60, always)
        assert await workers.run(partial(abs, -3), 60, always) == 3

    with_workers(test)
