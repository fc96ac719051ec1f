from playwright.sync_api import expect

from rhfsp_core import read_problem
from tests.shops import ONE_STEP


def csv_files(folder, **texts):
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return [folder / f"{name}.csv" for name in texts]


def test_a_failed_upload_lists_its_faults_and_keeps_the_data(planner, tmp_path):
    planner.press("The paper's example")
    planner.sees("4 jobs, 24 operations")
    planner.upload(*csv_files(tmp_path, **ONE_STEP | {"jobs": "job,stage,hours\nA,Cutt,1\nB,Cut,-2"}))
    for text in (
        "2 things to mend",
        "jobs.csv, cell B2",
        "Did you mean 'Cut'?",
        "jobs.csv, cell C3",
        "4 jobs, 24 operations",
    ):
        planner.sees(text)


def test_questions_are_answered_on_the_page_and_prices_are_shown_first(planner, tmp_path):
    prices = "Time,North,South\n" + "".join(f"2027-01-14 {hour}:00,{50 + hour},70\n" for hour in range(24))
    files = {
        "jobs": "job,stage,Aufwand\nA,Cut,1",
        "machines": ONE_STEP["machines"],
        "download": prices,
        "settings": "start,2027-01-14 00:00",
    }
    planner.upload(*csv_files(tmp_path, **files))
    planner.choose("Which column of jobs.csv", "C: Aufwand")
    planner.choose("Which column holds your price", "North")
    planner.choose("What are the prices per", "MWh")
    planner.sees("These are the dated prices as understood")
    expect(planner.button("Next: optimise")).to_have_count(0)
    planner.page.get_by_text("How the files were read").click()
    planner.pick("download.csv")
    expect(planner.page.get_by_role("combobox", name="Which column holds your price")).to_have_value("North")
    planner.choose("Does each time mark the start or the end", "end")
    planner.press("Use this data")
    price = read_problem(planner.download("Download this data", tmp_path / "data.xlsx")).prices[3]
    assert (price.end, price.price) == (3 * 3600, 0.053)


def test_a_missing_start_is_asked_for(planner, tmp_path):
    planner.upload(*csv_files(tmp_path, **ONE_STEP, shifts="machine,days,from,to\nSaw,Mon-Fri,6,14"))
    planner.press("Use this start")
    planner.sees("The plan starts")


def test_an_edit_is_checked_used_and_downloaded(planner, tmp_path):
    def type_hours(text):
        grid = planner.page.get_by_test_id("stDataFrame")
        grid.scroll_into_view_if_needed()
        planner.settle()
        grid.click(position={"x": grid.bounding_box()["width"] * 0.5, "y": 52})
        expect(grid.locator('td[aria-selected="true"]')).to_be_focused()
        planner.page.keyboard.press("Enter")
        planner.page.locator("#portal input").fill(text)
        # The grid takes the typed value with its next drawing.
        planner.page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        planner.page.keyboard.press("Enter")

    planner.upload(planner.download("Download the template", tmp_path / "template.xlsx"))
    planner.sees("2 jobs, 7 operations")
    type_hours("99999")
    planner.sees("sheet Jobs, cell D2")
    type_hours("4")
    expect(planner.page.get_by_text("to mend")).to_have_count(0)
    planner.settle()
    assert read_problem(planner.download("Download this data", tmp_path / "data.xlsx")).jobs[0].steps[0].hours == 4


def test_names_stay_text_on_the_page(planner, tmp_path):
    name = "<b>x</b> *y* [z](http://a.example) $1$ :red[r]"
    files = csv_files(tmp_path, **ONE_STEP | {"jobs": f"job,stage,hours,due\n{name},Cut,9,1"})
    planner.upload(*files)
    planner.start_search(seconds=1)
    planner.wait_for_results()
    warning = planner.page.get_by_test_id("stMarkdown").filter(has_text="1 job late")
    assert f"{name} by 8.0 h" in warning.inner_text().replace("\u2060", "")
    expect(warning.get_by_role("link")).to_have_count(0)
    expect(planner.page.locator(".st-key-gantt .bartext").first).to_have_text(name)
