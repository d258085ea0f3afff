"""The HTML of a table, shared by everything that shows in Jupyter. All text is escaped."""

from html import escape

import pandas as pd


def html_block(heading: str, frame: pd.DataFrame, notes: tuple[str, ...] = (), digits: int = 3) -> str:
    """A heading, a table that scrolls sideways when it must, and notes beneath."""
    table = frame.to_html(border=0, na_rep="", float_format=f"{{:.{digits}f}}".format, justify="right")
    head, end, body = table.partition("</thead>")
    table = head.replace("_", "_<wbr>") + end + body  # long column names may wrap
    above = f'<p class="dosefinding-heading">{escape(heading)}</p>' if heading else ""
    below = "".join(f'<p class="dosefinding-note">{escape(note)}</p>' for note in notes)
    return (
        f'<div class="dosefinding tex2jax_ignore mathjax_ignore">{above}'
        f'<div style="overflow-x:auto">{table}</div>{below}</div>'
    )


def text_block(heading: str, frame: pd.DataFrame, notes: tuple[str, ...] = (), digits: int = 3) -> str:
    """The same as plain text."""
    table = frame.to_string(na_rep="", float_format=f"{{:.{digits}f}}".format)
    return "\n".join(part for part in (heading, table, *notes) if part)


class Shown:
    """Shows as one block in a terminal and in Jupyter."""

    def _block(self) -> tuple[str, pd.DataFrame, tuple[str, ...], int]:
        """The heading, the table, the notes and the number of decimals."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return text_block(*self._block())

    def _repr_html_(self) -> str:
        return html_block(*self._block())
