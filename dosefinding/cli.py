"""The ``dosefinding`` command: argument parsing and nothing else."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from dosefinding import __version__
from dosefinding.compendium import commands
from dosefinding.compendium.notebooks import ChapterError
from dosefinding.trial.errors import InputError

_DESIGN = "a bundled design's name, or a YAML file"


def _add_trial(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help=_DESIGN)
    patients = parser.add_mutually_exclusive_group()
    patients.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a table with a row a patient")
    patients.add_argument("--outcomes", metavar="TEXT", help="an outcome string, such as '1NNN 2NTN'")
    parser.add_argument("--group", help="the next patient's subgroup")
    parser.add_argument(
        "--responses", type=lambda text: text.split(","), default=(), metavar="CR,PR",
        help="the response categories that count as efficacy",
    )  # fmt: skip


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dosefinding", description="Bayesian dose-finding designs.")
    parser.add_argument("--version", action="version", version=f"dosefinding {__version__}")
    actions = parser.add_subparsers(required=True, metavar="COMMAND")

    book = actions.add_parser("book", help="run the notebooks, then build the book")
    book.add_argument(
        "--fresh", action="store_true", help="ignore the stored studies and simulate them again"
    )
    book.add_argument("--only", metavar="CHAPTER", help="run this chapter alone")
    book.add_argument(
        "--update", action="store_true", help="save new outputs to notebooks/ and data/results/"
    )
    book.set_defaults(action=commands.book)

    run = actions.add_parser("run", help="run one chapter with your own parameters")
    run.add_argument("chapter", metavar="CHAPTER")
    run.add_argument("-f", "--parameters", type=Path, metavar="FILE", help="a YAML file of parameters")
    run.add_argument("-o", "--output", type=Path, metavar="NOTEBOOK", help="by default, under _build/runs")
    run.set_defaults(action=commands.run)

    advise = actions.add_parser("next", help="advise on the next dose of a real trial")
    _add_trial(advise)
    advise.add_argument("--final", action="store_true", help="give the final selection instead")
    advise.add_argument("--seed", type=int, default=0, help="settles a randomised choice")
    advise.add_argument("--json", action="store_true", help="print JSON")
    advise.set_defaults(action=commands.next_dose)

    paths = actions.add_parser("pathways", help="show the advice after every outcome of the next cohorts")
    _add_trial(paths)
    paths.add_argument("--cohorts", type=int, default=2, metavar="N", help="how far ahead (default 2)")
    paths.add_argument("--scenario", help="gives each path its probability: a bundled name or a file")
    paths.add_argument("--table", action="store_true", help="print a table instead of a tree")
    paths.set_defaults(action=commands.show_pathways)

    card = actions.add_parser("card", help="print a design's flow chart and decision tables")
    card.add_argument("design", metavar="DESIGN", help=_DESIGN)
    card.add_argument("--up-to", type=int, metavar="N", help="patients a dose")
    card.add_argument("-o", "--output", type=Path, metavar="FILE", help="write HTML to print")
    card.set_defaults(action=commands.card)

    simulate = actions.add_parser("simulate", help="simulate a design's operating characteristics")
    simulate.add_argument("design", metavar="DESIGN", help=_DESIGN)
    simulate.add_argument(
        "scenarios", metavar="SCENARIOS", help="a bundled name, or a YAML, CSV or Excel file"
    )
    simulate.add_argument(
        "--trials", type=int, default=1000, metavar="N", help="for each scenario (default 1000)"
    )
    simulate.add_argument("--seed", type=int, default=1, metavar="S")
    simulate.add_argument("--workers", type=int, default=1, metavar="W")
    simulate.add_argument(
        "--store", type=Path, metavar="FOLDER", help="keep the trials here, and resume from it"
    )
    simulate.add_argument("--json", action="store_true", help="print JSON")
    simulate.set_defaults(action=commands.simulate_scenarios)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for bad input, and 1 for a book that fails to build."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="replace"
        )  # a name that the console cannot show must not hide the advice
    arguments = _parser().parse_args(argv)
    try:
        arguments.action(arguments)
    except (InputError, ChapterError) as error:
        print(f"dosefinding: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    return 0
