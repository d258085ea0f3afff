import json
import subprocess
import sys
import time

import numpy as np
import pytest

from dosefinding import Scenario, load_design, load_study, simulate
from dosefinding.compendium.studies import SHIPPED
from dosefinding.simulation import workers as runner
from dosefinding.simulation.store import Study
from tests.examples import same_trials

DESIGN, TRUTH = load_design("boin"), Scenario(tox=[0.05, 0.15, 0.3, 0.45, 0.6], name="truth")


@pytest.fixture
def blocks(monkeypatch):
    """The first trial of each block that is simulated. The third block of a test is interrupted."""
    started, run_block = [], runner.run_block

    def watched(design, scenario, patients):
        started.append(patients.first)
        if len(started) == 3:
            raise KeyboardInterrupt
        return run_block(design, scenario, patients)

    monkeypatch.setattr(runner, "run_block", watched)
    monkeypatch.setattr(type(DESIGN), "block_size", 100)
    return started


def test_an_interrupted_run_resumes(tmp_path, blocks):
    with pytest.raises(KeyboardInterrupt):
        simulate(DESIGN, TRUTH, 400, store=tmp_path)
    resumed = simulate(DESIGN, TRUTH, 400, store=tmp_path)
    assert blocks == [0, 100, 200, 200, 300]
    assert same_trials(resumed.records, simulate(DESIGN, TRUTH, 400).records)
    assert [path.suffix for path in tmp_path.iterdir()] == [".npz"]


def test_blocks_out_of_order_and_of_other_sizes_are_used(tmp_path, blocks):
    whole, study = (
        runner.run_cohorts(DESIGN, TRUTH, runner.LatentPatients(1, 0, 400)),
        Study(DESIGN, TRUTH, 1, [tmp_path]),
    )
    for first, last in ((50, 170), (100, 200), (120, 130), (300, 400)):
        study.add(first, whole.take(slice(first, last)))
    assert same_trials(simulate(DESIGN, TRUTH, 200, store=tmp_path).records, whole.take(slice(200)))
    assert same_trials(simulate(DESIGN, TRUTH, 400, store=tmp_path).records, whole)
    assert blocks == [0, 200]


def test_a_killed_run_resumes_and_two_runs_share_a_store(tmp_path):
    command = [
        sys.executable,
        "-m",
        "dosefinding",
        "simulate",
        "crm",
        "agent.csv",
        "--trials",
        "300000",
        "--store",
        "store",
        "--json",
    ]
    (tmp_path / "agent.csv").write_text("tox\n0.05\n0.15\n0.3\n0.45\n0.6")
    with subprocess.Popen(command, cwd=tmp_path) as first:
        while first.poll() is None and not list(tmp_path.glob("store/*.parts/*.npz")):
            time.sleep(0.01)
        first.kill()
    assert list(tmp_path.glob("store/*.parts/*.npz"))
    both = [subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) for _ in range(2)]
    expected = simulate(load_design("crm"), TRUTH, 300_000)
    assert [json.loads(run.communicate()[0])[0]["selection"] for run in both] == [
        expected.to_dict()["selection"]
    ] * 2
    assert same_trials(load_study(next(tmp_path.glob("store/*.npz"))).records, expected.records)


def test_names_hit_the_store_and_settings_miss_it(tmp_path, blocks):
    simulate(DESIGN, TRUTH, 50, store=tmp_path)
    simulate(DESIGN.replace(name="other"), TRUTH.replace(name="other"), 30, store=tmp_path)
    assert blocks == [0]
    simulate(DESIGN.replace(target=0.25), TRUTH, 50, store=tmp_path)
    assert blocks == [0, 0]


def test_a_study_opens_whole(tmp_path):
    result = simulate(DESIGN, TRUTH, 50, seed=9, store=tmp_path)
    opened = load_study(next(tmp_path.iterdir()))
    assert (opened.design, opened.scenario, opened.to_dict()) == (DESIGN, TRUTH, result.to_dict())


@pytest.mark.parametrize(
    "damage", [lambda data: data[:300], lambda data: b"", lambda data: data[:500] + bytes(40) + data[540:]]
)
def test_a_damaged_study_is_simulated_again(tmp_path, damage):
    first = simulate(DESIGN, TRUTH, 50, store=tmp_path)
    path = next(tmp_path.iterdir())
    path.write_bytes(damage(path.read_bytes()))
    with pytest.warns(UserWarning, match="simulating it again"):
        assert same_trials(simulate(DESIGN, TRUTH, 50, store=tmp_path).records, first.records)


def test_the_shipped_studies_are_current_and_small():
    paths = list(SHIPPED.glob("*.npz"))
    assert 0 < sum(path.stat().st_size for path in paths) < 15e6
    for path in paths:
        stored = load_study(path)
        assert Study(stored.design, stored.scenario, stored.seed, [SHIPPED]).paths == [path]


@pytest.mark.parametrize("kind", sorted({path.stem.rsplit("-", 1)[0] for path in SHIPPED.glob("*.npz")}))
def test_a_slice_of_the_shipped_studies_simulates_again(kind):
    paths = sorted(SHIPPED.glob(f"{kind}-{'?' * 16}.npz"))
    for path in paths[:: max(len(paths) // 3, 1)]:
        stored = load_study(path)
        size = min(stored.design.block_size, stored.trials, 200)
        again = simulate(stored.design, stored.scenario, size, stored.seed)
        # Single precision differs between processors, and can turn a close decision.
        for figure in ("selection", "patients"):
            kept = stored.per_trial(figure)
            gap = np.abs(again.per_trial(figure).mean(axis=-1) - kept[..., :size].mean(axis=-1))
            assert (gap <= (3 * kept.std(axis=-1) + np.ptp(kept) / np.sqrt(size)) / np.sqrt(size)).all(), (
                path.name
            )
