"""Columns that name an order's parent, or the predecessors of an order or a step, as `after`."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from rhfsp_core.model.errors import UnreadableError
from rhfsp_core.model.problem import Job, StepName
from rhfsp_core.reading.columns.column_questions import unused_columns, what_it_holds
from rhfsp_core.reading.columns.headers import BLANKS, STEP_NAME
from rhfsp_core.reading.columns.labels import label_of
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.erp.work import Work, has_a_row_per_step
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lists import step_names_in
from rhfsp_core.workbook.values.names import KnownNames, first_few, folded, plain_text, shown, words_of
from rhfsp_core.workbook.vocabulary.of_erp import PARENT, PREDECESSORS

_NOTHING = {"", "none", "n a", "na", "0", "start"}
_JOB_AND_STEP = re.compile(r"(.+?)\s*(?:[-/.:_#]|\s)\s*(?:op\.?\s*)?(\d{1,9})", re.IGNORECASE)
_WITH_A_LAG = re.compile(r".*\d\s*(?:(?:SS|FF|SF|AA|EE)\b|(?:FS|EA)\s*[+-]).*")


def add_assemblies(work: Work, tables: Sequence[Table], closed: Collection[str]) -> None:
    """`closed` are the orders that their rows say are done or cancelled. Nothing waits for them."""
    tables = [table for table in tables if table.columns.keys() & {PARENT.name, PREDECESSORS.name}]
    if not tables:
        return
    links = _Links(work, closed, tables[0].report.other_jobs or ())
    for table in tables:
        for column in (column for column in (PARENT.name, PREDECESSORS.name) if column in table.columns):
            links.read(table, column)
    work.jobs = tuple(map(links.added_to, work.jobs))


class _Links:
    def __init__(self, work: Work, closed: Collection[str], others: Collection[str]) -> None:
        """`others` are the jobs of a plan that these files are read beside."""
        self._work, self._closed = work, {*map(folded, closed)}
        self._names = KnownNames((*others, *(job.order for job in work.jobs)), "job", "Jobs")
        self._orders = {job.order: job for job in work.jobs}
        self._after: defaultdict[StepName, list[StepName]] = defaultdict(list)
        """By order and step."""
        self._strangers: list[str] = []
        self._ids: dict[str, StepName] = {}

    def added_to(self, job: Job) -> Job:
        more = (self._after.get(StepName(job.order, step.number), ()) for step in job.steps)
        pairs = zip(job.steps, more, strict=True)
        return replace(job, steps=tuple(replace(s, after=tuple(dict.fromkeys((*s.after, *m)))) for s, m in pairs))

    def read(self, table: Table, column: str) -> None:
        self._strangers, is_by_step = [], has_a_row_per_step(table)
        self._ids = self._operation_ids(table) if is_by_step and column == PREDECESSORS.name else {}
        for job in self._orders.values():
            for step in job.steps if is_by_step else job.steps[:1]:
                rows = (row for row in self._work.rows[job.name, step.number] if row.table is table)
                for row in (row for row in rows if row.cell(column) not in BLANKS):
                    if column == PARENT.name:
                        self._add_parents(job, row.cell(column))
                    else:
                        self._add_predecessors(job, step.number, row, is_by_step)
        index = table.columns[column]
        where, title = table.grid.where(table.header.row, index), shown(table.grid.cell(table.header.row, index))
        if strangers := list(dict.fromkeys(self._strangers)):
            what = f"{len(strangers):,} under {title} are not in this plan: {'; '.join(first_few(strangers))}."
            remedy = "They hold nothing back. If they are still to be made, add them or correct their names."
            table.report.note(where, what, remedy, what_it_holds(table.grid, table.header, index))

    def _add_parents(self, job: Job, cell: Cell) -> None:
        for text in self._parts(cell):
            parent = self._names.get(text)
            if parent and parent in self._orders and parent != job.order:
                self._after[StepName(parent, self._orders[parent].steps[0].number)].append(StepName(job.order))
            elif parent not in self._orders and folded(text) not in self._closed:
                self._strangers.append(text)

    def _add_predecessors(self, job: Job, number: int, row: Row, is_by_step: bool) -> None:
        for text in self._parts(row.cell(PREDECESSORS.name)):
            found = self._ids.get(folded(text)) or (is_by_step and _own_step(job, text)) or self._named(text)
            index = row.table.columns[PREDECESSORS.name]
            if found and found.job != job.order:
                self._after[StepName(job.order, number)].append(found)
            elif found and (found.step is None or found.step >= number):
                what = f"Step {number} of {shown(job.order)} cannot follow {shown(text)}: a job's steps run one by one."
                remedy = "Number its steps in the order in which they run, or correct the predecessor."
                row.fault(PREDECESSORS.name, what, remedy, what_it_holds(row.table.grid, row.table.header, index))
            elif not found and _WITH_A_LAG.fullmatch(text):
                what = f"{shown(text)} is not simply an order or a step that must end first."
                remedy = "Name the predecessor alone, and give any lag as 'min_wait'."
                row.fault(PREDECESSORS.name, what, remedy, what_it_holds(row.table.grid, row.table.header, index))
            elif not found and folded(text) not in self._closed:
                self._strangers.append(text)

    def _parts(self, cell: Cell) -> Iterator[str]:
        def is_known(text: str) -> bool:
            return bool(self._named(text) or folded(text) in self._ids)

        whole = plain_text(cell)
        for part in [whole] if self._names.get(whole) else map(str.strip, re.split(r"[;,|\n]", str(whole))):
            # A spreadsheet with decimal commas has made the number 1.2 of "1,2".
            pieces = part.split("." if isinstance(cell, float) else None)
            are_several = not is_known(part) and all(is_known(each) or each.isdecimal() for each in pieces)
            texts = (
                re.sub(r"(?<=\d)(FS|EA)$", "", text) if not is_known(text) else text
                for text in (pieces if are_several else [part])
            )
            yield from (text for text in texts if is_known(text) or words_of(text) not in _NOTHING)

    def _named(self, text: str) -> StepName | None:
        """An order's name, perhaps with the number of a step, as in WO7, WO7 step 20 or WO7-20."""
        if job := self._names.get(text):
            return StepName(job)
        if (parts := _JOB_AND_STEP.fullmatch(text)) and (job := self._names.get(parts[1])):
            return _own_step(self._orders[job], parts[2]) if job in self._orders else StepName(job, int(parts[2]))
        try:
            return next(iter(step_names_in(text, self._names)), None) if "step" in text.lower() else None
        except UnreadableError:
            return None

    def _operation_ids(self, table: Table) -> dict[str, StepName]:
        """The steps by the names in the column, if any, that tells all rows apart and that predecessors refer to."""
        steps = {
            self._work.rows[job.name, step.number][0].index: StepName(job.order, step.number)
            for job in self._orders.values()
            for step in job.steps
        }
        named = {
            folded(part) for row in table for part in re.split(r"[;,|\s]+", plain_text(row.cell(PREDECESSORS.name)))
        }
        best: dict[str, StepName] = {}
        for index in (*table.indices("step"), *table.indices("step_name"), *unused_columns(table.grid, table.header)):
            ids = {folded(table.grid.cell(row, index)): name for row, name in steps.items()}
            is_id = {*label_of(table.grid.cell(table.header.row, index)).words} & {"id", "operation", "step", "name"}
            if is_id and len(ids) == len(steps) and len(named & ids.keys() - {""}) > len(named & best.keys()):
                best = ids
        return best


def _own_step(job: Job, text: str) -> StepName | None:
    digits = (
        parts[1] if (parts := STEP_NAME.fullmatch(folded(text))) and folded(text).startswith(("op", "step")) else text
    )
    is_own = digits.isdecimal() and any(step.number == int(digits) for step in job.steps)
    labelled = next((step.number for step in job.steps if step.label and folded(step.label) == folded(text)), None)
    return StepName(job.order, int(digits)) if is_own else None if labelled is None else StepName(job.order, labelled)
