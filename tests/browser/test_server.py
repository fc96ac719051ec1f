import http.client
import json
from contextlib import closing

import pytest

from rhfsp_core import evaluate
from rhfsp_core.model import limits
from rhfsp_core.storage.result_file import result_to_json
from tests.browser.driver import Server

WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def statuses(server, *names):
    """What our own server answers to a browser that knows it by each name."""
    for name in names:
        host = f"{name}:{server.port}"
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
            connection.request("GET", "/_stcore/stream", headers=WEBSOCKET | {"Host": host, "Origin": f"http://{host}"})
            yield connection.getresponse().status


def test_the_dashboard_answers_only_to_this_computers_names(server):
    assert list(statuses(server, "127.0.0.1", "localhost", "plans.example")) == [101, 101, 403]


@pytest.mark.parametrize(
    ("options", "expected"), [((), [101, 403]), (("--server.allowedHosts", "plans.example"), [403, 101])]
)
def test_so_does_rhfsp_app_in_any_folder_until_it_is_given_a_proxys_name(tmp_path, options, expected):
    with Server(tmp_path / "home", ("-m", "rhfsp_core", "app", *options), tmp_path) as server:
        assert list(statuses(server, "localhost", "plans.example")) == expected


def test_a_result_file_may_be_larger_than_a_data_file(planner, paper, tmp_path):
    stored = json.loads(result_to_json(evaluate(paper))) | {"padding": " " * (limits.FILE_MEGABYTES + 2) * 2**20}
    (tmp_path / "large.json").write_text(json.dumps(stored))
    planner.go("Runs")
    planner.upload(tmp_path / "large.json")
    planner.wait_for_results()
    assert len(planner.gantt_bars()) == len(paper.operations)
