"""What long work tells its user meanwhile, on standard error."""

import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from multiprocessing import parent_process

from dosefinding.trial.terminal import legible

COMPILING = "Compiling the model"
DELAY, _REDRAW, _LOG_EVERY = 2.0, 0.5, 10.0  # seconds
_DRAWN = re.compile(r"\r[^\r\n]*(?=\r|\Z)|\r")  # what is, or will be, drawn over

LOGGED: ContextVar[bool] = ContextVar("logged", default=False)  # whether a pipe or a file gets progress too
MUTED: ContextVar[bool] = ContextVar("muted", default=False)  # in a worker, when another speaks for all
_SHOWN: ContextVar["_Display | None"] = ContextVar("shown", default=None)


@dataclass
class Task:
    """A piece of work, which adds to ``done`` as it goes."""

    label: str
    total: int | None = None
    unit: str = ""
    done: int = 0
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        self._initial = self.done

    def counted(self) -> str:
        of = f" of {self.total:,}" if self.total else ""
        return f"{self.label}: {self.done:,}{of} {self.unit}" if self.unit else self.label

    def timed(self) -> str:
        spent, since = time.monotonic() - self.started, self.done - self._initial
        left = (
            f", about {_clock(spent * (self.total - self.done) / since)} left" if self.total and since else ""
        )
        return f"{self.counted()} ({_clock(spent)}{left})"


def _clock(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.0f} min"


def _write(text: str) -> None:
    with suppress(OSError, ValueError, AttributeError):  # no reader is no reason to stop the work
        sys.stderr.write(legible(text, sys.stderr))
        sys.stderr.flush()


class _Display(threading.Thread):
    """One line for all the tasks under way. It has its own clock, so that a single long step shows too."""

    def __init__(self, redrawn: bool) -> None:
        super().__init__(daemon=True)
        self.tasks: list[Task] = []
        self.redrawn, self._width = redrawn, 0
        self.finished, self.drawing = threading.Event(), threading.Lock()

    def run(self) -> None:
        pause = DELAY
        while not self.finished.wait(pause):
            pause = _REDRAW if self.redrawn else _LOG_EVERY
            if tasks := list(self.tasks):
                self._draw("; ".join([*(task.counted() for task in tasks[:-1]), tasks[-1].timed()]))

    def _draw(self, line: str) -> None:
        with self.drawing:
            if self.redrawn:
                line = line[-_columns() :]  # a line that wraps cannot be drawn over
                _write(f"\r{line:{self._width}}")
                self._width = len(line)
            else:
                _write(f"{line}\n")

    def clear(self, then: str = "") -> None:
        with self.drawing:
            if text := f"\r{'':{self._width}}\r" * bool(self._width) + then:
                _write(text)
            self._width = 0


def _columns() -> int:
    try:
        return (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
    except (OSError, ValueError):
        return 120


def notify(text: str) -> None:
    """Say something that is no part of a result."""
    if MUTED.get():
        return
    if display := _SHOWN.get():
        display.clear(f"{text}\n")
    else:  # a worker writes over the line that its parent may have drawn
        _write("\r" * (parent_process() is not None and _on_terminal()) + f"{text}\n")


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def working(task: Task, show: bool | None = None) -> Iterator[Task]:
    """Show the task once it has taken two seconds: by default in a terminal, a notebook or a command."""
    display = _SHOWN.get()
    watched = type(sys.stderr).__module__.startswith("ipykernel.") or _on_terminal()
    if show is False or not (display or show or watched or LOGGED.get()):
        yield task
        return
    with ExitStack() as stack:
        if display is None:
            display = _Display(redrawn=watched)
            stack.callback(_SHOWN.reset, _SHOWN.set(display))
            display.start()
            for step in (display.clear, display.join, display.finished.set):
                stack.callback(step)
        display.tasks.append(task)
        stack.callback(display.tasks.pop)
        yield task


@contextmanager
def switched(flag: ContextVar[bool], on: bool = True) -> Iterator[None]:
    """Set one of this module's flags meanwhile."""
    token = flag.set(on)
    try:
        yield
    finally:
        flag.reset(token)


class Relay:
    """Takes a notebook's standard error. Its progress joins a task's label, and whatever else it says is said."""

    def __init__(self, task: Task) -> None:
        self._task, self._label = task, task.label

    def write(self, text: str) -> None:
        if drawn := _DRAWN.findall(text):
            self._task.label = "; ".join(filter(None, (drawn[-1].strip(), self._label)))
        if said := _DRAWN.sub("", text).strip():
            notify(said)

    def flush(self) -> None:
        """Nothing is held back."""


def without_progress(text: str) -> str:
    """What is worth keeping of a notebook's standard error."""
    return re.sub(rf"{COMPILING}.*\n", "", _DRAWN.sub("", text))
