"""LO-EffTox as the course describes it: impute the pending outcomes, draw the parameters, and repeat.

Thousands of short chains run side by side. Nothing here is shared with the package, which sums the outcomes out.
"""

import numpy as np
from scipy.special import expit


def by_augmentation(design, roster, chains=3000, sweeps=260):
    """The posterior means [toxicity or efficacy, dose], for a trial in which nobody has had both events."""
    rng, pieces = np.random.default_rng(0), design.pieces
    x = np.log(design.doses) - np.log(design.doses).mean()
    mean, sd = np.array([(normal.mean, normal.sd) for _, normal in design.model.prior]).T[..., None]
    timed = np.isfinite(roster.time)
    assert not timed.all(axis=0).any()
    clock = (
        np.where(timed, roster.time, roster.follow_up * roster.pending) * pieces / design.timing.tox_window
    )
    at_risk = np.clip(clock[..., None] - np.arange(pieces), 0, 1)
    events = ((np.ceil(clock)[..., None] == np.arange(1, pieces + 1)) & timed[..., None]).sum(axis=1)
    shape, rate = (
        0.5 / (pieces - np.arange(pieces) - 0.5) + events,
        0.5 + (at_risk * timed[..., None]).sum(axis=1),
    )
    waiting = np.flatnonzero(roster.pending.any(axis=0))
    pending, level, seen = (values[:, waiting, None] for values in (roster.pending, roster.level, timed))

    def joint(theta):
        tox, eff = (
            expit(theta[0] + np.outer(x, theta[1])),
            expit(theta[2] + np.outer(x, theta[3]) + np.outer(x**2, theta[4])),
        )
        tie = tox * (1 - tox) * eff * (1 - eff) * np.tanh(theta[5] / 2)
        return np.array(
            [(1 - tox) * (1 - eff) + tie, (1 - tox) * eff - tie, tox * (1 - eff) - tie, tox * eff + tie]
        )

    def unseen():
        """Fresh event-time parameters given the events, and under them S[outcome, patient, chain]."""
        hazard = rng.gamma(shape[..., None], 1 / rate[..., None], (2, pieces, chains))
        phi, risk = np.maximum(rng.gamma(0.2, 5, chains), 0.1), at_risk[:, waiting] @ hazard
        top = risk.max(axis=0) / phi
        inner = top + np.log(np.exp(risk / phi - top).sum(axis=0) - np.exp(-top))
        both = np.where(
            seen.any(axis=0), (1 + 1 / phi) * (risk * seen).sum(axis=0) - (phi + 1) * inner, -phi * inner
        )
        (tox, eff), (no_tox, no_eff) = np.where(pending, np.exp(-risk), level), 1 - level + 0 * risk
        return np.array([no_tox * no_eff, no_tox * eff, tox * no_eff, np.exp(both) * (tox > 0) * (eff > 0)])

    complete = np.zeros((4, len(x), 1))
    np.add.at(
        complete, ((2 * roster.level[0] + roster.level[1])[roster.complete], roster.dose[roster.complete]), 1
    )
    theta = np.array([[-1, 1, 0, 1, 0, 0]]).T + 0.3 * rng.standard_normal((6, chains)).clip(-3, 3)
    survival, total = unseen(), 0
    for sweep in range(sweeps):
        weights = (joint(theta)[:, roster.dose[waiting]] * survival).cumsum(axis=0)
        imputed = np.arange(4)[:, None, None] == (weights < rng.random(weights.shape[1:]) * weights[-1]).sum(
            axis=0
        )
        counts = complete + (roster.dose[waiting] == np.arange(len(x))[:, None]).astype(float) @ imputed
        proposed = unseen()
        ratio = ((proposed * imputed).sum(axis=0) / (survival * imputed).sum(axis=0)).prod(axis=0)
        survival = np.where(rng.random(chains) < ratio, proposed, survival)
        for _ in range(3):  # differential evolution: steps take the shape of the posterior
            first, second = rng.permutation(chains), rng.permutation(chains)
            pair = np.array([theta, theta + 0.55 * (theta[:, first] - theta[:, second])])
            old, new = (
                (counts * np.log(joint(item).clip(1e-300))).sum(axis=(0, 1))
                - (((item - mean) / sd) ** 2).sum(axis=0) / 2
                for item in pair
            )
            theta = np.where((np.log(rng.random(chains)) < new - old) & (pair[1, 1] > 0), pair[1], theta)
        cells = joint(theta).mean(axis=-1)
        total += (sweep >= 80) * np.array([cells[2] + cells[3], cells[1] + cells[3]])
    return total / (sweeps - 80)
