"""Standard output for a command: in whatever encoding it has, and whether or not anyone still reads it."""

import errno
import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TextIO

from dosefinding.trial.errors import InputError
from dosefinding.trial.terminal import legible


class Output(io.TextIOBase):
    """Once the reader has gone, as ``head`` does, text is dropped. The command goes on to write its files."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    @property
    def encoding(self) -> str | None:  # type: ignore[override]
        return getattr(self._stream, "encoding", None)

    @property
    def unread(self) -> bool:
        return self._stream is None

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        return super().fileno() if self._stream is None else self._stream.fileno()

    def write(self, text: str) -> int:
        self._attempt(lambda stream: stream.write(legible(text, stream)))
        return len(text)

    def flush(self) -> None:
        self._attempt(lambda stream: stream.flush())

    def _attempt(self, action: Callable[[TextIO], object]) -> None:
        if (stream := self._stream) is None:
            return
        try:
            action(stream)
        except OSError as error:
            self._stream = None
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())  # or Python would try again as it exits
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports a closed pipe as the second
                raise InputError(f"cannot write the output: {error.strerror}") from None


def nobody_reads() -> bool:
    """Whether work that only prints is wasted."""
    return isinstance(sys.stdout, Output) and sys.stdout.unread
