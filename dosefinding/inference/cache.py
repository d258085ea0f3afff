"""Where compiled code may be kept."""

import os
import stat
import tempfile
from contextlib import suppress
from pathlib import Path


def can_write(folder: Path) -> bool:
    """Whether files can be made in a folder, which is made if need be. Only trying tells, on a read-only disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def private_temporary() -> Path | None:
    """This user's own folder among the temporary files. What it holds is run, so nobody else may write in it."""
    user = os.getuid() if hasattr(os, "getuid") else None  # on Windows, each user has a temporary folder
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"dosefinding-{'cache' if user is None else user}")
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        private = user is None or (found.st_uid == user and not found.st_mode & 0o022)
        if stat.S_ISDIR(found.st_mode) and private and can_write(folder):
            return folder
    return None


def cache_folder(name: str) -> Path | None:
    """A folder of this name in the user's cache or, if that is read-only, among the temporary files."""
    with suppress(RuntimeError):  # there is no home at all
        home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        if can_write(folder := Path(home, "dosefinding", name)):
            return folder
    spare = private_temporary()
    return spare / name if spare and can_write(spare / name) else None


def spare_a_read_only_home() -> None:
    """If the home cannot be written, send the files of PyMC, matplotlib and Jupyter elsewhere. Call it before they
    are imported. A folder that the user has chosen stays."""
    home = os.path.expanduser("~")
    if os.path.isdir(home) and os.access(home, os.W_OK):
        return
    if spare := private_temporary():
        for name in ("XDG_CACHE_HOME", "MPLCONFIGDIR", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
            os.environ.setdefault(name, str(spare / name.lower()))
        if "compiledir" not in (flags := os.environ.get("PYTENSOR_FLAGS", "")):
            os.environ["PYTENSOR_FLAGS"] = (
                f"{flags},base_compiledir={(spare / 'pytensor').as_posix()}".lstrip(",")
            )
