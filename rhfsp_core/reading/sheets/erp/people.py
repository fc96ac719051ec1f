"""A column that says how many people a machine or a step needs, but not from which crew."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.model.problem import CrewRow, Machine, Step
from rhfsp_core.reading.columns.column_questions import samples_of
from rhfsp_core.reading.columns.headers import NOT_USED
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.erp.work import Work, with_amounts
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.names import KnownNames, shown, words_of
from rhfsp_core.workbook.vocabulary.of_erp import PEOPLE

Holder = TypeVar("Holder", Step, Machine)

CREW_KEY = "crew"
_UNLISTED_CREW = "Operator"
_SIZES = (*range(1, 21), 25, 30, 40, 50, 75, 100)
_OF_MACHINES = ("Machines", "Work centres")


class PeopleColumns:
    """It is made before the jobs are read, so that its question comes together with those on their columns."""

    def __init__(self, tables: Sequence[Table], crews: Sequence[CrewRow]) -> None:
        self._tables = [table for table in tables if PEOPLE.name in table.columns]
        self._crew = _UNLISTED_CREW
        self.unlisted: list[CrewRow] = []
        """The crew, where there is no list of crews and the planner has said how large it is."""
        if self._tables:
            self._settle(list(dict.fromkeys(row.name for row in crews)))

    def add_to(self, work: Work, plant: Plant) -> None:
        """A step's head count includes its machine's. So beside steps' counts, a machine's only fills the gaps."""
        of_machines = {each.name: self._count(plant.rows[each.name]) or 0 for each in plant.machines if self._tables}
        if all(table.sheet.name in _OF_MACHINES for table in self._tables):
            plant.machines[:] = [self._needing(each, of_machines.get(each.name)) for each in plant.machines]
            return
        of_stages: dict[str, float] = {}
        for each in plant.machines:
            of_stages[each.stage] = max(of_stages.get(each.stage, 0), of_machines[each.name])

        def staffed(step: Step, rows: Sequence[Row]) -> Step:
            count = self._count(rows)
            return self._needing(step, of_stages.get(step.stage) if count is None else count)

        work.change_steps(staffed)

    def _needing(self, holder: Holder, count: float | None) -> Holder:
        return replace(holder, needs=with_amounts(holder.needs, ((self._crew, count),))) if count else holder

    @staticmethod
    def _count(rows: Sequence[Row]) -> float | None:
        counts = (row.number(PEOPLE.name) for row in rows)
        return next((count for count in counts if count is not None), None)

    def _settle(self, crews: list[str]) -> None:
        table = self._tables[0]
        grid, index, report = table.grid, table.columns[PEOPLE.name], table.report
        where, title = grid.where(table.header.row, index), grid.cell(table.header.row, index)
        answer = report.answers.get(CREW_KEY, "")
        column = f"The column {shown(title)} ({'; '.join(samples_of(grid, table.header.row, index))})"
        if not crews:
            sizes = [str(size) for size in _SIZES if size >= self._most_needed()]
            question = Question(CREW_KEY, "How many people are there at a time?", (*sizes, NOT_USED))
            if answer.isdecimal() and int(answer) <= limits.POOL_SIZE:
                self.unlisted = [CrewRow(self._crew, float(answer))]
            else:
                what = f"{column} says how many people are needed, but nothing says how many there are."
                report.fault(where, what, "Say so, or add a sheet Crews with their numbers on each shift.", question)
            return
        question = Question(CREW_KEY, f"Which crew does {shown(title)} count?", (*crews, NOT_USED))
        namesakes = [name for name in crews if words_of(name).removesuffix("s") in words_of(title)]
        likely = crews if len(crews) == 1 else namesakes
        self._crew = KnownNames(crews, "crew", "Crews").get(answer) or (likely[0] if len(likely) == 1 else "")
        if not self._crew:
            report.fault(
                where, f"{column} says how many people are needed, but not of which crew.", "Say which.", question
            )
        elif not answer:
            report.note(
                where, f"{shown(title)} was taken for how many of {shown(self._crew)} are needed.", "", question
            )

    def _most_needed(self) -> int:
        counts = [1.0]
        for table in self._tables:
            for cell in {row.cell(PEOPLE.name) for row in table}:
                with suppress(UnreadableError):
                    counts.append(table.numbers.number(cell))
        return math.ceil(max(counts))
