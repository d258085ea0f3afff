"""``dosefinding book``"""

from argparse import ArgumentParser, Namespace

HELP = "run the notebooks, then build the book"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--fresh", action="store_true", help="ignore the stored studies and simulate them again"
    )
    parser.add_argument("--only", metavar="CHAPTER", help="run this chapter alone")
    parser.add_argument(
        "--update", action="store_true", help="save new outputs to notebooks/ and data/results/"
    )
    parser.set_defaults(action=book)


def book(arguments: Namespace) -> None:
    from dosefinding.compendium.book import build_book

    print(f"The book is built. Open {build_book(arguments.fresh, arguments.only, arguments.update).as_uri()}")
