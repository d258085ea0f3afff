"""Compile numba kernels, with a cache that cannot go stale.

numba's own cache misses an edit to a callee in another file. Ours lives in a folder named after the sources of
a kernel's file and of every file of kernels that it imports.
"""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. Infinities and NaNs keep their meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "arcp", "nsz"}, "error_model": "numpy"}


@cache
def _digest(module: str) -> str:
    source = (
        Path(__file__).parents[2].joinpath(*module.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    )
    imported = re.findall(r"^from (dosefinding\.(?:inference|models)\.\w+) import", source, re.MULTILINE)
    return hashlib.sha256("".join([source, *map(_digest, imported)]).encode()).hexdigest()[:16]


def _cache_folder(module: str) -> str:
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return str(Path(home) / "dosefinding" / _digest(module))


def kernel(function: Function) -> Function:
    """Compile a function on its first call, and keep the machine code on disk."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder(function.__module__)
    try:
        # Unless inlined, a callee has two copies that round differently: one runs on first use, one from the cache.
        return cast(Function, numba.njit(cache=True, forceinline=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def inlined(function: Function) -> Function:
    """Compile a scalar function into the loops that call it, so that they still vectorise."""
    options = _OPTIONS | {"fastmath": {"contract"}}  # the order of its operations is part of its accuracy
    return cast(Function, numba.njit(forceinline=True, **options)(function))
