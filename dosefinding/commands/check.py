"""``dosefinding check``"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dosefinding.saved.record import check_record

HELP = "make a recorded decision again"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("record", type=Path, metavar="RECORD")
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="check that these are its patients"
    )
    parser.set_defaults(action=check)


def check(arguments: Namespace) -> int:
    problems = check_record(arguments.record, arguments.file)
    print(
        "\n".join(problems)
        or "The record is intact, and its decision is reproduced"
        + " from these patients" * bool(arguments.file)
        + "."
    )
    return int(bool(problems))
