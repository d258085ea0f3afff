import numpy as np
import pytest

from dosefinding import load_design, load_scenario, simulate
from dosefinding.models.efftox import dose_codes

LIMITS = (0.3, 0.5)


@pytest.mark.parametrize("patients", [6, 30, 60])
@pytest.mark.parametrize("positive_slope", [False, True])
def test_accuracy_against_a_long_run(patients, positive_slope):
    design = load_design("efftox-prostate").replace(max_patients=patients, positive_slope=positive_slope)
    counts = simulate(design, load_scenario("prostate"), 8).records.counts
    reference = design.model.summarise(counts, LIMITS, points=1 << 20, replicate=99)
    assert np.sqrt(np.mean((design.model.summarise(counts, LIMITS) - reference) ** 2)) < 0.01
    assert np.abs(design.model.summarise_precisely(counts, LIMITS)[0] - reference).max() < 0.003


def test_a_zero_dose_is_shifted_by_the_second():
    assert dose_codes([0, 1, 3]) == pytest.approx(dose_codes([1, 2, 4]))
