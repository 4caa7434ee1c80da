"""The command line."""

import gc
import sys


def main() -> None:
    # Importing SymPy makes a few hundred thousand objects and no garbage; collecting meanwhile only costs time.
    gc.set_threshold(400_000, 50, 100)
    from exactstiff.cli import workers

    if len(sys.argv) > 2 and sys.argv[1] != "examples" and "--help" not in sys.argv:
        workers.start_early()
    from exactstiff.cli.app import app
    from exactstiff.cli.output import prepare_streams

    prepare_streams()
    gc.freeze()
    app(prog_name="exactstiff")
