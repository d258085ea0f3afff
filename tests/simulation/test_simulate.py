import numpy as np
import pytest

from dosefinding import BOIN, InputError, Scenario, compare, exact, load_design, simulate, simulate_trial
from dosefinding.simulation.latent import LatentPatients, Trait
from tests.examples import same_trials, scenario_for

TRUTH = Scenario(tox=[0.05, 0.15, 0.3, 0.45, 0.6], eff=[0.2, 0.4, 0.5, 0.5, 0.5], association=1)


@pytest.mark.parametrize("name", ["boin", "efftox-prostate"])
def test_workers_change_nothing(name):
    design = load_design(name)
    one, two = (simulate(design, scenario_for(design), 200, seed=5, workers=workers) for workers in (1, 2))
    assert same_trials(one.records, two.records)


def test_different_seeds_share_no_patients():
    uniforms = [
        LatentPatients(seed, 0, 500).uniforms(Trait.TOXICITY, at) for seed in range(4) for at in range(4)
    ]
    assert len(np.unique(uniforms)) == 16 * 500


def test_designs_meet_the_same_patients():
    truth = Scenario(tox=[0.4] * 5, eff=[0.5] * 5, correlation=0.5)
    first, second = (
        simulate_trial(load_design(name), truth, seed=4).rows for name in ("crm", "efftox-prostate")
    )
    assert len(second) > 6 and [row.tox for row in first[: len(second)]] == [
        row.tox for row in second[: len(first)]
    ]


def test_outcomes_have_the_scenarios_correlation():
    design = load_design("efftox-prostate").replace(max_patients=3)
    truth = Scenario(tox=[0.3] * 5, eff=[0.6] * 5, correlation=0.6)
    seen = simulate(design, truth, 20_000).records.counts[:, :, 0].mean(axis=-1) / 3
    assert seen == pytest.approx(truth.joint(design.layout)[0], abs=0.008)


@pytest.mark.parametrize(
    ("name", "patients"),
    [("three-plus-three-b", 30), ("boin", 30), ("crm", 14), ("boin12", 12), ("uboin", 15)],
)
def test_simulation_agrees_with_enumeration(name, patients):
    randomised = {
        "boin12": {"ties": "random", "start": 2},
        "uboin": {"allocation": "adaptive", "stage_one_size": 6},
    }
    design = load_design(name).replace(max_patients=patients, **randomised.get(name, {}))
    simulated, truth = simulate(design, TRUTH, 40_000), exact(design, TRUTH)
    assert ((simulated.selection - truth.selection).abs() <= 4 * simulated.selection_se + 0.01).all()
    assert ((simulated.patients - truth.patients).abs() <= 4 * simulated.patients_se + 0.001).all()


def test_the_standard_error_is_the_spread_over_seeds():
    results = [simulate(load_design("boin"), TRUTH, 300, seed) for seed in range(150)]
    assert np.std([result.patients[3] for result in results]) == pytest.approx(
        results[0].patients_se[3], rel=0.2
    )


def test_differences_are_paired():
    both = compare(
        {target: BOIN(n_doses=5, target=float(target)) for target in ("0.30", "0.31")}, TRUTH, 2000
    )
    difference = both.difference("0.31", "0.30")
    assert np.allclose(difference.value, both["0.31"].selection - both["0.30"].selection)
    assert 0 < difference.se[3] < both["0.30"].selection_se[3]


def test_enumeration_refuses_too_many_states():
    with pytest.raises(InputError, match="use simulate"):
        exact(load_design("boin"), TRUTH, max_states=1000)


@pytest.mark.parametrize("options", [{"trials": 0}, {"trials": 1.5}, {"seed": -1}, {"workers": 0}])
def test_bad_counts_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        simulate(load_design("boin"), TRUTH, **options)
