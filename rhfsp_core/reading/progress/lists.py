"""A list of orders or of work in process that leaves the steps out, since the plan knows them."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.lots import lots_on
from rhfsp_core.model.problem import Job, Problem
from rhfsp_core.model.routes import materials_used
from rhfsp_core.reading.columns.column_questions import which_column
from rhfsp_core.reading.columns.headers import find_header
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.progress.sighting import Sighting, State
from rhfsp_core.reading.recognition.describing import described_table
from rhfsp_core.reading.recognition.matching import answer_on
from rhfsp_core.reading.recognition.material_lists import material_lists
from rhfsp_core.reading.sheets.declared import step_number
from rhfsp_core.workbook import vocabulary as known
from rhfsp_core.workbook.routes import as_one_order, on_route
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.dates import DATE_ORDER, evident_order
from rhfsp_core.workbook.values.moments import MomentReader
from rhfsp_core.workbook.values.names import KnownNames, folded, shown
from rhfsp_core.workbook.values.statuses import Standing, standing_of

_STATES: dict[Standing | None, State] = {
    **dict.fromkeys(("waiting", "held", "draft"), "waiting"),
    "done": "done",
    "running": "running",
    "pinned": "pinned",
    "planned": "planned",
}
_STEP_NAMES = "next step,current step,next operation,current operation,at step"
_FACTS = ("route", "quantity", "family", "release", "due", "lateness_weight", "batch_places")
_TELLING = {"step", "due", "quantity", "release"}
_MORE_NAMES = {
    "step": _STEP_NAMES,
    "status": "state,lot status,step status,operation status",
    "machine": "current machine",
    "start": "actual start,start time,started,track in",
    "end": "actual end,end time,expected end,finish,track out",
}
_LIST = known.Sheet(
    known.ORDER_LIST.name,
    "",
    (
        *(
            column._replace(
                synonyms=",".join(filter(None, [column.synonyms, _MORE_NAMES.get(column.name)])),
                required=column.name == "job",
            )
            for column in known.STATUS.columns
            if not column.advanced
        ),
        *(column._replace(required=False) for column in known.ORDERS.columns if column.name in _FACTS),
    ),
)


class Listed(NamedTuple):
    jobs: list[Job]
    sightings: list[Sighting]
    is_work_in_process: bool
    redivided: set[str]
    """The orders whose lots are all among `jobs`, since their route or their quantity has changed."""
    cancelled: set[str]


def is_list(problem: Problem, grid: Grid, report: Report) -> bool:
    """Orders on routes, and jobs with their steps, are for the usual reader."""
    if not any(cell is not None for row in grid.rows for cell in row):
        return False
    header = find_header(grid, _LIST, report.answers)
    own, as_jobs = header.columns.keys(), find_header(grid, known.JOBS, report.answers).columns
    stages = set(map(folded, problem.stages))
    has_steps = as_jobs.keys() & {"hours", "hours_per_unit"} or stages & set(map(folded, grid.rows[header.row]))
    if has_steps or header.missing or not own & _TELLING:
        return False
    if material_lists([grid], report.answers, partial(answer_on, answers=report.answers), materials_used(problem)):
        return False
    return "step" in own or not ("route" in own and problem.routes)


def gives_places(grid: Grid, report: Report) -> bool:
    return "step" in find_header(grid, _LIST, report.answers).columns


def read_list(problem: Problem, grid: Grid, hour_zero: int, report: Report) -> Listed:
    """Moments that are given as hours count from `hour_zero`, in seconds from now."""
    table = Table(grid, find_header(grid, _LIST, report.answers), report)
    dates = (row.cell(column) for row in table for column in ("release", "due", "start", "end"))
    order = report.answers.get(DATE_ORDER.key) or evident_order(dates)
    reader = _Reader(problem, MomentReader(problem.clock.moved(hour_zero), order))
    can_be_read = table.check_columns()
    report.tables.append(described_table(table, grid))
    if can_be_read and not table.columns.keys() & _TELLING and "step" not in table.header.waived:
        question = which_column(grid, table.header, _LIST.column("step"), may_be_none=True)
        what = "No column says where each job stands, or when it is due."
        report.fault(grid.where(table.header.row), what, "Say which column holds the job's step, if any.", question)
    for row in table if can_be_read else ():
        reader.read(row)
    if reader.strangers:
        names = ", ".join(map(shown, list(reader.strangers)[:10])) + " and more" * (len(reader.strangers) > 10)
        what = f"These are not in the plan, and the list does not give their steps, so they are left out: {names}."
        report.note(grid.title, what, "Enter each as a new order, or upload it with its steps or its route.")
    if not reader.jobs and not reader.cancelled and not report.faults:
        report.fault(grid.title, "None of its jobs is in the plan.", "Check that this is the right list.")
    report.raise_faults()
    return Listed(
        list(reader.jobs.values()),
        list(reader.sightings.values()),
        "step" in table.columns,
        reader.redivided,
        reader.cancelled,
    )


class _Reader:
    def __init__(self, problem: Problem, moments: MomentReader) -> None:
        self._moments, self._lots = moments, dict[str, list[Job]]()
        for job in problem.jobs:
            for name in {job.name, job.order}:
                self._lots.setdefault(folded(name), []).append(job)
        self.redivided: set[str] = set()
        self.cancelled: set[str] = set()
        self._hour_zero = problem.clock.seconds(moments.clock.origin)
        self._routes = {folded(route.name): route for route in problem.routes}
        self._machines = KnownNames(problem.machine_index, "machine", "Machines")
        self._stages = set(map(folded, problem.stages)) - set(map(folded, problem.machine_index))
        self.jobs: dict[str, Job] = {}
        self.sightings: dict[tuple[str, int], Sighting] = {}
        self.strangers: dict[str, None] = {}

    def read(self, row: Row) -> None:
        if not (name := row.name("job", required=True)):
            return
        known_lots = self._lots.get(folded(name), [])
        lots = [self.jobs.get(folded(lot.name), lot) for lot in known_lots]
        job = lots[0] if lots else self.jobs.get(folded(name))
        route = self._routes.get(folded(row.cell("route"))) or self._routes.get(folded(job and job.route))
        if job and route and (job.route or "").startswith(f"{route.name} ("):
            # The order is on a variant of the route that the list names, such as one with its mould.
            route = self._routes.get(folded(job.route), route)
        if not job and not route:
            self.strangers[name] = None
            return
        if row.cell("status") is not None and standing_of(row.cell("status")) == "cancelled":
            self._read_cancelled(row, lots)
            return
        facts = self._facts(row)
        lots = [replace(lot, **facts) for lot in lots or [job or Job(name, ())]]
        is_divided = folded(lots[0].name) != folded(name)
        order = as_one_order(lots) if is_divided else lots[0]
        quantity = row.number("quantity")
        if route and (route.name != order.route or quantity not in (None, order.quantity)):
            if quantity is None and order.quantity is None and any(route.hours_per_unit):
                row.fault("quantity", f"{shown(name)} has no quantity.", "Fill it in.")
            self.redivided |= {order.name}
            lots = lots_on(on_route(order, route, quantity or order.quantity), route)
        elif not route and quantity not in (None, order.quantity) and not self.jobs:
            row.table.report.note(row.where("quantity"), "Quantities are not used: these jobs have no time per unit.")
        self.jobs |= {folded(lot.name): lot for lot in lots}
        for lot in lots:
            self._read_place(row, lot)

    def _read_cancelled(self, row: Row, lots: list[Job]) -> None:
        if row.cell("step") is not None and any(len(lot.steps) > 1 for lot in lots):
            what = f"It is not clear whether {shown(lots[0].order)} is cancelled, or only this step."
            row.fault("status", what, "Leave its step empty to cancel the order, or upload the steps that remain.")
        self.cancelled |= {lot.name for lot in lots}

    def _facts(self, row: Row) -> dict[str, Any]:
        facts = {
            "family": row.name("family"),
            "release": self._moment(row, "release"),
            "due": self._moment(row, "due"),
            "lateness_weight": row.number("lateness_weight"),
            "batch_places": row.number("batch_places"),
        }
        return {name: value for name, value in facts.items() if value is not None}

    def _read_place(self, row: Row, job: Job) -> None:
        # An order that is completed as a whole has its last step behind it.
        is_finished = row.cell("step") is None and standing_of(row.cell("status")) == "done"
        step = job.steps[-1].number if is_finished else row.read("step", partial(step_number, row))
        if step is None:
            return
        machine = None if folded(row.cell("machine")) in self._stages else row.read("machine", self._machines.find)
        start, end = self._moment(row, "start"), self._moment(row, "end")
        state = row.read("status", _state) or ("next" if start is None or start > 0 or not machine else "running")
        numbers = [each.number for each in job.steps]
        if step not in numbers and not (state == "next" and step == numbers[-1] + 1):
            remedy = f"Its steps are numbered from {numbers[0]} to {numbers[-1]}."
            row.fault("step", f"Job {shown(job.name)} has no step {step}.", remedy)
        elif twin := self.sightings.get((job.name, step)):
            row.fault("step", f"Step {step} of {shown(job.name)} is also in {twin.where}.", "Keep one of the two.")
        else:
            self.sightings[job.name, step] = Sighting(row.where("step"), job.name, step, state, machine, start, end)

    def _moment(self, row: Row, column: str) -> int | None:
        seconds = row.moment(column, self._moments, end_of_day=column == "due")
        return None if seconds is None else self._hour_zero + seconds


def _state(cell: Cell) -> State:
    if (standing := standing_of(cell)) not in _STATES:
        remedy = "Use waiting, running, done, pinned, planned or cancelled."
        raise UnreadableError(f"{shown(cell)} is not a status.", remedy)
    return _STATES[standing]
