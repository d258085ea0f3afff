"""The ``dosefinding`` command: it hands over to one of ``commands``."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module

from dosefinding import __version__
from dosefinding.compendium.notebooks import ChapterError
from dosefinding.trial.errors import InputError

_COMMANDS = ("book", "run", "next", "check", "pathways", "card", "simulate", "size", "report", "new", "lab")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dosefinding", description="Bayesian dose-finding designs.")
    parser.add_argument("--version", action="version", version=f"dosefinding {__version__}")
    actions = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in _COMMANDS:
        command = import_module(f"dosefinding.commands.{name}")
        command.add_options(actions.add_parser(name, help=command.HELP))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input, and 1 for a failed build, audit or check."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="replace"
        )  # a name that the console cannot show must not hide the advice
    arguments = _parser().parse_args(argv)
    try:
        return arguments.action(arguments) or 0
    except (InputError, ChapterError) as error:
        print(f"dosefinding: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
