"""A document that shows in Jupyter, and saves as one HTML file or as Word. All its text is plain text."""

import base64
from dataclasses import dataclass
from html import escape
from pathlib import Path

from dosefinding.display.documents.blocks import Block, Heading, Outline, Picture, Steps
from dosefinding.files.writing import check_output, write_file
from dosefinding.trial.markup import html_page
from dosefinding.trial.terminal import legible


@dataclass(frozen=True, repr=False)
class Document(Outline):
    """Paragraphs, headings, numbered steps, tables and pictures, in order."""

    def __add__(self, other: "Document") -> "Document":
        return Document(self.blocks + other.blocks, self.title)

    def __repr__(self) -> str:
        def plain(block: Block) -> str:
            if isinstance(block, Steps):
                return "\n".join(f"{number}. {item}" for number, item in enumerate(block.items, start=1))
            return (
                block.text
                if isinstance(block, Heading)
                else block.caption
                if isinstance(block, Picture)
                else str(block)
            )

        return legible("\n\n".join(map(plain, self.blocks)))

    def _repr_html_(self) -> str:
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_html, self.blocks))}</div>'

    def save(self, path: str | Path) -> None:
        """Write an ``.html`` file that needs no other, or a ``.docx``."""
        from dosefinding.display.documents.word import as_word

        html = check_output(path, (".html", ".docx")).suffix.lower() == ".html"
        write_file(path, html_page(self.title, self._repr_html_()).encode() if html else as_word(self))


def _html(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>"
    if isinstance(block, Heading):
        return f"<h2>{escape(block.text)}</h2>"
    if isinstance(block, Steps):
        return f"<ol>{''.join(f'<li>{escape(item)}</li>' for item in block.items)}</ol>"
    if isinstance(block, Picture):
        image = (
            f'<img alt="{escape(block.caption)}" '
            f'src="data:image/png;base64,{base64.b64encode(block.png).decode()}">'
        )
        return f'<figure>{image}<figcaption class="dosefinding-note">{escape(block.caption)}</figcaption></figure>'
    return block._repr_html_()
