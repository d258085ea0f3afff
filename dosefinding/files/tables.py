"""Read a table from CSV, Excel or a DataFrame, as text, and find its columns by their usual names."""

import csv
import io
import math
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from dosefinding.files.reading import MOST_BYTES, read_bytes, read_text
from dosefinding.trial.errors import InputError, suggest

MOST_ROWS, MOST_COLUMNS = 50_000, 1000
_HEADER_WITHIN = 30  # rows of titles and notes that may precede the header
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(%|[^\W\d_][\w/^ ]*)?")
Names = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Table:
    """The known columns of a table: their headings, and each row's number and text."""

    name: str
    headings: dict[str, str]
    rows: list[tuple[int, dict[str, str]]]

    @contextmanager
    def place(self, row: int, column: str) -> Iterator[None]:
        """Put the cell's address in front of any error."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.name}, row {row}, column '{self.headings[column]}': {error}") from None


def read_table(
    source: pd.DataFrame | Path,
    names: Names,
    needed: Sequence[str],
    own: Mapping[str, str] | None = None,
    sheet: str | None = None,
) -> Table:
    """Read the columns that go by ``names``, or by the user's ``own``. The header is the row with most, among
    them one ``needed``."""
    if isinstance(source, pd.DataFrame):
        name, first = "the table", 0
        readings = [_cells((source.columns, *source.head(MOST_ROWS + 1).itertuples(index=False)))]
    else:
        name, first = source.name, 1
        if source.suffix.lower() in (".xls", ".ods", ".numbers"):
            raise InputError(f"{name}: this format cannot be read; save it as .xlsx or CSV")
        readings = (
            [_sheet(source, sheet)] if source.suffix.lower() in (".xlsx", ".xlsm") else _separated(source)
        )
    own = own or {}
    if unknown := [key for key in own if key not in names]:
        raise InputError(f"columns: unknown column '{unknown[0]}'; {suggest(unknown[0], names)}")
    known = {
        _plain(alias): column
        for column, aliases in names.items()
        for alias in (column, *aliases)
        if column not in own
    }
    known |= {_plain(heading): column for column, heading in own.items()}
    headers = [
        (sum(_plain(cell) in known for cell in row), -position, cells)
        for cells in readings
        for position, row in enumerate(cells[:_HEADER_WITHIN])
        if any(known.get(_plain(cell)) in needed for cell in row)
    ]
    if not headers:
        raise InputError(f"{name}: found no column named {' or '.join(map(repr, needed))}")
    _, upward, cells = max(headers, key=lambda header: header[:2])
    header, body = cells[-upward], cells[1 - upward :]
    if len(body) > MOST_ROWS:
        raise InputError(f"{name} has more than {MOST_ROWS:,} rows")

    positions: dict[str, int] = {}
    for position, heading in enumerate(header):
        column = known.get(_plain(heading))
        if column in positions:
            raise InputError(
                f"{name}: columns '{header[positions[column]]}' and '{heading}' both "
                f"mean {column}; choose with --column {column}=HEADING"
            )
        if column:
            positions[column] = position
    if absent := [heading for key, heading in own.items() if key not in positions]:
        raise InputError(
            f"{name}: there is no column '{absent[0]}'; {suggest(absent[0], filter(None, header))}"
        )
    rows = []
    for number, row in enumerate(body, start=first + 1 - upward):
        if any(row[len(header) :]):
            raise InputError(f"{name}, row {number}: it has more cells than the header")
        if any(row):
            rows.append(
                (number, {column: row[at] if at < len(row) else "" for column, at in positions.items()})
            )
    return Table(name, {column: header[at] for column, at in positions.items()}, rows)


def number(text: str, unit: bool = False) -> float:
    """A number with a decimal point or comma. ``unit`` allows one such as mg after it."""
    found = _NUMBER.fullmatch(text)
    if not found or (found[2] and (found[2] == "%" or not unit)):
        raise InputError(f"'{text}' is not a number" if text else "the cell is blank")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", found[1]):
        raise InputError(
            f"the comma in '{text}' could mark thousands or decimals; write the number without it"
        )
    value = float(found[1].replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f"'{text}' is too large")
    return value


def whole(text: str) -> int:
    """A whole number, which a spreadsheet may have written as 3.0."""
    value = number(text)
    if not value.is_integer():
        raise InputError(f"'{text}' is not a whole number")
    return int(value)


def _plain(heading: str) -> str:
    """A heading without its case, punctuation or bracketed unit."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", heading.casefold())


def _cell(value: object) -> str:
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return " ".join(
        unicodedata.normalize("NFC", str(value)).replace("\u200b", "").replace("\ufeff", "").split()
    )


def _cells(rows: Iterable[Iterable[object]]) -> list[list[str]]:
    return [
        list(map(_cell, islice(row, MOST_COLUMNS))) for row in islice(rows, MOST_ROWS + _HEADER_WITHIN + 1)
    ]


def _separated(path: Path) -> list[list[list[str]]]:
    """The file as each usual separator would split it."""
    text = read_text(path)
    text = re.sub(r"^sep=.\n", "\n", text)  # a hint for Excel
    separators = [separator for separator in ",;\t|" if separator in text] or [","]
    try:
        return [
            _cells(csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True))
            for mark in separators
        ]
    except csv.Error as error:
        raise InputError(f"{path.name}: {error}") from None


def _sheet(path: Path, wanted: str | None) -> list[list[str]]:
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        if sum(item.file_size for item in zipfile.ZipFile(content).infolist()) > 10 * MOST_BYTES:
            raise InputError(f"{path.name} unpacks to more than {MOST_BYTES // 10**5} MB")
        book = openpyxl.load_workbook(content, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, SyntaxError):
        raise InputError(f"{path.name} is not an Excel workbook") from None
    if wanted is not None and wanted not in book.sheetnames:
        raise InputError(f"{path.name} has no sheet '{wanted}'; {suggest(wanted, book.sheetnames)}")
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs record a wrong size
        if wanted in (None, sheet.title) and any(map(any, cells := _cells(map(_shown, sheet.rows)))):
            sheets[sheet.title] = cells
    if len(sheets) > 1:
        raise InputError(f"{path.name} has data in the sheets {', '.join(sheets)}; choose one with --sheet")
    return next(iter(sheets.values()), [])


def _shown(row: Iterable[Any]) -> Iterator[object]:
    """A row's values, with those that the sheet shows as percentages written so."""
    for cell in row:
        percent = isinstance(cell.value, int | float) and "%" in cell.number_format
        yield f"{100 * cell.value:.10g}%" if percent else cell.value
