"""``dosefinding size``"""

from argparse import ArgumentParser, Namespace

from dosefinding.commands.study_options import add_search, add_study, read_study
from dosefinding.simulation.sample_size import smallest_sample_size

HELP = "find the smallest sample size that selects correctly often enough"


def add_options(parser: ArgumentParser) -> None:
    add_study(parser)
    add_search(parser, required=True)
    parser.set_defaults(action=size)


def size(arguments: Namespace) -> None:
    (design,), scenarios, options = read_study(arguments)
    print(smallest_sample_size(design, scenarios, arguments.correct, arguments.up_to, **options))
