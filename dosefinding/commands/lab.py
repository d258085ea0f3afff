"""``dosefinding lab``"""

from argparse import ArgumentParser, Namespace

from dosefinding.compendium.copies import open_lab

HELP = "open the notebooks in JupyterLab"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("options", nargs="*", metavar="OPTION", help="JupyterLab's own, after --")
    parser.set_defaults(action=lab)


def lab(arguments: Namespace) -> int:
    return open_lab(arguments.options)
