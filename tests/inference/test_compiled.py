import os
import subprocess
import sys

PROGRAM = """
import numpy as np
from dosefinding.inference.moves import temper

for increment in np.random.default_rng(1).normal(0, 3, (50, 1024)).astype(np.float32):
    print(temper(np.full(1024, 1 / 1024, np.float32), increment, 0.35))
"""


def test_a_kernel_gives_the_same_bits_when_first_compiled_and_from_the_cache(tmp_path):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first = subprocess.check_output([sys.executable, "-c", PROGRAM], env=settings)
    assert list(tmp_path.rglob("*.nbc"))
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], env=settings) == first
