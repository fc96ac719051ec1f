"""A column of moulds, dies or fixtures: what a step holds, and what its changeovers go by."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rhfsp_core.model import limits
from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.model.problem import Amounts, Job, Step, Tool
from rhfsp_core.model.routes import summed
from rhfsp_core.reading.columns.column_questions import what_it_holds
from rhfsp_core.reading.columns.headers import BLANKS, NOT_USED
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.erp.work import Work, has_a_row_per_step, with_amounts
from rhfsp_core.reading.sheets.machines import Plant
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.lists import amounts_in, listable_name
from rhfsp_core.workbook.values.names import first_few, folded, shown, words_of
from rhfsp_core.workbook.values.numbers import within
from rhfsp_core.workbook.vocabulary.of_erp import HELD_TOOL

TOOLS_KEY = "tools"
ONE, ENOUGH = "one of each", "enough of each"
AND_CHANGEOVERS, NO_CHANGEOVERS = ", and changeovers go by them", ", but changeovers do not go by them"
EVERY_STEP = "every step"
_NO_TOOL = {"", "none", "n a", "na", "no", "0"}
_COLUMN = HELD_TOOL.name


class ToolColumns:
    """It is made before the jobs are read, so that its question comes together with those on their columns."""

    def __init__(self, tables: Sequence[Table], changeovers: Sequence[Table], cells: CellReader) -> None:
        self._tables = [table for table in tables if _COLUMN in table.columns]
        self._changeovers, self._cells, self._names = changeovers, cells, dict[str, str]()
        self._in_rows = {(table, row.index): self._tools_in(row) for table in self._tables for row in table.all_rows}
        grids = (table.grid for table in changeovers if self._names)
        self._in_changeovers = {folded(cell) for grid in grids for row in grid.rows for cell in row} & {*self._names}
        self._go_by = bool(self._in_changeovers)
        self.unlisted: list[Tool] = []
        """The tools that only these columns name, and of which there is one each."""
        if self._names:
            self._settle()

    def add_to(self, work: Work, plant: Plant) -> None:
        for table in self._tables if self._names else ():
            if has_a_row_per_step(table):
                work.change_steps(self._by_own_row)
            else:
                self._add_to_orders(work, table, plant)
        if self._names and self._go_by:
            telling = self._stages_with_changeovers(plant) | {m.stage for m in plant.machines if m.batch_capacity}
            work.jobs = tuple(self._with_family(job, telling) for job in work.jobs)

    def _tools_in(self, row: Row) -> Amounts:
        def name(cell: Cell) -> str:
            listed = self._cells.pools.get(cell) if self._cells.pools else None
            return self._names.setdefault(folded(cell), listed or listable_name(cell))

        tools: Amounts = ()
        for index in row.table.indices(_COLUMN):
            if (cell := row.cell_at(index)) not in BLANKS and words_of(cell) not in _NO_TOOL:
                with row.table.report.at(row.table.grid.where(row.index, index)):
                    tools += amounts_in(cell, name, partial(_amount, row))
        return summed(tools)

    def _settle(self) -> None:
        table, pools = self._tables[0], self._cells.pools
        index, report = table.columns[_COLUMN], table.report
        where, title = table.grid.where(table.header.row, index), shown(table.grid.cell(table.header.row, index))
        unlisted = [name for name in self._names.values() if not (pools and pools.get(name))]
        examples = "; ".join(first_few(unlisted))
        if len(unlisted) == len(self._names):
            both = (ONE + AND_CHANGEOVERS, ONE + NO_CHANGEOVERS, ENOUGH + AND_CHANGEOVERS)
            prompt = f"Is there one of each {title}" + (
                ", and do changeovers go by them?" if self._changeovers else "?"
            )
            question = Question(TOOLS_KEY, prompt, (*(both if self._changeovers else [ONE]), NOT_USED))
            what = f"The column {title} ({examples}) names tools, but there is no list of tools."
            remedy = "With one of each, no two steps use it at once. For other counts, add a sheet Tooling."
        else:
            question = Question(f"{TOOLS_KEY}-unlisted", "How many are there of these tools?", (ONE, ENOUGH))
            what = f"{len(unlisted):,} of the tools under {title} are not in the list of tools: {examples}."
            remedy = "Correct their names, add them to the list, or say how many there are."
            taken = "was taken for the tool that is needed" + ", and that changeovers go by" * self._go_by
            report.note(where, f"{title} {taken}.", "", what_it_holds(table.grid, table.header, index))
        # Last week's answer still holds, although its tools are now a list.
        earlier = report.answers.get(TOOLS_KEY, "")
        answer = report.answers.get(question.key, earlier)
        if len(unlisted) > limits.POOLS:
            report.fault(where, f"{title} names more than {limits.POOLS:,} tools.", "Keep only the rows for this plan.")
        elif unlisted and not answer and not self._may_matter():
            report.note(where, what, "No two rows name the same, so there is taken to be one of each.", question)
        elif unlisted and not answer.startswith((ONE, ENOUGH)):
            report.fault(where, what, remedy, question)
        self._go_by = earlier.endswith(AND_CHANGEOVERS) or (self._go_by and not earlier.endswith(NO_CHANGEOVERS))
        self.unlisted = [] if answer.startswith(ENOUGH) else [Tool(name, 1.0) for name in unlisted]
        for each in self._tables:
            # Changeovers names the values of this column, so it has been taken for the family as well.
            if each.columns.get("family") in each.indices(_COLUMN) and not (self._go_by and _has_one_per_job(each)):
                each.header.drop("family")

    def _may_matter(self) -> bool:
        """Whether two steps could want one tool, or a changeover could go by it."""
        is_repeated = any(table.sheet.name == "Routes" or "max_lot" in table.columns for table in self._tables)
        return bool(self._changeovers) or is_repeated or sum(map(len, self._in_rows.values())) > len(self._names)

    def _by_own_row(self, step: Step, rows: Sequence[Row]) -> Step:
        return self._holding(step, self._in_rows.get((rows[0].table, rows[0].index), ()))

    def _holding(self, step: Step, tools: Amounts) -> Step:
        if not tools:
            return step
        pools = self._cells.pools
        step = replace(step, needs=with_amounts(step.needs, tuple(e for e in tools if pools and pools.get(e[0]))))
        recipe = next((name for name, _ in tools if folded(name) in self._in_changeovers), tools[0][0])
        return replace(step, recipe=self._cells.family(recipe)) if self._go_by and not step.recipe else step

    def _with_family(self, job: Job, telling: set[str]) -> Job:
        """A job with one tool is shown under it, where that changes no changeover and no batch of its other steps."""
        recipes = {step.recipe for step in job.steps if step.recipe or step.stage in telling}
        recipe = recipes.pop() if len(recipes) == 1 else None
        return replace(job, family=recipe) if recipe and folded(recipe) in self._names and not job.family else job

    def _add_to_orders(self, work: Work, table: Table, plant: Plant) -> None:
        """An order names its mould, but not which of its steps holds it."""
        tools = {job.name: self._in_rows[table, row.index] for job in work.jobs for row in work.rows_in(job, table)}
        stages = self._stages_for(table, [job for job in work.jobs if tools.get(job.name)], plant)

        def holding(job: Job) -> Job:
            own = [step for step in job.steps if step.stage in stages] or job.steps[:1]
            steps = (self._holding(step, tools.get(job.name, ())) if step in own else step for step in job.steps)
            return replace(job, steps=tuple(steps))

        work.jobs = tuple(map(holding, work.jobs))

    def _stages_for(self, table: Table, jobs: list[Job], plant: Plant) -> set[str]:
        """A job that visits none of them holds its tool for its first step."""
        visited = list(dict.fromkeys(step.stage for job in jobs for step in job.steps))
        with_changeovers = self._stages_with_changeovers(plant) if self._in_changeovers else set()
        index = table.columns[_COLUMN]
        title = shown(table.grid.cell(table.header.row, index))
        question = Question("tool-stage", f"At which stage is an order's {title} needed?", (*visited, EVERY_STEP))
        answer = table.report.answers.get(question.key)
        if answer in question.options:
            return {answer} if answer in visited else {*visited}
        if all(len({step.stage for step in job.steps}) == 1 for job in jobs):
            return {*visited}
        if all(len({step.stage for step in job.steps} & with_changeovers) == 1 for job in jobs):
            return with_changeovers
        what = f"The orders name their {title}, but go through several stages."
        remedy = "Say where it is needed, or move the column to the table of steps."
        table.report.fault(table.grid.where(table.header.row, index), what, remedy, question)
        return set()

    def _stages_with_changeovers(self, plant: Plant) -> set[str]:
        cells = {row.cell("machine") for table in self._changeovers for row in table}
        try:
            return {plant.place(cell)[0] for cell in cells}
        except UnreadableError:
            return {*plant.stage_of.values()}


def _amount(row: Row, text: str) -> float:
    return within(row.table.numbers.number(text), 0, limits.POOL_SIZE, "needs")


def _has_one_per_job(table: Table) -> bool:
    tools, job = dict[str, str](), ""
    for row in table.all_rows:
        job, tool = folded(row.cell("job")) or job, folded(row.cell("family"))
        if tool and tools.setdefault(job, tool) != tool:
            return False
    return True
