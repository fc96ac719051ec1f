"""The sheets that name each other's rows: people and tools, machines, jobs, upkeep and material."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rhfsp_core.model.problem import Problem, StepName, StepStatus
from rhfsp_core.reading.columns.table import Row, Table
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.sheets.declared import CellReader
from rhfsp_core.reading.sheets.erp.assemblies import add_assemblies
from rhfsp_core.reading.sheets.erp.materials import with_material_lists
from rhfsp_core.reading.sheets.erp.people import PeopleColumns
from rhfsp_core.reading.sheets.erp.tools import ToolColumns
from rhfsp_core.reading.sheets.erp.work import Work
from rhfsp_core.reading.sheets.jobs.reader import JobReader
from rhfsp_core.reading.sheets.machines import Plant, read_machines
from rhfsp_core.reading.sheets.resources import read_absences, read_materials, read_pools, read_upkeep
from rhfsp_core.rules.flaws import Entry


class Shop(NamedTuple):
    problem: Problem
    plant: Plant
    progress: list[tuple[StepStatus, str]]
    """The last step of each job that its rows say is done, with the cell that says so."""
    origins: dict[StepName | Entry, list[Row]]


def read_shop(
    settings: Problem,
    tables: Mapping[str, Table],
    changeovers: Sequence[Table],
    material_lists: Sequence[Table],
    cells: CellReader,
    report: Report,
) -> Shop:
    """Add these sheets to a problem that has only its settings."""
    of_work = [tables[name] for name in ("Routes", "Jobs", "Orders") if name in tables]
    of_machines = [tables[name] for name in ("Machines", "Work centres") if name in tables]
    crews, tooling = read_pools(tables.get("Crews"), tables.get("Tooling"), cells)
    tools = ToolColumns(of_work, changeovers, cells)
    people = PeopleColumns([*of_work, *of_machines], [row for row, _ in crews])
    cells.add_pools([*(tool.name for tool in tools.unlisted), *(row.name for row in people.unlisted)])
    absences, materials = read_absences(tables.get("Absence"), cells), read_materials(tables.get("Materials"), cells)
    plant = read_machines(tables["Machines"], tables.get("Work centres"), cells) if "Machines" in tables else Plant()
    upkeep = read_upkeep(tables.get("Upkeep"), plant, cells)

    reader, work = JobReader(plant, cells), Work((), (), {}, {})
    with report.at(""):
        jobs = reader.read(tables["Jobs"], tables.get("Routes"), tables.get("Orders")) if "Jobs" in tables else ()
        work = Work(jobs, reader.routes, reader.rows, reader.route_rows)
    as_read = work.jobs
    tools.add_to(work, plant)
    people.add_to(work, plant)
    add_assemblies(work, of_work, reader.closed)
    deliveries = with_material_lists(work, material_lists, materials, cells)
    if work.jobs is not as_read:
        work.fit_routes_to_orders()

    problem = replace(
        settings,
        jobs=work.jobs,
        routes=work.routes,
        machines=tuple(plant.machines),
        crews=(*(row for row, _ in crews), *people.unlisted),
        tooling=(*(tool for tool, _ in tooling), *tools.unlisted),
        absences=tuple(absence for absence, _ in absences),
        upkeep=tuple(task for task, _ in upkeep),
        materials=tuple(deliveries),
    )
    origins: dict[StepName | Entry, list[Row]] = {StepName(*step): rows for step, rows in reader.rows.items()}
    origins |= {Entry("machines", place): plant.rows[each.name] for place, each in enumerate(plant.machines)}
    origins |= {Entry("crews", place): [row] for place, (_, row) in enumerate(crews)}
    origins |= {Entry("upkeep", place): [row] for place, (_, row) in enumerate(upkeep)}
    return Shop(problem, plant, reader.progress, origins)
