"""The manager's report, and the figures that Summary shares with it."""

import io
import re
from datetime import datetime
from html.parser import HTMLParser

import pytest
from openpyxl import load_workbook

from rhfsp_core import evaluate
from rhfsp_core.report.export.workbook import plan_workbook
from rhfsp_core.report.manager.page import manager_report
from rhfsp_core.storage.result_file import result_to_json
from tests.shops import rhfsp, settings_csv, typed

MARKUP = "<img src=x>{{7*7}}"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, text):
        self.texts += [text.strip()] * (bool(text.strip()) and self.lasttag != "style")

    @property
    def text(self):
        return " ".join(self.texts)


@pytest.fixture(scope="module")
def result():
    """Waiting for the cheap hours saves 10 kW x 3 h x 0.2. The first order is late in any plan."""
    return evaluate(
        typed(
            jobs=f"job,stage,hours,due,family\n{MARKUP},Bake,8,1,\nB,Cut,1,30,red\nC,Cut,2,40,blue",
            machines="machine,stage,power_kw\nSaw,Cut,10\nOven,Bake,1",
            tariff="from,to,price,carbon\n0,4,0.3,0.5\n4,24,0.1,0.1",
            changeovers="from_family,to_family,hours\nred,blue,0.5",
            settings=settings_csv(start=datetime(2027, 1, 18), currency="<b>"),
        )
    )


def test_the_report_says_what_the_plan_comes_to(result):
    page = Page(manager_report(result, result.fastest))
    assert "Orders on time 2 of 3 1 at risk" in page.text
    assert "Earliest due date first 10.60 Cheaper hours −6.00" in page.text
    assert "This plan 4.60" in page.text
    cheap, dear = map(float, re.search(r"likely ([\d.]+) to ([\d.]+)", page.text).groups())
    assert 4 < cheap < 4.6 < dear < 5.2
    assert "1 changeover, of 0.5 hours" in page.text
    assert "adds 5 kg of CO₂, which is 12 kg" in page.text


def test_it_needs_no_network_keeps_names_as_text_and_has_no_jargon(result):
    page = Page(manager_report(result, result.fastest, "</title><script>"))
    assert MARKUP in page.texts
    assert not page.tags & {"img", "script", "link"}
    assert not page.attributes & {"src", "href"}
    assert not re.search(r"(?i)makespan|right-shift|\bfront\b|pareto|\bbound|imoalo|objective|\bseed", page.text)


def test_summary_leads_with_the_same_figures(result):
    rows = list(load_workbook(io.BytesIO(plan_workbook(result, result.fastest)))["Summary"].values)
    figures = dict(rows)
    assert rows[3][0] == "In brief"
    assert (figures["On time as planned"], figures["From cheaper hours (<b>)"], figures["Changeovers"]) == (2, 6, 1)
    assert figures["Saved against the baseline (<b>)"] == pytest.approx(6)
    assert any("has 1 late order" in label for label in figures if label)


def test_the_command_takes_the_plants_plan_and_lists_its_repairs(result, tmp_path):
    (saved := tmp_path / "week.json").write_bytes(result_to_json(result))
    (own := tmp_path / "ours.csv").write_text("order,machine,start\nB,Saw,0\nC,Saw,1")
    run = rhfsp("report", saved, "--out", tmp_path / "week.html", "--plant-plan", own)
    assert (run.returncode, run.stderr.count("repaired: ")) == (0, 2)
    assert "the plan in ours.csv, after 2 repairs" in Page((tmp_path / "week.html").read_bytes()).text
    assert "also an input" in rhfsp("report", saved.rename(tmp_path / "week"), "--out", tmp_path / "week").stderr
