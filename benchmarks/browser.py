"""How quickly the dashboard answers, measured in Chromium, on a large and on a huge shop."""

import argparse
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from benchmarks.report import hardware, print_table
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.search.warm_up import warm_up
from rhfsp_core.studies.generator import generate_shop
from tests.browser.driver import Planner, Server, chromium

# Resolves once the Gantt chart has been drawn again and the browser has painted it.
_AWAIT_REDRAW = """() => {
    const bars = () => [...document.querySelectorAll(".st-key-gantt .trace path")].slice(0, 400);
    const drawing = () => bars().map(bar => bar.getAttribute("d") + bar.style.fill).join();
    const before = drawing();
    document.addEventListener("pointerup", () => window.clickedAt = performance.now(), true);
    window.redrawn = new Promise((resolve, reject) => {
        setTimeout(() => reject(new Error("The Gantt chart did not change.")), 20000);
        const finish = () => setTimeout(() => resolve(performance.now() - window.clickedAt));
        const check = () => drawing() && drawing() !== before ? finish() : requestAnimationFrame(check);
        check();
    });
}"""


def seconds_until_redrawn(planner: Planner, action: Callable[[], None]) -> float:
    planner.page.evaluate(_AWAIT_REDRAW)
    action()
    seconds = planner.page.evaluate("window.redrawn") / 1000
    planner.settle()
    return seconds


def timed(*actions: Callable[[], object]) -> float:
    began = time.perf_counter()
    for action in actions:
        action()
    return time.perf_counter() - began


def trace_third_job(planner: Planner) -> None:
    planner.page.get_by_role("combobox", name="Trace a job").click()
    planner.page.get_by_role("option").nth(2).click()


def measure(planner: Planner, book: Path) -> list[str]:
    planner.sees("Your own files")
    upload = timed(lambda: planner.upload(book), lambda: planner.sees("Load per stage"))
    planner.start_search(seconds=20)
    first_plan = timed(lambda: planner.sees(re.compile(r"[1-9]\d* plans? so far")))
    planner.wait_for_results()
    planner.page.wait_for_timeout(5000)
    front = planner.front()
    planner.sees(f"plan {planner.click_point(front[-1])['number']} of")
    planner.settle()
    clicks = [
        seconds_until_redrawn(planner, lambda p=point: planner.click_point(p)) for point in (front[0], front[-1]) * 3
    ]
    trace = seconds_until_redrawn(planner, lambda: trace_third_job(planner))
    export = timed(lambda: planner.download("Export to Excel", book.with_name("plan.xlsx")))
    return [f"{seconds:.1f}" for seconds in (upload, first_plan, median(clicks), trace, export)]


def rows(books: list[Path], folder: Path) -> Iterator[list[str]]:
    with Server(folder / "home") as server, chromium() as browser:
        for book in books:
            (copy := folder / "book.xlsx").write_bytes(book.read_bytes())
            planner = Planner(browser, server.url)
            yield [book.stem, *measure(planner, copy)]
            planner.page.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", nargs="*", type=Path, help="default: generated shops of 100 and 1,000 jobs")
    chosen = parser.parse_args().books
    warm_up()
    with tempfile.TemporaryDirectory() as temporary:
        for jobs, machines in () if chosen else ((100, (3, 5)), (1000, (10, 14))):
            shop = generate_shop(108, jobs, 8, 3, machines, unequal_energy=True)
            chosen.append(Path(temporary, f"{len(shop.operations):,} operations, {len(shop.machines)} machines.xlsx"))
            chosen[-1].write_bytes(problem_workbook(shop))
        header = ["Shop", "Upload", "First plan", "Click on the front", "Trace a job", "Export"]
        print_table(f"Seconds, on {hardware()}", header, rows(chosen, Path(temporary)))
