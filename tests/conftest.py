import signal

import pytest
from hypothesis import HealthCheck, settings

from rhfsp_core import read_problem, solve
from tests.shops import sample

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# A shell makes its background jobs ignore Ctrl-C, and the programs that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("RHFSP_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def paper():
    return read_problem(sample("paper-example"))


@pytest.fixture(scope="session")
def plant():
    return read_problem(sample("pcb-plant-week"))


@pytest.fixture(scope="session")
def plant_result(plant):
    return solve(plant, iterations=40)
