"""Write the workbooks of sample_data/ again: python scripts/make_samples.py"""

import math
from datetime import datetime, timedelta

import numpy as np

from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.report.template import problem_workbook
from rhfsp_core.studies.generator import generate_shop
from rhfsp_core.system.locations import samples_folder
from rhfsp_core.workbook.plain_form import Rows, plain_sheets

PAPER = "Geng, Ye, Dai and Liu, Complexity, 2020 (CC BY)"
MADE_UP = "This plant is made up. Its stages are real ones, but its machines, rules, orders and prices are invented."


def paper_example() -> Problem:
    hours = {
        "J1": (2, 2, 1, 0, 2, 1, 0, 1, 2),
        "J2": (1, 3, 0, 0, 2, 1, 0, 2, 1),
        "J3": (3, 1, 2, 2, 1, 0, 0, 0, 0),
        "J4": (2, 1, 1, 2, 0, 0, 3, 1, 0),
    }
    machines = [(stage, speed) for stage, count in (("S1", 3), ("S2", 2), ("S3", 2)) for speed in range(1, count + 1)]
    sheets: dict[str, Rows] = {
        "Jobs": [
            ["job", *(f"Pass {turn} S{stage}" for turn in (1, 2, 3) for stage in (1, 2, 3))],
            *([job, *times] for job, times in hours.items()),
        ],
        "Machines": [
            ["machine", "stage", "speed", "power_kw", "idle_kw"],
            *([f"M{number}", stage, speed, 10 * speed, 2] for number, (stage, speed) in enumerate(machines, 1)),
        ],
        "Tariff": plain_sheets(generate_shop(0))["Tariff"],
        "Settings": [["setting", "value"], ["currency", "CNY"]],
    }
    return read_plain(sheets, Report())


def wafer_line() -> Problem:
    generator = np.random.default_rng(7)
    layer = {"Deposition": 3.0, "Lithography": 2.0, "Etch": 2.0, "Implant": 1.5, "Metrology": 0.5}
    # Wafers cool after the furnace, and exposed resist does not keep.
    waits = {"Deposition": (0.5, None), "Etch": (None, 8)}
    jobs: Rows = [["job", "stage", "hours", "min_wait", "max_wait", "recipe"]]
    for lot in range(101, 113):
        for turn, (oxide, furnace_hours) in enumerate([("Pad oxide", 4), ("Gate oxide", 5), ("Anneal", 3)]):
            if turn == 2 and lot % 3 == 0:
                continue
            jobs.append([f"W{lot}", "Wet clean", 0.75, None, None, None])
            # A cleaned wafer grows an oxide of its own unless it is in the furnace soon.
            jobs.append([f"W{lot}", "Furnace", furnace_hours, None, 4, oxide])
            for stage in (stage for stage in layer if stage != "Implant" or turn < 2):
                hours = round(4 * layer[stage] * generator.uniform(0.7, 1.4)) / 4
                jobs.append([f"W{lot}", stage, hours, *waits.get(stage, (None, None)), None])
    machines: Rows = [
        ["machine", "stage", "speed", "power_kw", "idle_kw", "batch_capacity"],
        ["Wet bench", "Wet clean", 1, 28, 6, 2],
        ["Furnace 1", "Furnace", 1, 85, 20, 4],
        ["Furnace 2", "Furnace", 1, 70, 16, 3],
        ["CVD 1", "Deposition", 1, 62, 14],
        ["CVD 2", "Deposition", 1, 70, 15],
        ["CVD 3 (new)", "Deposition", 1.5, 78, 11],
        ["Stepper", "Lithography", 1, 45, 12],
        ["Scanner", "Lithography", 2, 115, 22],
        ["Etcher 1", "Etch", 1, 55, 10],
        ["Etcher 2", "Etch", 1.25, 60, 10],
        ["Implanter", "Implant", 1, 120, 18],
        ["CD-SEM", "Metrology", 1, 6, 2],
    ]
    tariff: Rows = [
        ["name", "from", "to", "price"],
        ["Night", 22, 7, 0.11],
        ["Day", 7, 16, 0.19],
        ["Peak", 16, 20, 0.32],
        ["Day", 20, 22, 0.19],
    ]
    return read_plain(
        {"Jobs": jobs, "Machines": machines, "Tariff": tariff, "Settings": [["setting", "value"], ["currency", "EUR"]]},
        Report(),
    )


