"""``dosefinding card``"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dosefinding.commands.options import DESIGN
from dosefinding.core.card import decision_card
from dosefinding.files.writing import check_output
from dosefinding.saved.catalogue import load_design

HELP = "print a design's flow chart and decision tables"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help=DESIGN)
    parser.add_argument("--up-to", type=int, metavar="N", help="patients a dose")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write HTML to print")
    parser.set_defaults(action=card)


def card(arguments: Namespace) -> None:
    content = decision_card(load_design(arguments.design), arguments.up_to)
    if arguments.output:
        content.save(check_output(arguments.output, (".html", ".htm")))
    print(f"Wrote {arguments.output}" if arguments.output else content)
