"""What a new user waits for, with nothing compiled yet."""

import os
import re
import subprocess
import sys
import tempfile
from functools import partial

from tests.benchmarks.measure import Row, duration, in_turns
from tests.outside import ROOT


def from_an_empty_cache(code):
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, "-c", code], env=settings, check=True, capture_output=True)


def rows():
    example = re.search("```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    first = "from dosefinding import load_design; load_design('{}').decide()".format
    tasks = {
        "The README's EffTox example": (example, 8),
        "A first two-agent decision": (first("pds"), None),
        "A first immunotherapy decision": (first("immunotherapy"), None),
    }
    codes = ["import pandas, scipy.stats", *(code for code, _ in tasks.values())]
    floor, *times = in_turns([partial(from_an_empty_cache, code) for code in codes], 2)
    for (task, (_, most)), taken in zip(tasks.items(), times, strict=True):
        figure = f"{taken / floor:.1f} x importing pandas and scipy.stats"
        yield Row(
            f"{task}, from an empty cache",
            duration(taken),
            "",
            figure,
            f"≤ {most}" if most else "",
            most and taken <= most * floor,
        )