def pcb_routes() -> Rows:
    """Hours per order and per panel, the machines, the least and longest wait before the step, and its recipe."""
    image = [("Imaging", 0.25, 0.0125, None, None, None, None), ("Etching", 0.25, 0.01, None, None, 12, None)]

    def press(recipe: str) -> list[tuple]:
        """Etched inner layers take up moisture. Orders of any colour share a press if their recipe is the same."""
        return [("Lamination", 3.0, 0, None, None, 24, recipe)]

    def holes(cooling: float | None) -> list[tuple]:
        return [("Drilling", 0.5, 0.025, None, cooling, None, None), ("Plating", 1.0, 0.0125, None, None, 12, None)]

    microvias = [
        ("Drilling", 0.5, 0.0125, "Laser drill", 1, None, None),
        ("Plating", 1.5, 0, "Plating line 1=2; Plating line 2=1.25", None, 12, None),
    ]
    finish = [("Solder mask", 0.5, 0.0125, *[None] * 4), ("Electrical test", 0.25, 0.0125, *[None] * 4)]
    routes = {
        "2-layer": holes(None) + image + finish,
        "4-layer": image + press("Core") + holes(1) + image + finish,
        "6-layer HDI": image + press("Core") + holes(1) + image + press("Build-up") + microvias + image + finish,
    }
    rows: Rows = [[name, 10 * number, *step] for name, steps in routes.items() for number, step in enumerate(steps, 1)]
    return [["route", "step", "stage", "hours", "hours_per_unit", "machines", "min_wait", "max_wait", "recipe"], *rows]


