"""What a document is made of. All its text is plain text."""

import io
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.figure import Figure

from dosefinding.trial.markup import Preformatted, Shown


class Heading(NamedTuple):
    text: str


class Steps(NamedTuple):
    items: list[str]


class Picture(NamedTuple):
    png: bytes
    caption: str

    @classmethod
    def of(cls, figure: Figure, caption: str) -> "Picture":
        content = io.BytesIO()
        figure.savefig(content, format="png", dpi=130)
        return cls(content.getvalue(), caption)


Block = str | Heading | Steps | Picture | Preformatted | Shown


@dataclass(frozen=True, repr=False)
class Outline:
    """A document's content, in no particular format."""

    blocks: list[Block]
    title: str = ""
