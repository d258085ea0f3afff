"""Text for a terminal or a file whose encoding lacks some of its characters."""

import sys
from typing import Any

_PLAIN = {"≤": "<=", "≥": ">=", "→": "->", "├": "|", "└": "`", "│": "|", "─": "-", "†": "+"}


def legible(text: str, stream: Any = None) -> str:
    """The text as a stream can write it, by default standard output.

    Our own symbols get plain forms. Any other character gets its escape, so two names never look alike.
    """
    encoding = getattr(stream or sys.stdout, "encoding", None)
    if text.isascii() or not isinstance(encoding, str):
        return text
    plain = {ord(symbol): form for symbol, form in _PLAIN.items() if not symbol.encode(encoding, "ignore")}
    return text.translate(plain).encode(encoding, "backslashreplace").decode(encoding)
