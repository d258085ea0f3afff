"""Compile numba kernels, with a cache that cannot go stale.

numba's own cache misses an edit to a callee in another file. Ours lives in a folder named after the sources of
a kernel's file and of every file of kernels that it imports.

A user waits for the first compilation, so keep it short. A callee is compiled again into each of its callers: nest
little, and call each part from one place. Copy arrays in loops, since ``a[:] = b`` takes seconds to compile.
"""

import gc
import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from dosefinding.inference.cache import cache_folder
from dosefinding.trial.progress import COMPILING, notify

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinities and NaNs keep their meaning.
_OPTIONS: dict[str, Any] = {
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


@cache
def _digest(module: str) -> str:
    source = (
        Path(__file__).parents[2].joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    )
    imported = re.findall(r"^from (dosefinding\.(?:inference|models)\.\w+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]


@cache
def _folder(module: str) -> Path | None:
    return cache_folder(_digest(module))


class _Compilations(event.Listener):
    """Says, once in a process, why it has gone quiet. The cache's hits do not come here."""

    def __init__(self) -> None:
        self.said, self.depth, self.collecting = False, 0, False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.depth and not module.startswith("dosefinding."):
            return
        if not self.said:
            self.said = True
            kept = (
                "It is kept for next time."
                if _folder(__name__)
                else "There is no folder in which to keep it."
            )
            notify(f"{COMPILING}, which takes up to half a minute. {kept}")
        if not self.depth:
            self.collecting = gc.isenabled()
            gc.disable()  # the compiler makes many objects, and searching them costs a tenth of its time
        self.depth += 1

    def on_end(self, _: Any) -> None:
        if self.depth:
            self.depth -= 1
            if not self.depth and self.collecting:
                gc.enable()


event.register("numba:compile", _Compilations())


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code on disk if there is anywhere to."""
    folder = _folder(function.__module__)
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        # Unless inlined, a callee has two copies that round differently: one runs on first use, one from the cache.
        return cast(Function, numba.njit(cache=bool(folder), forceinline=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def part(function: Function) -> Function:
    """A function that kernels call, and Python cannot."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def spliced(function: Function) -> Function:
    """A part that is called from one place. It is compiled there alone."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a scalar function into the loops that call it, so that they still vectorise."""
    options = _OPTIONS | {"fastmath": {"contract"}}  # the order of its operations is part of its accuracy
    return cast(Function, numba.njit(forceinline=True, **options)(function))
