import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, log_expit

from dosefinding import InputError, Scenario, load_design, load_scenario, simulate, simulate_trial
from dosefinding.models.efftox import dose_codes
from dosefinding.trial.batch import Trials

HBCRM, TRUTH = load_design("hbcrm"), load_scenario("morita", 2)


def long_reference(design, n, tox):
    """Plain quadrature with standardised intercepts, which shares no grid or kernel with the library."""
    prior, x = design.prior, dose_codes(design.doses)
    z, alpha = np.linspace(-6, 6, 121), np.linspace(-30, 30, 3001)
    mu = prior.intercept_mean + prior.intercept_variance**0.5 * np.linspace(-6, 6, 181)
    sigmas, sigma_weights = np.polynomial.legendre.leggauss(16)
    at = np.rint((mu[:, None, None] + (1.005 + 0.995 * sigmas)[:, None] * z + 30) / 0.02).astype(int)
    sums, logs = [], []
    for standard in np.linspace(-6, 6, 61):
        logit = alpha + (prior.slope_mean + prior.slope_variance**0.5 * standard) * x[:, None]
        log_likelihood = tox @ log_expit(logit) + (n - tox) @ log_expit(-logit)
        weight = (
            np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))[:, at] * np.exp(-(z**2) / 2)
            + 1e-300
        )
        evidence = weight.sum(axis=-1)
        log_joint = (
            np.log(evidence).sum(axis=0) + np.log(sigma_weights) - np.linspace(-6, 6, 181)[:, None] ** 2 / 2
        )
        joint = np.exp(log_joint - log_joint.max())
        mass = [
            np.bincount(at.ravel(), group.ravel(), len(alpha))
            for group in weight * (joint / evidence)[..., None]
        ]
        sums.append(np.array(mass) @ expit(logit).T / joint.sum())
        logs.append(
            log_joint.max() + np.log(joint.sum()) + log_likelihood.max(axis=1).sum() - standard**2 / 2
        )
    return np.average(sums, axis=0, weights=np.exp(logs - np.max(logs)))


@pytest.mark.parametrize("case", ["empty subgroup", "all toxic", "10 subgroups", "300 patients"])
def test_posterior_means_are_within_0_003_of_a_long_run(case):
    groups, patients = 10 if case == "10 subgroups" else 4, 300 if case == "300 patients" else 60
    design = HBCRM.replace(groups=groups, max_patients=patients)
    trial = Trials.of(simulate_trial(design, Scenario(tox=(TRUTH.tox * 3)[:groups])))
    counts = trial.counts.copy()
    if case == "empty subgroup":
        counts[:, :, 1] = 0
    if case == "all toxic":
        counts[1], counts[0] = counts.sum(axis=0), 0
    trial = Trials(counts, trial.current)
    reference = long_reference(design, trial.n[..., 0], trial.tox[..., 0])
    for precise in (True, False):
        assert np.abs(design.assess(trial, precise)["p_tox"][..., 0] - reference).max() < 0.003


def test_limiting_cases():
    patients = simulate_trial(HBCRM.replace(max_patients=40), TRUTH).to_frame()

    def estimate(data=patients, **changes):
        return HBCRM.replace(**changes).decide(data, group=2).table["p_tox"].to_numpy()

    assert estimate(spread={"low": 1e-3, "high": 2e-3}) == pytest.approx(estimate(method="crm"), abs=1e-4)
    assert estimate(method="1-crm-k-trials") == pytest.approx(
        estimate(patients.query("group == '2'"), method="crm"), abs=1e-4
    )


def test_a_shorter_trial_is_the_start_of_a_longer_one():
    short, long = (simulate_trial(HBCRM.replace(max_patients=size), TRUTH, 3).rows for size in (48, 72))
    assert long[:48] == short


