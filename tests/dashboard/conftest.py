import pytest

from tests.dashboard.desk import Desk, restart


@pytest.fixture(autouse=True)
def own_server(own_home):
    restart()


@pytest.fixture
def desk(own_server):
    return Desk()