def pcb_plant_week() -> Problem:
    monday = datetime(2027, 5, 3)
    orders = [  # Route, panels, solder mask colour, release (hours into the week) and due day.
        ("2-layer", 120, "Green", 0, 1), ("4-layer", 120, "Green", 0, 1), ("6-layer HDI", 80, "Black", 0, 2),
        ("4-layer", 200, "Blue", 0, 2), ("2-layer", 160, "Blue", 0, 2), ("4-layer", 120, "Green", 0, 4),
        ("6-layer HDI", 120, "Green", 0, 4), ("2-layer", 240, "Green", 0, 4), ("4-layer", 160, "Black", 14, 4),
        ("4-layer", 80, "Blue", 14, 5), ("6-layer HDI", 120, "Green", 30, 7), ("2-layer", 160, "Black", 30, 7),
        ("4-layer", 120, "Green", 30, 7), ("2-layer", 200, "Green", 54, 7),
    ]  # fmt: skip
    jobs: Rows = [
        [
            f"A{number}",
            route,
            panels,
            colour,
            monday + timedelta(hours=release) if release else None,
            (monday + timedelta(days=due)).date(),
            panels,
        ]
        for number, (route, panels, colour, release, due) in enumerate(orders, 11)
    ]

    def spot_price(hour: int) -> float:
        """Morning and evening peaks, and a solar dip that deepens day by day."""
        peaks = sum(height * math.exp(-(((hour % 24 - at) / 2) ** 2)) for at, height in ((7.5, 0.09), (19, 0.16)))
        return round(0.14 + peaks - (0.05 + 0.055 * (hour // 24)) * math.exp(-(((hour % 24 - 13) / 2.5) ** 2)), 3)

    sheets: dict[str, Rows] = {
        "Jobs": [["job", "route", "quantity", "family", "release", "due", "batch_places"], *jobs],
        "Routes": pcb_routes(),
        "Machines": [
            ["machine", "stage", "speed", "power_kw", "idle_kw", "can_pause", "batch_capacity"],
            ["Direct imager", "Imaging", 1.25, 18, 3, "yes"],
            ["Film exposer", "Imaging", 1, 24, 2, "yes"],
            ["Etch line", "Etching", 1, 55, 8, "no"],
            ["Press 1", "Lamination", 1, 140, 9, "no", 320],
            ["Press 2", "Lamination", 1.2, 135, 7, "no", 240],
            ["CNC drill", "Drilling", 1, 32, 3, "yes"],
            ["Laser drill", "Drilling", 1.25, 58, 5, "yes"],
            ["Plating line 1", "Plating", 1, 95, 10, "no"],
            ["Plating line 2", "Plating", 1.25, 130, 12, "no"],
            ["Mask coater", "Solder mask", 1, 48, 5, "no"],
            ["Flying probe", "Electrical test", 1, 4, 1, "yes"],
        ],
        "Tariff": [
            ["name", "days", "season", "from", "to", "price"],
            ["Night", None, None, 22, 6, 0.13],
            ["Day", "Mon-Fri", None, 6, 17, 0.21],
            ["Peak", "Mon-Fri", None, 17, 22, 0.31],
            ["Weekend", "Sat, Sun, holiday", None, 6, 22, 0.15],
            ["Solar hours", None, "1 May - 15 Sep", 11, 15, 0.09],
        ],
        "Prices": [["from", "price"], *([monday + timedelta(hours=hour), spot_price(hour)] for hour in range(72))],
        "Shifts": [
            ["machine", "days", "from", "to"],
            ["all", "Mon-Fri", 6, 22],
            ["all", "Sat", 6, 14],
            *([stage, "Mon-Fri", 22, 6] for stage in ("Lamination", "Drilling", "Plating")),
            ["Lamination", "holiday", 6, 18],
        ],
        "Downtime": [
            ["machine", "from", "to"],
            ["Plating line 2", monday + timedelta(hours=32), monday + timedelta(hours=40)],
        ],
        "Changeovers": [
            ["machine", "from_family", "to_family", "hours"],
            ["Solder mask", "any", "any", 0.5],
            ["Solder mask", "Black", "any", 1],
        ],
        "Site": [
            ["days", "from", "to", "other_kw", "solar_kw"],
            [None, 0, 24, 30, None],
            ["Mon-Fri", 6, 18, 40, None],
            *(
                [None, 7 + hour, 8 + hour, None, round(160 * math.sin(math.pi * (hour + 0.5) / 12))]
                for hour in range(12)
            ),
        ],
        "Demand": [["name", "price_per_kw", "per", "above_kw", "share"], ["Monthly peak", 12, "month", 350, 0.25]],
        "Settings": [
            ["setting", "value"],
            ["start", monday + timedelta(hours=6)],
            ["timezone", "Europe/Berlin"],
            ["currency", "EUR"],
            ["deadline", monday + timedelta(days=7, hours=22)],
            ["holidays", "2027-05-06"],
            ["feed_in_price", 0.06],
        ],
    }
    return read_plain(sheets, Report())


if __name__ == "__main__":
    for name, (problem, about) in {
        "pcb-plant-week": (
            pcb_plant_week(),
            (
                "A week in a PCB plant, with a holiday on Thursday. Hourly prices cover three days; then the tariff"
                f" applies. The presses run batches, the roof has solar, and the peak is charged for. {MADE_UP}"
            ),
        ),
        "wafer-line": (
            wafer_line(),
            f"A wafer line that runs around the clock, with furnace batches and queue-time limits. {MADE_UP}",
        ),
        "paper-example": (paper_example(), f"Tables 1 and 2 and the tariff of {PAPER}."),
        "paper-table-3": (
            generate_shop(4, jobs=16, stages=6),
            f"A made-up shop, generated within the ranges of Table 3 of {PAPER}.",
        ),
    }.items():
        (samples_folder() / f"{name}.xlsx").write_bytes(problem_workbook(problem, about))
