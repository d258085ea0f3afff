"""Results as CSV or Excel. A name from a user's file stays text, and is never a formula."""

import io
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from dosefinding.files.writing import check_output, write_file
from dosefinding.simulation.comparison import Comparison
from dosefinding.simulation.result import Result
from dosefinding.trial.markup import printable

ENDINGS = (".csv", ".xlsx")


def export_results(results: Result | Comparison | Iterable[Result | Comparison], path: str | Path) -> None:
    """Write the :meth:`Result.to_frame` of each result to one ``.csv`` or ``.xlsx`` file."""
    path, frames = check_output(path, ENDINGS), []
    for item in [results] if isinstance(results, Result | Comparison) else results:
        named = item.results if isinstance(item, Comparison) else {item.design.label: item}
        frames += [result.to_frame().assign(design=name) for name, result in named.items()]
    table = pd.concat(frames, ignore_index=True)
    write_file(path, _csv(table) if path.suffix.lower() == ".csv" else _excel(table))


def _csv(table: pd.DataFrame) -> bytes:
    def guarded(value: object) -> object:
        formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if formula else value

    return table.map(guarded).to_csv(index=False).encode("utf-8-sig")  # the mark tells Excel the encoding


def _excel(table: pd.DataFrame) -> bytes:
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "results", "A2"
    for row, values in enumerate([table.columns, *table.itertuples(index=False)], start=1):
        for column, value in enumerate(values, start=1):
            if isinstance(value, str):
                sheet.cell(row, column, printable(value)).data_type = "s"
            elif not pd.isna(value):
                sheet.cell(row, column, value)
    for letter in "ABCD":
        sheet.column_dimensions[letter].width = 24
    book.save(content)
    return content.getvalue()
