"""A real `exactstiff serve` on loopback, for the tests of the page."""

import base64
import http.client
import json
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    text: str

    @property
    def json(self):
        return json.loads(self.text)

    @property
    def file(self):
        return base64.b64decode(self.json["content"])

    @property
    def message(self):
        return " ".join(problem["message"] for problem in self.json["problems"])


@dataclass
class Server:
    process: subprocess.Popen
    port: int

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}/"

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=100)

    def send(self, path, body=None, headers=None):
        connection = self.connect()
        try:
            method = "GET" if body is None else "POST"
            connection.request(method, path, body, {"Content-Type": "application/json", **(headers or {})})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read().decode())
        finally:
            connection.close()

    def call(self, job, /, **fields):
        return self.send(f"/api/{job}", json.dumps(fields))


def upload(name, content):
    return {
        "name": name,
        "content": base64.b64encode(content.encode() if isinstance(content, str) else content).decode(),
    }


@contextmanager
def serving(*arguments, program=("-m", "exactstiff")):
    """It must stop at Ctrl-C, and have printed no error."""
    command = [sys.executable, *program, "serve", *map(str, arguments), "--port", "0", "--no-browser"]
    process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    try:
        address = re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())
        assert address, process.stderr.read()
        yield Server(process, int(address[1]))
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[1] == ""
        assert process.returncode == 0
    finally:
        process.kill()
        process.communicate()


# Lecture 28's frame, with the values that cases/lecture-28.toml records. The slip is 1501.4 for 6EI/L² = 1510.4.
FRAME = (ROOT / "cases" / "lecture-28.toml").read_text(encoding="utf-8")
WORKING = """Member 1 is horizontal, so in local axes

k_1 = [ 1208.3      0         0  -1208.3        0         0
             0   12.6    1510.4        0    -12.6    1510.4
             0 1510.4   241.7e3        0  -1510.4  120.83e3
       -1208.3      0         0   1208.3        0         0
             0  -12.6   -1510.4        0     12.6   -1510.4
             0 1510.4  120.83e3        0  -1510.4   241.7e3 ]

Solving gives u_2 = 0.696 in.
"""
WITH_SLIP = WORKING.replace("12.6    1510.4", "12.6    1501.4", 1)
HOMEWORK = (ROOT / "tests" / "class_sheets" / "homework.toml").read_text(encoding="utf-8")
# For a propped cantilever the prop takes 3wL/8, which is 22.5 kN.
CLASS_SHEET = "student,B.reaction.fy\nAda,22.5\n<img src=x onerror=alert(1)>,30\n"
