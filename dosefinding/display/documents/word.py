"""A document as a Word file."""

import io
from typing import Any

import docx
import numpy as np
import pandas as pd
from docx.shared import Inches, Pt

from dosefinding.display.documents.blocks import Heading, Outline, Picture, Steps
from dosefinding.trial.markup import Preformatted, Shown, printable

_MOST_COLUMNS = 13  # a wider table goes on in further ones


def as_word(document: Outline) -> bytes:
    """The content of a ``.docx`` file."""
    word, content = docx.Document(), io.BytesIO()
    word.sections[0].left_margin = word.sections[0].right_margin = Inches(1)
    word.core_properties.author = word.core_properties.comments = ""
    word.add_heading(printable(document.title), 0)
    for block in document.blocks:
        if isinstance(block, str):
            word.add_paragraph(printable(block))
        elif isinstance(block, Heading):
            word.add_heading(printable(block.text), 1)
        elif isinstance(block, Steps):
            for item in block.items:
                word.add_paragraph(printable(item), "List Number")
        elif isinstance(block, Picture):
            word.add_picture(io.BytesIO(block.png), width=Inches(6.4))._inline.docPr.set(
                "descr", printable(block.caption)
            )
            word.add_paragraph(printable(block.caption), "Caption")
        elif isinstance(block, Preformatted):
            font = word.add_paragraph().add_run(printable(block.text)).font
            font.name, font.size = "Consolas", Pt(8)
        else:
            _add_table(word, block)
    word.save(content)
    return content.getvalue()


def _add_table(word: Any, shown: Shown) -> None:
    heading, frame, notes, digits = shown._block()

    def text(value: object) -> str:
        if pd.isna(value) is True:
            return ""
        return f"{value:.{digits}f}" if isinstance(value, float | np.floating) else printable(str(value))

    def name(label: object, index: pd.Index) -> str:
        return ", ".join(map(text, label)) if index.nlevels > 1 and isinstance(label, tuple) else text(label)

    word.add_paragraph(printable(heading), "Caption").paragraph_format.keep_with_next = True
    for first in range(0, frame.shape[1], _MOST_COLUMNS):
        part = frame.iloc[:, first : first + _MOST_COLUMNS]
        corner = " / ".join(
            ", ".join(filter(None, index.names)) for index in (part.index, part.columns) if any(index.names)
        )
        rows = [[printable(corner), *(name(label, part.columns) for label in part.columns)]]
        rows += [
            [name(label, part.index), *map(text, values)] for label, *values in part.itertuples(name=None)
        ]
        table = word.add_table(0, len(rows[0]), "Light Grid Accent 1")
        table.autofit = False
        needs = np.array(
            [
                min(max(map(len, column)), 16 if len(rows[0]) > 7 else 40) + 4
                for column in zip(*rows, strict=True)
            ]
        )
        for column, need in zip(table.columns, needs, strict=True):
            column.width = Inches(6.5 * need / max(needs.sum(), 90))
        for row in rows:
            for cell, value in zip(table.add_row().cells, row, strict=True):
                cell.paragraphs[0].add_run(value).font.size = Pt(8)
        word.add_paragraph().add_run(
            printable(" ".join(notes)) * (first + _MOST_COLUMNS >= frame.shape[1])
        ).font.size = Pt(8)
