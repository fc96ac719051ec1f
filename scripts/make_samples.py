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


def moulder_routes() -> Rows:
    """Each part has its own mould, which is also what a changeover goes by. Resin is in kg per piece."""
    small, large = "Press 1; Press 2; Press 3", "Press 4; Press 5; Press 6"
    parts = {  # The mould, its presses, seconds per piece and resin.
        "Tub 5 l": ("Mould 11", large, 12, "PP white=0.16"),
        "Lid 5 l": ("Mould 12", small, 9, "PP white=0.04"),
        "Crate 20 l": ("Mould 21", large, 36, "HDPE grey=0.9"),
        "Seed tray": ("Mould 22", large, 18, "HDPE grey=0.25"),
        "Case base": ("Mould 31", large, 45, "ABS black=0.5"),
        "Case top": ("Mould 32", large, 36, "ABS black=0.4"),
        "Latch": ("Mould 33", small, 9, "ABS black=0.01"),
        "Bottle cap": ("Mould 41", small, 1.8, "PP white=0.004"),
        "Scoop": ("Mould 42", small, 4.5, "PP white=0.015"),
    }
    printed, rows = {"Lid 5 l", "Case top"}, Rows()
    for part, (mould, presses, seconds, resin) in parts.items():
        lots = 4 if part in printed else None
        makes = "Latches=1" if part == "Latch" else None
        rows.append([part, 10, "Moulding", 0.25, seconds / 3600, presses, mould, mould, mould, resin, makes, lots])
        if part in printed:
            rows.append([part, 20, "Printing", 0.5, 0.00125])
    rows.append(["Tool case", 10, "Assembly", 0.5, 0.01, *[None] * 4, "Latches=2"])
    rows.append(["Tub with lid", 10, "Assembly", 0.5, 0.00125])
    columns = "route step stage hours hours_per_unit machines recipe needs changeover_needs uses makes transfer_lots"
    return [columns.split(), *rows]


def moulder_week() -> Problem:
    monday = datetime(2027, 6, 7)
    orders = [  # Number, item, pieces, due day, customer, and the orders that it waits for.
        (4101, "Bottle cap", 24000, 1, "Dairy", None), (4102, "Crate 20 l", 1200, 1, "Brewery", None),
        (4103, "Tub 5 l", 3600, None, "Paint works", None), (4104, "Lid 5 l", 3600, None, "Paint works", None),
        (4105, "Tub with lid", 3600, 2, "Paint works", "WO4103; WO4104"),
        (4106, "Case base", 800, None, "Tool shop", None), (4107, "Case top", 800, None, "Tool shop", None),
        (4108, "Latch", 2400, None, "For stock", None), (4109, "Tool case", 800, 3, "Tool shop", "WO4106; WO4107"),
        (4110, "Seed tray", 2800, 2, "Nursery", None), (4111, "Scoop", 9600, 2, "Feed mill", None),
        (4112, "Crate 20 l", 1400, 4, "Brewery", None), (4113, "Bottle cap", 32000, 4, "Dairy", None),
        (4114, "Tub 5 l", 3000, None, "Bakery", None), (4115, "Lid 5 l", 3000, None, "Bakery", None),
        (4116, "Tub with lid", 3000, 4, "Bakery", "WO4114; WO4115"),
        (4117, "Case base", 500, None, "Garage", None), (4118, "Case top", 500, None, "Garage", None),
        (4119, "Tool case", 500, 4, "Garage", "WO4117; WO4118"),
        (4120, "Seed tray", 2000, 4, "Nursery", None), (4121, "Scoop", 8000, 4, "Feed mill", None),
    ]  # fmt: skip
    jobs: Rows = [
        [f"WO{number}", item, item, pieces, due and (monday + timedelta(days=due)).date(), parts, customer]
        for number, item, pieces, due, customer, parts in orders
    ]
    presses = [(28, 5), (30, 5), (19, 2), (78, 14), (84, 15), (56, 6)]
    sheets: dict[str, Rows] = {
        "Jobs": [["job", "route", "item", "quantity", "due", "after", "info: Customer"], *jobs],
        "Routes": moulder_routes(),
        "Machines": [
            ["machine", "stage", "power_kw", "idle_kw", "can_pause", "needs", "changeover_needs"],
            *([f"Press {n}", "Moulding", *kw, "yes", "Operator=0.5", "Setter"] for n, kw in enumerate(presses, 1)),
            ["Pad printer", "Printing", 4, 0.5, "yes", "Assembler"],
            ["Bench 1", "Assembly", 1, 0, "yes", "Assembler"],
            ["Bench 2", "Assembly", 1, 0, "yes", "Assembler"],
        ],
        "Changeovers": [["machine", "from_family", "to_family", "hours"], ["Moulding", "any", "any", 1.5]],
        "Crews": [
            ["name", "count", "days", "from", "to", "cost_per_hour", "cost_per_shift"],
            ["Operator", 2, "Mon-Fri", 6, 14],
            ["Operator", 2, "Mon-Fri", 14, 22],
            ["Operator", 3, "Mon-Fri", 22, 6, None, 70],
            ["Setter", 1, "Mon-Fri", 6, 14],
            ["Setter", 1, "Mon-Fri", 14, 22, 25, None],
            ["Assembler", 2, "Mon-Fri", 6, 14],
            ["Assembler", 1, "Mon-Fri", 14, 22],
        ],
        "Tooling": [["name", "count"], *([f"Mould {number}", 1] for number in (11, 12, 21, 22, 31, 32, 33, 41, 42))],
        "Absence": [["name", "from", "to"], ["Operator", monday + timedelta(hours=62), monday + timedelta(hours=70)]],
        "Upkeep": [
            ["name", "machine", "hours", "from", "to", "needs"],
            ["Oil change", "Press 4", 3, monday + timedelta(days=1), monday + timedelta(days=4), "Setter"],
            ["Guard check", "Press 2", 1, None, monday + timedelta(days=3), "Setter"],
        ],
        "Materials": [
            ["material", "quantity", "at"],
            ["PP white", 2000, None],
            ["HDPE grey", 2000, None],
            ["HDPE grey", 2000, monday + timedelta(days=2, hours=10)],
            ["ABS black", 800, None],
            ["ABS black", 500, monday + timedelta(days=1, hours=9)],
            ["Latches", 400, None],
        ],
        "Tariff": [
            ["name", "days", "from", "to", "price"],
            ["Night", None, 22, 6, 0.12],
            ["Day", None, 6, 22, 0.22],
            ["Peak", "Mon-Fri", 16, 19, 0.38],
        ],
        "Settings": [
            ["setting", "value"],
            ["start", monday + timedelta(hours=6)],
            ["timezone", "Europe/London"],
            ["currency", "GBP"],
            ["deadline", monday + timedelta(days=5, hours=6)],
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
        "moulder-week": (
            moulder_week(),
            (
                "A week at an injection moulder. An operator minds two presses, one setter changes the moulds, and kits"
                f" wait for their parts. Power is cheap at night, but a night shift costs a premium. {MADE_UP}"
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
