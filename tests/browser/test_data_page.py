from playwright.sync_api import expect

from rhfsp_core import read_problem
from rhfsp_core.model.problem import DemandRow
from tests.shops import ONE_STEP, csv_files


def open_cell(planner, across, text):
    """In the first row of the table, at this share of its width."""
    grid = planner.page.get_by_test_id("stDataFrame")
    grid.scroll_into_view_if_needed()
    planner.settle()
    grid.click(position={"x": grid.bounding_box()["width"] * across, "y": 52})
    expect(grid.locator('td[aria-selected="true"]')).to_be_focused()
    planner.page.keyboard.press("Enter")
    planner.page.locator("#portal textarea").fill(text)
    # The grid takes the typed value with its next drawing.
    planner.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def test_what_is_still_being_typed_is_in_the_download_and_the_search(planner, tmp_path):
    planner.upload(planner.download("Download the template", tmp_path / "template.xlsx"))
    planner.sees("2 jobs, 7 operations")
    open_cell(planner, 0.5, "99999")
    planner.page.keyboard.press("Enter")
    planner.sees("sheet Jobs, cell D2")
    open_cell(planner, 0.5, "2,5")
    assert read_problem(planner.download("Download this data", tmp_path / "cell.xlsx")).jobs[0].steps[0].hours == 2.5

    planner.page.get_by_label("Price per kW").fill("12,5")
    # Leaving the first field reruns the page while the second is being typed into.
    planner.page.get_by_label("Peak so far (kW)").press_sequentially("480", delay=300)
    problem = read_problem(planner.download("Download this data", tmp_path / "fields.xlsx"))
    assert problem.demand == (DemandRow("Demand charge", 12.5, above_kw=480, later_above_kw=0),)

    open_cell(planner, 0.5, "90 min")
    planner.press("Next: optimise")
    planner.sees("Fine tuning")
    planner.go("Data")
    assert read_problem(planner.download("Download this data", tmp_path / "next.xlsx")).jobs[0].steps[0].hours == 1.5


def test_names_stay_text_on_the_page(planner, tmp_path):
    name = "<b>x</b> *y* [z](http://a.example) $1$ :red[r]"
    files = csv_files(tmp_path, **ONE_STEP | {"jobs": f"Order,Work centre,Duration (h),Due (h)\n{name},Cut,9,1"})
    planner.upload(*files)
    planner.sees("Such as")
    planner.settle()
    # The mapping screen must not push the way on out of sight.
    assert planner.button("Next: optimise").bounding_box()["y"] < planner.page.viewport_size["height"]
    planner.start_search(seconds=1)
    planner.wait_for_results()
    warning = planner.page.get_by_test_id("stMarkdown").filter(has_text="1 job late")
    assert f"{name} by 8.0 h" in warning.inner_text().replace("\u2060", "")
    expect(warning.get_by_role("link")).to_have_count(0)
    expect(planner.page.locator(".st-key-gantt .bartext").first).to_have_text(name)
