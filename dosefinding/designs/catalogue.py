"""Design files: which class each names, and reading and writing them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dosefinding.designs.base import Design
from dosefinding.designs.boin import BOIN
from dosefinding.designs.crm import CRM
from dosefinding.designs.efftox import EffTox
from dosefinding.designs.three_plus_three import ThreePlusThree
from dosefinding.files.documents import locate, read_document, write_document
from dosefinding.trial.errors import InputError, suggest

KINDS: dict[str, type[Design]] = {design.kind: design for design in (ThreePlusThree, CRM, BOIN, EffTox)}


def design_from(settings: Mapping[str, Any]) -> Design:
    """A design from the keys of a design file."""
    kind = settings.get("design")
    if kind is None:
        raise InputError(f"the key 'design' is missing; it is one of {', '.join(KINDS)}")
    if str(kind).lower() not in KINDS:
        raise InputError(f"unknown design '{kind}'; {suggest(kind, KINDS)}")
    return KINDS[str(kind).lower()](**{key: value for key, value in settings.items() if key != "design"})


def load_design(name: str | Path) -> Design:
    """A bundled design by its name, or your own by the path of its YAML file."""
    path = locate(name, "designs")
    settings = read_document(path)
    try:
        return design_from({"name": path.stem} | settings)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def save_design(design: Design, path: str | Path) -> None:
    """Write a design file, with every setting spelt out, that :func:`load_design` reads back."""
    write_document(Path(path), {"design": design.kind} | design.model_dump(mode="json"))
