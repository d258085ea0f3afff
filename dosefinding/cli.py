"""The ``dosefinding`` command: argument parsing and nothing else."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from dosefinding import __version__
from dosefinding.compendium import commands, trial_commands
from dosefinding.compendium.notebooks import ChapterError
from dosefinding.trial.errors import InputError

_DESIGN = "a bundled design's name, or a YAML file"


def _mapping(text: str) -> tuple[str, str]:
    if "=" not in text:
        raise argparse.ArgumentTypeError(f"write '{text}' as NAME=HEADING, as in tox=DLT1")
    name, _, heading = text.partition("=")
    return name.strip(), heading


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        type=_mapping,
        action="append",
        default=[],
        metavar="NAME=HEADING",
        help="your own heading for a column",
    )
    parser.add_argument("--sheet", help="the sheet of a workbook that has several")


def _add_trial(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help=_DESIGN)
    patients = parser.add_mutually_exclusive_group()
    patients.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a table with a row a patient")
    patients.add_argument("--outcomes", metavar="TEXT", help="an outcome string, such as '1NNN 2NTN'")
    parser.add_argument("--group", help="the next patient's subgroup")
    parser.add_argument(
        "--responses",
        type=lambda text: text.split(","),
        default=(),
        metavar="CR,PR",
        help="the response categories that count as efficacy",
    )
    parser.add_argument(
        "--from-grade", type=int, metavar="G", help="the lowest grade that counts as toxicity"
    )
    parser.add_argument("--as-of", metavar="DATE", help="the date or time up to which events count")
    parser.add_argument("--date-order", choices=("dmy", "mdy"), help="for dates such as 03/04/2026")
    _add_table_options(parser)


def _add_study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help=_DESIGN)
    parser.add_argument("scenarios", metavar="SCENARIOS", help="a bundled name, or a YAML, CSV or Excel file")
    parser.add_argument(
        "--trials", type=int, default=1000, metavar="N", help="for each scenario (default 1000)"
    )
    parser.add_argument("--seed", type=int, default=1, metavar="S")
    parser.add_argument("--workers", type=int, default=1, metavar="W")
    parser.add_argument("--cluster", metavar="ADDRESS", help="of a Dask scheduler")
    parser.add_argument(
        "--store", type=Path, metavar="FOLDER", help="keep the trials here, and resume from it"
    )
    _add_table_options(parser)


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
    advise.add_argument(
        "--ahead", type=int, default=1, metavar="N", help="cohorts of pathways (default 1; 0 for none)"
    )
    advise.add_argument("--figure", type=Path, metavar="FILE", help="draw the posterior, as PNG, SVG or PDF")
    advise.add_argument("--audit", action="store_true", help="refit the model in PyMC, and compare")
    advise.add_argument("--record", type=Path, metavar="FILE", help="save the decision to a new JSON file")
    advise.set_defaults(action=trial_commands.next_dose)

    check = actions.add_parser("check", help="make a recorded decision again")
    check.add_argument("record", type=Path, metavar="RECORD")
    check.add_argument("file", nargs="?", type=Path, metavar="FILE", help="check that these are its patients")
    check.set_defaults(action=trial_commands.check)

    paths = actions.add_parser("pathways", help="show the advice after every outcome of the next cohorts")
    _add_trial(paths)
    paths.add_argument("--cohorts", type=int, default=2, metavar="N", help="how far ahead (default 2)")
    paths.add_argument("--scenario", help="gives each path its probability: a bundled name or a file")
    paths.add_argument("--table", action="store_true", help="print a table instead of a tree")
    paths.set_defaults(action=trial_commands.show_pathways)

    card = actions.add_parser("card", help="print a design's flow chart and decision tables")
    card.add_argument("design", metavar="DESIGN", help=_DESIGN)
    card.add_argument("--up-to", type=int, metavar="N", help="patients a dose")
    card.add_argument("-o", "--output", type=Path, metavar="FILE", help="write HTML to print")
    card.set_defaults(action=trial_commands.card)

    simulate = actions.add_parser("simulate", help="simulate a design's operating characteristics")
    _add_study(simulate)
    simulate.add_argument("-o", "--output", type=Path, metavar="FILE", help="also write CSV or Excel")
    simulate.add_argument("--json", action="store_true", help="print JSON")
    simulate.set_defaults(action=commands.simulate_scenarios)

    size = actions.add_parser(
        "size", help="find the smallest sample size that selects correctly often enough"
    )
    _add_study(size)
    size.set_defaults(action=commands.size)

    report = actions.add_parser("report", help="write the statistical section of a protocol")
    _add_study(report)
    report.add_argument("-o", "--output", type=Path, metavar="NAME", help="writes NAME.html and NAME.docx")
    report.set_defaults(action=commands.report)

    for command in (simulate, report):
        command.add_argument(
            "--compare", nargs="+", default=[], metavar="DESIGN", help="others, on the same patients"
        )
    for command in (size, report):
        command.add_argument(
            "--correct",
            type=float,
            required=command is size,
            metavar="PERCENT",
            help="the correct selection wanted",
        )
        command.add_argument(
            "--up-to", type=int, default=150, metavar="N", help="the largest size to try (default 150)"
        )

    new = actions.add_parser("new", help="make a working copy of the compendium")
    new.add_argument("folder", type=Path, metavar="FOLDER")
    new.set_defaults(action=commands.new)

    lab = actions.add_parser("lab", help="open the notebooks in JupyterLab")
    lab.add_argument("options", nargs="*", metavar="OPTION", help="JupyterLab's own, after --")
    lab.set_defaults(action=commands.lab)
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
