"""``dosefinding new``"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dosefinding.compendium.copies import new_copy

HELP = "make a working copy of the compendium"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.set_defaults(action=new)


def new(arguments: Namespace) -> None:
    written, kept = new_copy(arguments.folder)
    existing = f" {len(kept)} existed already, such as {kept[0]}, and were left as they are." if kept else ""
    print(
        f"Wrote {written} files.{existing} In {arguments.folder}, run 'dosefinding book' or 'dosefinding lab'."
    )
