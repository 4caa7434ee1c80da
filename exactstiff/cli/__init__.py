"""The command line: options in, the API's results out, and an exit status."""

import gc
import os
import sys

PASSED, FAILED, BAD_INPUT, MECHANISM = range(4)
# As sysexits.h and the shells have them.
BUG, INTERRUPTED = 70, 130


def main() -> None:
    """The `exactstiff` command. Every import is inside the `try`, so that an early Ctrl-C gives no traceback."""
    try:
        status = _run()
    except KeyboardInterrupt:
        os.write(2, b"\nInterrupted.\n")
        status = INTERRUPTED
    import signal

    # The work is done, and Python's own tidying up would answer Ctrl-C with a traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Or it would first look through every object for garbage, while the user waits.
    gc.freeze()
    sys.exit(status)


def _run() -> int:
    # Importing SymPy makes a few hundred thousand objects and no garbage; collecting meanwhile only costs time.
    gc.set_threshold(400_000, 50, 100)
    from exactstiff.cli import streams

    streams.prepare()
    if len(sys.argv) > 2 and sys.argv[1] not in ("examples", "serve") and "--help" not in sys.argv:
        from exactstiff.api.workers import start_early

        start_early()
    from exactstiff.cli.app import app

    gc.freeze()
    status = PASSED
    try:
        app(prog_name="exactstiff")
    except SystemExit as ending:
        status = int(ending.code or PASSED)
    if reason := streams.why_output_was_lost():
        sys.stderr.write(f"error: standard output cannot be written: {reason}\n")
        status = max(status, BAD_INPUT)
    return status
