"""Read a user's file as text, whichever way it was saved."""

import codecs
from pathlib import Path

from dosefinding.trial.errors import InputError

MOST_BYTES = 20_000_000


def read_bytes(path: Path) -> bytes:
    """The content of a file of reasonable size."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"{path.name} is larger than the limit of {MOST_BYTES // 10**6} MB")
    return content


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32 as marked or evident, and otherwise Windows-1252."""
    content = read_bytes(path)
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise InputError(f"{path.name} is not a text file in a known encoding; save it as UTF-8")
