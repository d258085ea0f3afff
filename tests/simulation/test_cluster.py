import sys
import threading
import time

import psutil
import pytest
from distributed import Client, LocalCluster

from dosefinding import InputError, Scenario, load_design, simulate
from tests.examples import same_trials

DESIGN, TRUTH = load_design("crm"), Scenario(tox=[0.05, 0.15, 0.3, 0.45, 0.6])


def test_a_cluster_gives_the_same_trials_even_if_a_worker_is_killed(tmp_path):
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
        ) as cluster,
        Client(cluster) as client,
    ):
        assert same_trials(
            simulate(DESIGN, TRUTH, 500, cluster=cluster.scheduler_address).records,
            simulate(DESIGN, TRUTH, 500).records,
        )
        victim, stored = cluster.workers[0].process.process, []

        def kill_midway():
            deadline = time.monotonic() + 120
            while not (blocks := list(tmp_path.glob("*.parts/*.npz"))) and time.monotonic() < deadline:
                time.sleep(0.005)
            stored.append(len(blocks))
            psutil.Process(victim.pid).kill()

        killer = threading.Thread(target=kill_midway)
        killer.start()
        result = simulate(DESIGN, TRUTH, 640_000, cluster=client, store=tmp_path)
        killer.join()
        assert 0 < stored[0] < 32 and victim.exitcode
    assert same_trials(result.records, simulate(DESIGN, TRUTH, 640_000).records)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra 'cluster'"):
        simulate(DESIGN, TRUTH, 10, cluster=object())
