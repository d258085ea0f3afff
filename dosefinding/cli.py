"""The ``dosefinding`` command: it hands over to one of ``commands``."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import closing, redirect_stdout
from importlib import import_module

from dosefinding import __version__
from dosefinding.commands.output import Output
from dosefinding.compendium.notebooks import ChapterError
from dosefinding.inference.cache import spare_a_read_only_home
from dosefinding.trial.errors import InputError
from dosefinding.trial.progress import LOGGED, notify, switched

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
    spare_a_read_only_home()
    try:
        with switched(LOGGED), closing(Output(sys.stdout)) as output, redirect_stdout(output):
            arguments = _parser().parse_args(argv)
            return arguments.action(arguments) or 0
    except (InputError, ChapterError) as error:
        notify(f"dosefinding: {error}")
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        place = f"'{error.filename}': " if error.filename else ""
        notify(f"dosefinding: {place}{error.strerror or error}")
        return 2
    except KeyboardInterrupt:
        return 130
