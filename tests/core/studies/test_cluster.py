import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from lotwright.core import Registry
from tests import bakery
from tests.core.studies import oven
from tests.core.studies.support import column, wait_for
from tests.support import mistakes_of

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    ) as started:
        yield started


@pytest.fixture
def on_cluster(sweep, cluster, tmp_path):
    cued = {"method": "cue", "options": {"marks": str(tmp_path)}}
    return partial(sweep, jobs=None, scheduler=cluster.scheduler_address, **cued)


def test_a_lost_worker_loses_nothing_and_results_serve_locally(on_cluster):
    vary = {"oven_hours": [10, oven.DIES_ONCE, oven.RAISES, 11]}
    assert column(on_cluster(vary), "objective") == [26, 26, None, 26]
    assert column(on_cluster(vary, scheduler=None, jobs=0), "reused") == [True, True, False, True]


def test_rules_and_plugin_files_travel_to_a_client(on_cluster, cluster, tmp_path):
    file = tmp_path / "rule.py"
    registry = Registry(bakery.__file__, oven.__file__)
    with distributed.Client(cluster, set_as_default=False) as client:
        for spare, objective in ((1, 32), (2, 38)):
            file.write_text(f"def key(job):\n    return {spare}\n")
            ruled = {"method": "ruled", "options": {}, "rule": f"{file}:key"}
            study = on_cluster({"demand": [1]}, scheduler=client, registry=registry, **ruled)
            assert column(study, "objective") == [objective]


def test_stopping_frees_the_worker_and_keeps_nothing_cut_short(on_cluster, tmp_path):
    stop = threading.Event()
    run = partial(on_cluster, {"oven_hours": [oven.WAITS]}, time_limit=1e6)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run, stop=stop)
        wait_for((tmp_path / f"began-{oven.WAITS}").exists)
        stop.set()
    assert column(running.result(), "status") == ["unfinished"]
    (scenario,) = run().scenarios
    assert (scenario.status, scenario.reused) == ("feasible", False)


@pytest.mark.slow
def test_a_worker_on_which_a_method_overran_is_restarted(on_cluster, tmp_path):
    study = on_cluster({"oven_hours": [oven.OVERRUNS]}, time_limit=1)
    assert (column(study, "objective"), study.warnings) == ([26], ())
    on_cluster({"oven_hours": [10]})
    overran, next_ = ((tmp_path / f"began-{cue}").read_text() for cue in (oven.OVERRUNS, 10))
    assert overran != next_


def test_a_scheduler_that_does_not_answer_is_named(sweep, monkeypatch):
    monkeypatch.setattr("lotwright.core._studies.executors.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        found = mistakes_of(sweep, {"demand": [1]}, jobs=None, scheduler=address)
    assert f"{address}: no Dask scheduler answers" in found[0]
