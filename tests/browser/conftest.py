import re

import pytest

from rhfsp_core.dashboard.common.data_state import OWN
from rhfsp_core.search.warm_up import warm_up
from rhfsp_core.storage.runs import RunStore
from tests.browser.driver import Planner, Server, chromium


@pytest.fixture(scope="package")
def browser():
    warm_up()
    with chromium() as launched:
        yield launched


@pytest.fixture(autouse=True)
def close_pages(browser):
    yield
    for context in browser.contexts:
        context.close()


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server") / "home") as running:
        yield running


@pytest.fixture
def planner(browser, server):
    # An upload would be read together with the rules of the plant in the test before.
    for draft in (store := RunStore(server.home / "runs.sqlite")).drafts(OWN):
        store.delete(draft.id)
    yield (planner := Planner(browser, server.url))
    assert planner.hosts <= {"127.0.0.1", None}
    assert not re.search("traceback|deprecat", server.log.read_text(), re.IGNORECASE)
