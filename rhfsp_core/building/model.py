"""`Model` takes a shop call by call, and hands it to the reader as the sheets of a workbook."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, time, timedelta
from typing import Any

from rhfsp_core.building.cells import cell_for
from rhfsp_core.building.sheets import Entries, Entry, FilledSheets, entries
from rhfsp_core.model.errors import Fault, InputError, UnreadableError
from rhfsp_core.model.problem import Job, Problem, StepName
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.replacing_sheets import read_plain
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.values.names import folded, name_of, shown
from rhfsp_core.workbook.vocabulary import Column, Sheet

Hours = float | timedelta | str
Moment = float | timedelta | date | str
"""Hours since the start, or a date and time on the plant's clock."""
ClockTime = float | time | str

_OF_A_STEP = [column for column in known.JOBS.readable if column.record is not Job]
_PER_PIECE = ("hours_per_unit", "units_per_hour")


class Model:
    """A shop and its orders, built without files.

    Each `add_` method adds a row to a sheet of the workbook, and takes that sheet's optional columns as keywords, with
    `start` and `end` for `from` and `to`. Where a cell lists names, a list or a dictionary may be given. The keywords
    of `Model` itself are the settings. Rows may be added in any order. An unknown keyword raises TypeError at once,
    and `problem` checks the rest.
    """

    def __init__(self, **settings: Any) -> None:
        self._rows: defaultdict[Sheet, list[Entries]] = defaultdict(list)
        self._calls: Counter[str] = Counter()
        self._jobs: dict[str, Entries] = {}
        self._steps: defaultdict[str, list[Entries]] = defaultdict(list)
        self._route_steps: defaultdict[str, list[Entries]] = defaultdict(list)
        for name, entry in entries("Model", known.SETTING_ROWS, settings).items():
            self._rows[known.SETTINGS].append({"setting": entry._replace(cell=name), "value": entry})

    def add_machine(self, name: str, stage: str | None = None, *, power_kw: float, **columns: Any) -> str:
        """Add a machine, and return its name. Without a stage, it is a stage of its own."""
        values = {"machine": name, "stage": name if stage is None else stage, "power_kw": power_kw, "speed": 1}
        self._add("add_machine", known.MACHINES, values | columns)
        return name

    def add_job(
        self, name: str, *, item: str | None = None, details: Mapping[str, Any] | None = None, **columns: Any
    ) -> str:
        """Add an order, and return its name. It takes a `route` and a `quantity`, or else its steps from `add_step`.

        `item` and `details`, such as {"Customer": "Acme"}, only travel with the order.

        Raises InputError if the name is empty or taken.
        """
        call = self._call("add_job", name)
        row, key = entries(call, known.ORDERS.readable, {"job": name} | columns), _key(call, name)
        if key in self._jobs:
            what = f"Job {shown(name)} is also in {self._jobs[key]['job'].call}."
            raise InputError.at(call, what, "Give each job its own name.")
        for header, value in ({"item": item} | dict(details or {})).items():
            row[f"{known.INFO} {header}"] = Entry(cell_for(value), call, "details")
        self._jobs[key] = row
        return name

    def add_step(self, job: str, stage: str | None = None, hours: Hours | None = None, **columns: Any) -> StepName:
        """Add a job's next step, and return what names it in `after` and `add_status`.

        Steps are numbered from 1, unless `step` is given. `machines={"A": 2.5}` may stand in for stage and hours.
        """
        call = self._call("add_step", job)
        steps = self._steps[_key(call, job)]
        values: dict[str, Any] = {"stage": stage, "hours": hours, "step": _next_number(steps)} | columns
        steps.append({"job": Entry(cell_for(job), call, "job")} | entries(call, _OF_A_STEP, values))
        return StepName(job, values["step"])

    def add_route_step(self, route: str, stage: str | None = None, hours: Hours | None = None, **columns: Any) -> str:
        """Add a route's next step, and return the route's name. Its `uses` and `makes` are per piece."""
        steps = self._route_steps[_key("add_route_step", route)]
        values = {"route": route, "stage": stage, "hours": hours, "step": _next_number(steps)}
        self._add("add_route_step", known.ROUTES, values | columns)
        steps.append(self._rows[known.ROUTES][-1])
        return route

    def add_tariff(self, start: ClockTime, end: ClockTime, price: float, **columns: Any) -> None:
        """Add a price per kWh that repeats. Together, these must cover every hour once."""
        self._add("add_tariff", known.TARIFF, {"start": start, "end": end, "price": price} | columns)

    def add_price(self, start: Moment, end: Moment | None, price: float, **columns: Any) -> None:
        """Add a dated price per kWh, which wins over the tariff. Without an end, it holds until the next."""
        self._add("add_price", known.PRICES, {"start": start, "end": end, "price": price} | columns)

    def add_carbon(self, start: Moment, end: Moment | None, carbon: float) -> None:
        """Add the grid's kg of CO₂ per kWh between two moments, which wins over the tariff's."""
        self._add("add_carbon", known.CARBON, {"start": start, "end": end, "carbon": carbon})

    def add_shift(self, machine: str, start: ClockTime, end: ClockTime, **columns: Any) -> None:
        """Add hours in which a machine, a stage or "all" is open. A machine without any is always open."""
        self._add("add_shift", known.SHIFTS, {"machine": machine, "start": start, "end": end} | columns)

    def add_downtime(self, machine: str, start: Moment, end: Moment) -> None:
        """Close a machine, a stage or "all" between two moments."""
        self._add("add_downtime", known.DOWNTIME, {"machine": machine, "start": start, "end": end})

    def add_changeover(self, machine: str, from_family: str, to_family: str, hours: Hours) -> None:
        """Add the time that a machine, a stage or "all" needs between two families. Either may be "any"."""
        values = {"machine": machine, "from_family": from_family, "to_family": to_family, "hours": hours}
        self._add("add_changeover", known.CHANGEOVERS, values)

    def add_crew(self, name: str, count: float, **columns: Any) -> str:
        """Add people who are there, or can be called in at a cost, and return their name. Rows of one name add up."""
        self._add("add_crew", known.CREWS, {"name": name, "count": count} | columns)
        return name

    def add_tool(self, name: str, count: float = 1) -> str:
        """Add a mould, a fixture or the like, and return its name."""
        self._add("add_tool", known.TOOLING, {"name": name, "count": count})
        return name

    def add_absence(self, name: str, start: Moment, end: Moment, count: float = 1) -> None:
        """Take so many of a crew or a tool away between two moments."""
        self._add("add_absence", known.ABSENCE, {"name": name, "start": start, "end": end, "count": count})

    def add_upkeep(self, name: str, machine: str, hours: Hours, *, end: Moment, **columns: Any) -> None:
        """Add maintenance that the plan may place anywhere between `start` (by default hour 0) and `end`."""
        self._add("add_upkeep", known.UPKEEP, {"name": name, "machine": machine, "hours": hours, "end": end} | columns)

    def add_material(self, material: str, quantity: float, at: Moment | None = None) -> str:
        """Add stock, or a delivery at a moment, and return the material's name."""
        self._add("add_material", known.MATERIALS, {"material": material, "quantity": quantity, "at": at})
        return material

    def add_status(self, step: tuple[str, int | None], status: str, **columns: Any) -> None:
        """Say that a step, given as its job and its number, is done, running, pinned or planned."""
        self._add("add_status", known.STATUS, {"job": step[0], "step": step[1], "status": status} | columns)

    def add_site(self, **columns: Any) -> None:
        """Add `other_kw`, `solar_kw` or `limit_kw` that repeat. Without `start` and `end`, they hold all day."""
        self._add("add_site", known.SITE, columns)

    def add_forecast(self, start: Moment, end: Moment, **columns: Any) -> None:
        """Add `other_kw`, `solar_kw` or `limit_kw` between two moments."""
        self._add("add_forecast", known.FORECAST, {"start": start, "end": end} | columns)

    def add_demand(self, name: str, price_per_kw: float, **columns: Any) -> None:
        """Add a charge for the highest load of a billing period. Rows of one name are one charge."""
        self._add("add_demand", known.DEMAND, {"name": name, "price_per_kw": price_per_kw} | columns)

    def problem(self) -> Problem:
        """Check all that has been added, as a workbook would be checked, and return the problem to solve.

        Raises InputError with every fault found, each at the call that caused it. What was assumed comes as warnings.
        """
        if faults := list(self._jobs_without_steps()):
            raise InputError(faults)
        sheets, report = FilledSheets(self._rows | self._job_rows()), Report()
        try:
            problem = read_plain(sheets.plain(), report)
        except InputError as error:
            raise InputError(map(sheets.at_calls, error.faults)) from None
        for note in report.notes:
            warnings.warn(str(sheets.at_calls(note)), stacklevel=2)
        return problem

    def _add(self, method: str, sheet: Sheet, values: dict[str, Any]) -> None:
        call = self._call(method, next(iter(values.values()), None))
        self._rows[sheet].append(entries(call, sheet.readable, values))

    def _call(self, method: str, first: object) -> str:
        self._calls[method] += 1
        return f"call {self._calls[method]} of {method}" + (f"({shown(first)})" if isinstance(first, str) else "")

    def _jobs_without_steps(self) -> Iterable[Fault]:
        for key, (step, *_) in ((key, steps) for key, steps in self._steps.items() if steps):
            if key not in self._jobs:
                yield Fault(step["job"].call, f"{shown(step['job'].cell)} is not a job.", "Add it with add_job.")
        has_routes = any(_has(job, "route") for job in self._jobs.values())
        for key, job in self._jobs.items():
            call, name = job["job"].call, shown(job["job"].cell)
            if not self._steps[key] and not _has(job, "route"):
                yield Fault(call, f"Job {name} has no steps.", "Add them with add_step, or give it a route.")
            elif self._steps[key] and has_routes:
                what = f"Job {name} has steps of its own, but jobs take routes in this model."
                yield Fault(call, what, "Give every job a route, or none.")

    def _job_rows(self) -> dict[Sheet, list[Entries]]:
        if not any(self._steps.values()):
            return {known.ORDERS: list(self._jobs.values())}
        is_per_piece = any(_has(step, name) for steps in self._steps.values() for step in steps for name in _PER_PIECE)
        rows = []
        for key, job in self._jobs.items():
            facts = {name: entry for name, entry in job.items() if entry.cell is not None}
            if "quantity" in facts and not is_per_piece:
                facts[known.INFO_QUANTITY.name] = facts.pop("quantity")
            rows += _spread_over(self._steps[key], facts)
        return {known.JOBS: rows}


