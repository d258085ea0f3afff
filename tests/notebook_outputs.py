"""How nbval runs the chapters and compares their outputs. This is a pytest plugin.

Sampled numbers differ between processors, so each may move by the error that its output states, plus its rounding.
An output states an error in brackets, as in ``71.5 (1.4)``, or by the mark of a ``Sampled``. All else must be equal.
"""

import os
import re
import tempfile
from functools import partial

from dosefinding.trial.accuracy import MARKED
from dosefinding.trial.progress import without_progress
from tests.outside import ROOT

_NUMBER = r"-?\d+(?:\.\d+)?"
_TOKEN = re.compile(rf"{MARKED.pattern}|(-?\d+\.\d+) \((\d+\.\d+)\)|({_NUMBER})")


def _near(stored, fresh, error):
    last_digit = 10.0 ** -len(stored.partition(".")[2])
    return abs(float(stored) - float(fresh)) <= error + last_digit + 1e-12


def _same_number(stored, fresh, sampled):
    (error, marked, mean, se, plain), (_, new_marked, new_mean, new_se, new_plain) = stored, fresh
    if stored == fresh:
        return True
    if marked and new_marked:
        return _near(marked, new_marked, float(error))
    if mean and new_mean:
        return (
            float(se) + float(new_se) > 0
            and _near(mean, new_mean, float(se))
            and _near(se, new_se, float(se) / 10)
        )
    return bool(plain) and new_plain in sampled and _near(plain, new_plain, sampled[new_plain])


def agree(stored, fresh, sampled=None):
    """Whether two texts differ by no more than their errors. ``sampled`` has those of numbers without a mark."""
    words = [_TOKEN.sub("#", text).split() for text in (stored, fresh)]
    numbers = zip(_TOKEN.findall(stored), _TOKEN.findall(fresh), strict=False)
    return words[0] == words[1] and all(_same_number(*pair, sampled or {}) for pair in numbers)


def _compare(cell, strictly, fresh, stored):
    for output in fresh:
        if output.get("name") == "stderr":
            output["text"] = without_progress(output["text"])
    fresh = [output for output in fresh if output.get("name") != "stderr" or output["text"].strip()]
    for new, old in zip(fresh, stored, strict=False):
        data = new.get("data", {})
        # Plain text has no marks, and borrows those of the same output's HTML, which is compared as well.
        sampled = {text: float(error) for error, text in MARKED.findall(data.get("text/html", ""))}
        for form in data.keys() & old.get("data", {}).keys() & {"text/plain", "text/html", "text/markdown"}:
            if agree(old["data"][form], cell.sanitize(data[form]), sampled if form == "text/plain" else None):
                data[form] = old["data"][form]
    return strictly(fresh, stored)


def pytest_configure(config):
    """Notebooks run as they do in the book: claims must hold, and studies come from the store."""
    studies = tempfile.TemporaryDirectory()
    config.add_cleanup(studies.cleanup)
    os.environ["DOSEFINDING_BUILDING"] = os.devnull
    os.environ["DOSEFINDING_STORE"] = os.pathsep.join([studies.name, str(ROOT / "data" / "results")])
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    for item in items:
        if hasattr(item, "compare_outputs"):
            item.compare_outputs = partial(_compare, item, item.compare_outputs)
