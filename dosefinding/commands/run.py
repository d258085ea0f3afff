"""``dosefinding run``"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dosefinding.compendium.notebooks import run_chapter

HELP = "run one chapter with your own parameters"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("chapter", metavar="CHAPTER")
    parser.add_argument("-f", "--parameters", type=Path, metavar="FILE", help="a YAML file of parameters")
    parser.add_argument("-o", "--output", type=Path, metavar="NOTEBOOK", help="by default, under _build/runs")
    parser.set_defaults(action=run)


def run(arguments: Namespace) -> None:
    print(f"Wrote {run_chapter(arguments.chapter, arguments.parameters, arguments.output)}")
