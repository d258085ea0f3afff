import os
import tempfile
from pathlib import Path

from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# Notebooks run as they do in the book: claims must hold, and no progress bar shows.
_STUDIES = tempfile.TemporaryDirectory()
os.environ["DOSEFINDING_BUILDING"] = os.devnull
os.environ["DOSEFINDING_STORE"] = os.pathsep.join(
    [_STUDIES.name, str(Path(__file__).parents[1] / "data" / "results")]
)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
