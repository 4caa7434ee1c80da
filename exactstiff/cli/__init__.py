"""The command line."""

import gc


def main() -> None:
    # Importing SymPy makes a few hundred thousand objects and no garbage; collecting meanwhile only costs time.
    gc.set_threshold(200_000, 50, 100)
    from exactstiff.cli.app import app
    from exactstiff.cli.output import prepare_streams

    prepare_streams()
    app(prog_name="exactstiff")
