import os
import subprocess
import sys
import tempfile

import pytest

from dosefinding.inference.cache import cache_folder, private_temporary, spare_a_read_only_home
from dosefinding.trial.progress import COMPILING

PROGRAM = """
import numpy as np
from dosefinding.inference.moves import temper

for increment in np.random.default_rng(1).normal(0, 3, (50, 1024)).astype(np.float32):
    print(temper(np.full(1024, 1 / 1024, np.float32), increment, 0.35))
"""


def run(settings):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM], env=settings, capture_output=True, text=True, check=True
    )


def test_a_kernel_says_when_it_compiles_and_gives_the_same_bits_from_the_cache(tmp_path):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = run(settings), run(settings)
    assert list(tmp_path.rglob("*.nbc")) and first.stdout == second.stdout
    assert first.stderr.count(COMPILING) == 1 and not second.stderr


@pytest.fixture
def no_home(tmp_path, monkeypatch):
    """A home beneath a file, which not even root can write."""
    (tmp_path / "file").touch()
    settings = {
        key: value for key, value in os.environ.items() if "CACHE" not in key and key != "PYTENSOR_FLAGS"
    }
    home = str(tmp_path / "file" / "home")
    monkeypatch.setattr(
        os, "environ", settings | {"HOME": home, "USERPROFILE": home, "TMPDIR": str(tmp_path)}
    )
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


def test_a_read_only_home_uses_a_temporary_folder(no_home):
    assert "kept for next time" in run(os.environ).stderr and list(private_temporary().rglob("*.nbc"))
    spare_a_read_only_home()
    assert str(private_temporary()) in os.environ["PYTENSOR_FLAGS"]


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="Windows has no shared temporary folder")
def test_a_folder_that_others_can_write_is_not_used_and_the_kernel_still_runs(no_home):
    (shared := private_temporary()).chmod(0o777)
    assert cache_folder("any") is None
    done = run(os.environ)
    assert "no folder in which to keep it" in done.stderr and done.stdout and not list(shared.iterdir())
