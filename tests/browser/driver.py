"""A real server and a real Chromium, driven as a planner would."""

import math
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from openpyxl import load_workbook
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 120_000
GANTT_BARS = "document.querySelector('.st-key-gantt .js-plotly-plot')?.data?.find(t => t.name === 'Work').hovertext"
expect.set_options(timeout=PATIENCE_MS)


class Server:
    def __init__(self, home, command=("-m", "streamlit", "run", "app.py"), folder=ROOT):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url, self.home, self.log = f"http://127.0.0.1:{self.port}", home, home.with_suffix(".log")
        self._command = [sys.executable, *command, "--server.port", str(self.port), "--server.headless", "true"]
        self._options = {
            "cwd": folder,
            "start_new_session": True,
            "env": (os.environ | {"RHFSP_HOME": str(home), "PYTHONWARNINGS": "default::DeprecationWarning"}),
        }

    def __enter__(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, **self._options)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(600):
            with suppress(OSError), direct.open(f"{self.url}/_stcore/health", timeout=5):
                return self
            time.sleep(0.1)
        self.__exit__()
        raise TimeoutError(self.log.read_text())

    def __exit__(self, *_):
        if os.name == "posix":
            # With its children: a server with an empty cache starts a second compiler, which would outlive it.
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()


@contextmanager
def chromium():
    """Raises if there is no browser: these tests never skip."""
    path = os.environ.get("RHFSP_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


class Planner:
    def __init__(self, browser, url):
        self.page = browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce").new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.hosts = set()
        self.page.on("request", lambda request: self.hosts.add(urlsplit(request.url).hostname))
        self.page.goto(url)

    def button(self, name):
        return self.page.get_by_role("button", name=name).filter(visible=True).first

    def settle(self):
        """Wait until the script has run and nothing stale is left on the page."""
        self.page.wait_for_timeout(150)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        expect(self.page.locator('[data-stale="true"]')).to_have_count(0)

    def press(self, name):
        self.button(name).click()

    def pick(self, name):
        """One of a row of choices. A click is lost if the row moves meanwhile, as it does in an opening expander."""
        choice = self.page.get_by_role("radio", name=name)
        for _ in range(3):
            choice.click()
            self.settle()
            if choice.is_checked():
                break
        expect(choice).to_be_checked()

    def go(self, title):
        # Leaving a page ends its script, and with it what the last click began.
        self.settle()
        self.page.get_by_role("link", name=title).first.click()
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def upload(self, *files):
        expect(self.page.locator("input[type=file]")).to_have_count(1)
        self.settle()
        self.page.locator("input[type=file]").set_input_files(files)

    def fill(self, label, value):
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).first.wait_for()
        self.settle()
        # At the window's edge, the click would scroll the page, which closes the list.
        self.page.get_by_role("combobox", name=label).evaluate("box => box.scrollIntoView({block: 'center'})")
        self.settle()
        self.page.get_by_role("combobox", name=label).click()
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def start_search(self, seconds):
        self.press("Next: optimise")
        self.page.get_by_text("Fine tuning").click()
        self.fill("Time limit (s)", seconds)
        self.press("Find plans")

    def wait_for_results(self):
        expect(self.page.locator(".st-key-gantt .trace").first).to_be_attached()
        self.settle()

    def front(self):
        """Each plan's number, makespan, cost, and place on the screen."""
        return self.page.locator('[class*="st-key-front_"] .js-plotly-plot').evaluate("""chart => {
                const plans = chart.data.find(trace => trace.name === "Plans"), box = chart.getBoundingClientRect();
                const {xaxis, yaxis} = chart._fullLayout;
                return plans.x.map((hours, i) => ({number: plans.customdata[i][0], hours, cost: plans.y[i],
                    x: box.left + xaxis._offset + xaxis.l2p(hours),
                    y: box.top + yaxis._offset + yaxis.l2p(plans.y[i])}));
            }""")

    def click_point(self, point):
        """Returns the plan that was hit, which may be another one under the same pixels."""
        near = {str(p["number"]): p for p in self.front() if math.hypot(p["x"] - point["x"], p["y"] - point["y"]) < 9}
        label, pattern = self.page.locator(".hovertext"), re.compile(f"Plan ({'|'.join(near)})Finishes")
        # Plotly takes a click to mean the point that it last showed a label for.
        self.page.mouse.move(int(point["x"]), int(point["y"]))
        expect(label).to_contain_text(pattern)
        hit = near[pattern.search(label.text_content())[1]]
        self.page.mouse.down()
        self.page.mouse.up()
        return hit

    def gantt_bars(self):
        """The hover text of each bar of the plan."""
        return self.page.wait_for_function(GANTT_BARS).json_value()

    def download(self, button, path):
        with self.page.expect_download() as download:
            self.press(button)
        download.value.save_as(path)
        return path


def summary_of(path):
    return dict(load_workbook(path)["Summary"].values)
