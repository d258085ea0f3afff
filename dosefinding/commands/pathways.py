"""``dosefinding pathways``"""

from argparse import ArgumentParser, Namespace

from dosefinding.commands.trial_options import add_trial, read_trial
from dosefinding.files.scenarios import load_scenario
from dosefinding.simulation.pathways import pathways

HELP = "show the advice after every outcome of the next cohorts"


def add_options(parser: ArgumentParser) -> None:
    add_trial(parser)
    parser.add_argument("--cohorts", type=int, default=2, metavar="N", help="how far ahead (default 2)")
    parser.add_argument("--scenario", help="gives each path its probability: a bundled name or a file")
    parser.add_argument("--table", action="store_true", help="print a table instead of a tree")
    parser.set_defaults(action=show_pathways)


def show_pathways(arguments: Namespace) -> None:
    design, patients = read_trial(arguments)
    scenario = load_scenario(arguments.scenario) if arguments.scenario else None
    paths = pathways(design, patients, arguments.cohorts, scenario, group=arguments.group)
    print(paths if arguments.table else paths.tree())
