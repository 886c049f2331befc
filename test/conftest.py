import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _no_trips_of_the_users(monkeypatch):
    monkeypatch.delenv("HANDRAIL_UAH", raising=False)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler on loopback, and a function that starts a worker process for it."""
    distributed = pytest.importorskip("distributed")
    workers = []
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
    ) as local:

        def add_worker():
            command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
            command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
            command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path}"]
            environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
            workers.append(subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL))
            return workers[-1]

        yield local, add_worker
        for worker in workers:
            worker.kill()
            worker.wait()