def test_patients_arrive_by_prevalence_whatever_the_method():
    truth = TRUTH.replace(prevalence=[0.6, 0.3, 0.1, 0])
    own, pooled = (
        simulate(load_design(name).replace(max_patients=20), truth, 400) for name in ("kcrm", "pooled-crm")
    )
    assert own.patients.sum(axis=1).tolist() == pytest.approx([12, 6, 2, 0], abs=0.35)
    assert np.array_equal(own.per_trial("patients").sum(axis=1), pooled.per_trial("patients").sum(axis=1))
    assert (pooled.records.selected == pooled.records.selected[0]).all()


def test_overdose_control_bars_escalation_within_a_subgroup():
    patients = pd.DataFrame(
        {
            "group": ["Lung"] * 3 + ["skin"] * 6,
            "level": [1, 2, 2, 1, 2, 3, 4, 5, 6],
            "tox": [0, 0, 1] + [0] * 6,
        }
    )
    design = HBCRM.replace(groups=["lung", "skin"], target=[0.6, 0.33], method="1-crm-k-trials")
    assert (design.decide(patients, group="LUNG").dose, design.decide(patients, group=2).dose) == (2, 6)
    assert (
        design.replace(overdose_control={"limit": 0.5, "cutoff": 0.99}).decide(patients, group="lung").dose
        == 3
    )


def test_a_closed_subgroup_gives_its_places_to_the_others():
    design = HBCRM.replace(groups=2, max_patients=40, safety_stop={"limit": 0.33, "cutoff": 0.9})
    result = simulate(design, Scenario(tox=[[1] * 6, [0] * 6]), 30)
    assert result.selection.loc["1", "none"] == 100 and result.patients.loc["1"].sum() < 8
    assert np.median(result.per_trial("patients").sum(axis=(0, 1))) == 40
    assert design.replace(closed=["2"]).decide("", group=2).rule == "closed"


def test_cohorts_are_filled_within_a_subgroup():
    result = simulate(HBCRM.replace(cohort_size=3, max_patients=30), TRUTH, 20)
    assert ((result.per_trial("patients") % 3 > 0).sum(axis=1) <= 1).all()


def test_weighted_selection_follows_the_papers_formula():
    result = simulate(load_design("kcrm").replace(max_patients=16), TRUTH, 50)
    closeness = 1 - np.abs(np.array(TRUTH.tox) - 0.33)
    weights = (closeness - closeness.min(axis=1, keepdims=True)) / np.ptp(closeness, axis=1, keepdims=True)
    assert result.scores()["weighted"].mean(axis=1) == pytest.approx(
        (weights * result.selection.iloc[:, :-1]).sum(axis=1)
    )


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (
            lambda: HBCRM.replace(groups=["lung", "skin"]).decide("", group="lnug"),
            "unknown subgroup 'lnug'; did you mean 'lung'",
        ),
        (
            lambda: HBCRM.decide(pd.DataFrame({"level": [1], "tox": [0], "group": [5]}), group=1),
            "row 1, column 'group': unknown subgroup '5'",
        ),
        (lambda: HBCRM.decide(""), "say which subgroup"),
        (lambda: HBCRM.replace(prevalence=[0.4, 0.3, 0.2, 0.2]), r"prevalence sums to 1\.1, not 1"),
        (lambda: TRUTH.replace(prevalence=[0.5, 0.5]), "prevalence has 2 values"),
        (lambda: HBCRM.replace(groups=["a", "A"]), "given twice"),
        (lambda: HBCRM.replace(target=[0.2, 0.3]), "target has 2 values"),
        (
            lambda: HBCRM.replace(prior=None, elicited={"levels": [2, 5], "tox": [0.5, 0.1]}),
            "more toxicity at the higher",
        ),
        (
            lambda: HBCRM.replace(
                prior=None, elicited={"levels": [2, 5], "tox": [0.1, 0.5], "sample_size": 30}
            ),
            "narrow the spread",
        ),
    ],
)
def test_bad_input_is_named(action, message):
    with pytest.raises(InputError, match=message):
        action()
