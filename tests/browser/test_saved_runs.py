import json
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing

from playwright.sync_api import expect

from rhfsp_core.storage.result_file import result_to_json
from rhfsp_core.storage.runs import RunStore
from tests.browser.driver import ROOT, Planner, Server

SAVING_OFTEN = """
from rhfsp_core.dashboard import background
from streamlit.web.cli import main
background._FIRST_SAVE_SECONDS = background._SECONDS_BETWEEN_SAVES = 0.5
main()
"""


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    raise TimeoutError


def test_a_server_killed_in_mid_run_and_mid_save_comes_back_with_the_runs_link_as_its_first_request(browser, tmp_path):
    server, store = (
        Server(tmp_path / "home", ("-c", SAVING_OFTEN, "run", "app.py")),
        RunStore(tmp_path / "home" / "runs.sqlite"),
    )
    with ExitStack() as until_killed, server:
        planner = Planner(browser, server.url)
        planner.press("Wafer line")
        planner.start_search(seconds=3000)
        planner.sees("so far")
        wait_until(store.runs)
        link = planner.page.url
        planner.page.close()
        # While this reader holds the file, the server's next save cannot get past its journal.
        reader = until_killed.enter_context(closing(sqlite3.connect(store.path, isolation_level=None)))
        reader.execute("BEGIN")
        (summary,) = reader.execute("SELECT summary FROM runs").fetchone()
        wait_until(store.path.with_name("runs.sqlite-journal").exists)
    with server:
        planner = Planner(browser, link)
        planner.wait_for_results()
        planner.sees("The search was interrupted early")
        assert [point["cost"] for point in planner.front()] == [cost for _, cost, _ in json.loads(summary)["points"]]
        expect(planner.page.get_by_role("link", name="What-if")).to_be_visible()


def test_a_download_waits_for_a_slow_browser_while_a_colleague_works(browser, server, planner):
    colleague = Planner(browser, server.url)
    with planner.page.expect_download() as download:
        planner.press("Download the template")
    planner.settle()
    for title in ("Runs", "Results", "Runs"):
        colleague.go(title)
    assert planner.page.evaluate("address => fetch(address).then(answer => answer.status)", download.value.url) == 200


def test_an_installed_wheel_works_outside_the_checkout_even_with_a_damaged_store(browser, plant_result, tmp_path):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", tmp_path / "site", ROOT], check=True)
    (tmp_path / "home").mkdir()
    (store := tmp_path / "home" / "runs.sqlite").write_bytes(b"damaged" * 999)
    with Server(tmp_path / "home", ("-m", "rhfsp_core", "app"), tmp_path / "site") as server:
        planner = Planner(browser, server.url)
        planner.press("The paper's example")
        planner.sees("4 jobs, 24 operations")
        planner.go("Runs")
        planner.sees("It has been left as it is")
        planner.upload({"name": "week.json", "mimeType": "application/json", "buffer": result_to_json(plant_result)})
        planner.sees("This run is not saved")
    assert store.read_bytes() == b"damaged" * 999
    assert f"127.0.0.1:{server.port}" in server.log.read_text()
    assert any((tmp_path / "site" / "rhfsp_core" / "dashboard" / "common").glob("*.js"))
