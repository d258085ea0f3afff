"""Write a user's file whole or not at all, and never lose the one that was there."""

import io
import json
import os
import re
import shutil
import uuid
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from dosefinding.trial.errors import InputError
from dosefinding.trial.progress import notify

_STAMP = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>")
_MOST_UNPACKED = 200_000_000


def check_output(path: str | Path, endings: Sequence[str] = (), replace: bool = True) -> Path:
    """Refuse, before any work is done, a file that could not be written. Without ``replace``, it must be new."""
    path = Path(path)
    if os.path.isdir(path):
        raise InputError(f"cannot write '{path}': it is a folder; give the name of a file")
    if endings and path.suffix.lower() not in endings:
        raise InputError(f"'{path}' must end in {' or '.join(endings)}")
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write '{path}': there is no folder '{path.parent}'")
    if not replace and os.path.lexists(path):
        raise InputError(f"'{path}' exists already, and is left as it is; choose another name")
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"cannot write '{path}': it is not an ordinary file")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write '{path}': the folder '{path.parent}' is read-only")
    return path


def write_file(path: str | Path, content: bytes, replace: bool = True) -> None:
    """Write a file. One of that name with other content is kept beside it or, without ``replace``, refused."""
    path = check_output(path, replace=replace)
    temporary, kept = path.with_name(f".{uuid.uuid4().hex}.tmp"), None
    try:
        temporary.write_bytes(content)
        if path.exists() and not _same(path, content):
            kept = _keep(path)
        temporary.replace(path)
    except OSError as error:
        raise InputError(f"cannot write '{path}': {error.strerror}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()
    if kept:
        notify(f"'{path}' held something else, which is kept as '{kept}'.")


def _keep(path: Path) -> Path:
    """Copy a file to the first free name of the form report.old-1.docx, unless such a copy is there already."""
    content, numbers = path.read_bytes(), count(1)
    while True:
        copy = path.with_name(f"{path.stem}.old-{next(numbers)}{path.suffix}")
        try:
            copy.touch(0o600, exist_ok=False)  # claims the name, against another run
        except FileExistsError:
            if copy.is_file() and not copy.is_symlink() and copy.read_bytes() == content:
                return copy
            continue
        copy.write_bytes(content)
        with suppress(OSError):
            shutil.copystat(path, copy)
        return copy


def _same(path: Path, content: bytes) -> bool:
    """Whether a file holds this content, apart from when it was made."""
    old = path.read_bytes()
    try:
        return old == content or _essence(old, path.suffix.lower()) == _essence(content, path.suffix.lower())
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ):
        return False  # damaged, or not what its name says: all the more reason to keep it


def _essence(content: bytes, ending: str) -> object:
    if ending in (".docx", ".xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(item.file_size for item in archive.infolist()) <= _MOST_UNPACKED:
            return {name: _STAMP.sub(b"", archive.read(name)) for name in archive.namelist()}
    if ending == ".ipynb":
        cells = json.loads(content)["cells"]
        return [(cell["source"], cell["metadata"].get("tags"), cell.get("outputs")) for cell in cells]
    return content
