"""The `chansim` program: its commands, and how it ends."""

import gc
import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextvars import copy_context
from importlib import import_module
from typing import Annotated, Any

import typer

from chansim.core.versions import VERSION
from flightpaths.errors import InputError

# Each is a module of this package with a function `command`.
COMMANDS = (
    "approach",
    "taps",
    "apply",
    "analyze",
    "fit",
    "ber",
    "sea",
    "lobing",
    "weather",
    "loss",
    "coverage",
    "track",
    "fly",
    "examples",
    "compile",
)
_OBJECTS_BETWEEN_COLLECTIONS = 30_000  # at the usual 700, the collector takes a fifth of every import


def _show_version(asked: bool) -> None:
    if asked:
        print(f"chansim {VERSION}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Simulate aeronautical radio channels. Start with: chansim approach --out study"""


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    app = typer.Typer(
        callback=_program,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        app.command(name)(import_module(f"chansim.cli.{name}").command)
    shown: set[str] = set()

    def show_once(message: Warning | str, *details: Any, **more: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show_once
        try:
            copy_context().run(app, list(arguments), prog_name="chansim")
        except SystemExit as end:
            return int(end.code or 0)
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            print(f"error: {place}{error.strerror or error}.", file=sys.stderr)
        except MemoryError:
            print("error: the request does not fit in memory. Ask for less.", file=sys.stderr)
    return 2


def main() -> None:
    # Our matrices are small, and --workers decides how many cores are used.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack a "µ", or a letter of a user's name
        sys.stdout.reconfigure(errors="backslashreplace")
    logging.getLogger("chansim").addHandler(logging.StreamHandler())
    logging.getLogger("chansim").setLevel(logging.INFO)
    # Unwind, so that no half-written file is left.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = run(sys.argv[1:])
    gc.freeze()  # or Python would search all the libraries for garbage as it ends
    sys.exit(status)
