import numpy as np
import pytest

from dosefinding import InputError, load_design
from dosefinding.audit import Audit, audit
from dosefinding.audit.check import as_audited, fast_posterior
from dosefinding.trial.batch import Trials
from tests.audit.twins import CASES, fingerprints, stored_fits
from tests.outside import ROOT


def against_stored(design, fit):
    fast = fast_posterior(as_audited(design), Trials.of(fit["patients"]), fit["quantities"]).dropna()
    table = fast.to_frame("fast").assign(pymc=fit["pymc"], se=fit["se"])
    return Audit(table, fit["r_hat"], fit["divergences"], fit["draws"], fit["tolerance"])


def test_every_twin_has_a_case():
    twins = {path.stem for path in ROOT.glob("dosefinding/audit/*.py") if "\ndef twin(" in path.read_text()}
    assert twins and twins <= {case.design.kind.replace("-", "_") for case in CASES.values()}


@pytest.mark.parametrize("name", CASES)
def test_the_fast_posterior_agrees_with_pymcs_stored_fit(name):
    design, fits = CASES[name].design, stored_fits(name)
    today, then = (
        fingerprints(design, [fit["patients"] for fit in fits]),
        [fit["fingerprint"] for fit in fits],
    )
    assert np.isfinite(then).all()
    assert np.allclose(today, then, rtol=1e-6), (
        f"the twin has changed: run python -m tests.audit.twins {name}"
    )
    for fit in fits:
        result = against_stored(design, fit)
        assert result.agrees(), result


def test_a_changed_model_fails_against_a_stored_fit():
    changed, fit = load_design("crm").replace(prior_variance=1.5), stored_fits("crm")[0]
    assert not against_stored(changed, fit).agrees()
    assert not np.allclose(fingerprints(changed, [fit["patients"]]), fit["fingerprint"], rtol=1e-6)


@pytest.mark.long
@pytest.mark.parametrize("name", CASES)
def test_the_fast_posterior_agrees_with_a_new_fit(name):
    for fit in stored_fits(name):
        result = audit(CASES[name].design, fit["patients"], CASES[name].draws)
        assert result.agrees(), result


def test_an_audit_agrees_and_can_fail():
    result = audit(load_design("crm"), "1NNN 2NNT")
    assert result.agrees(), result
    result.table["fast"] += 0.02
    assert not result.agrees() and "does NOT confirm" in repr(result)


def test_a_design_without_a_model_says_so():
    with pytest.raises(InputError, match="no model to refit"):
        audit(load_design("boin"), "1NNN")