def _spread_over(steps: list[Entries], job: Entries) -> list[Entries]:
    """As on an order's row: a step's rule holds for each step, `makes` for the last, and all else for the first."""
    rules = {column.name for column in known.STEP_RULES}
    homes = {name: len(steps) - 1 if name == "makes" else 0 for name in job if name not in rules}
    rows = []
    for place, step in enumerate(steps):
        row = {name: entry for name, entry in job.items() if homes.get(name, place) == place}
        for name, entry in step.items():
            if name in row and name != "job" and entry.cell is not None and _is_list(known.JOBS.column(name)):
                entry = entry._replace(cell=f"{row[name].cell}; {entry.cell}")
            row[name] = row[name] if name in row and entry.cell is None else entry
        rows.append(row)
    return rows


def _is_list(column: Column) -> bool:
    return column.kind in (known.Kind.NEEDS, known.Kind.MATERIALS, known.Kind.STEP_NAMES)


def _has(row: Entries, column: str) -> bool:
    return column in row and row[column].cell is not None


def _next_number(steps: list[Entries]) -> int:
    last = str(steps[-1]["step"].cell) if steps else "0"
    return int(last) + 1 if last.isdecimal() else len(steps) + 1


def _key(call: str, name: str) -> str:
    """In a workbook, a row without a name would go on with the job or route above it."""
    try:
        return folded(name_of(cell_for(name)))
    except UnreadableError as error:
        raise InputError.at(call, error.what, error.remedy) from None
