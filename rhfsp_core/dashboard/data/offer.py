"""What uploaded files would make of the data, and what the planner is told before they are used."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath
from typing import NamedTuple

from rhfsp_core.dashboard.common.data_state import Data, DataState
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid
from rhfsp_core.reading.reader import read_sheets
from rhfsp_core.reading.replacing_sheets import sheets_in
from rhfsp_core.reading.updating import Update, read_update, same_plant_test
from rhfsp_core.workbook.values.moments import START

ALONE, WITHOUT_PRICES = "use:alone", "use:without-dated-prices"
"""The planner's choices about an upload. They stand among its answers, and are never remembered."""


class Offer(NamedTuple):
    data: Data
    update: Update
    earlier: Data | None = None
    """The data that the files were read together with."""
    has_new_prices: bool = False

    @property
    def needs_a_look(self) -> bool:
        """Files that bring everything anew, and no dated prices, are used at once."""
        return bool(self.has_new_prices or self.update.kept or self.update.gone or self.update.gone_parts)

    @property
    def hides_new_tariff(self) -> bool:
        problem, kept = self.data.problem, self.update.kept
        has_new_tariff = bool(problem.tariff) and "Tariff" not in kept
        return has_new_tariff and "Prices" in kept and not problem.add_tariff_to_prices

    def sentences(self) -> Iterator[str]:
        for sheets, words in (
            (self.update.replaced, "Replaced by the files"),
            (self.update.kept, f"Kept from {self.earlier and self.earlier.name}"),
            (self.update.gone, "Removed"),
        ):
            if sheets:
                yield f"{words}: {', '.join(sheets)}."


def earlier_data(state: DataState, grids: Sequence[Grid], report: Report) -> Data | None:
    """The data on show, or else this plant's as it was last left. A sample lends no rules to a plant's own files."""
    sheets = sheets_in(grids, report)
    if not sheets:
        return None
    if state.data and not (state.data.is_sample and {"Jobs", "Machines"} <= sheets):
        return state.data
    return DataState.latest(state.store, same_plant_test(grids, report)).data


def read_offer(
    find_earlier: Callable[[Sequence[Grid], Report], Data | None], today: date, grids: Sequence[Grid], report: Report
) -> Offer:
    """Raises InputError."""
    name = PurePath(grids[0].file).stem
    earlier = None if report.answers.get(ALONE) else find_earlier(grids, report)
    if earlier:
        without = ["Prices"] if report.answers.get(WITHOUT_PRICES) else []
        update = read_update(earlier.problem, grids, report, today, without)
    else:
        update = Update(read_sheets(grids, report))
    clock = update.problem.clock
    if clock.start and clock.start.date() < today and "Settings" not in update.kept:
        what = f"The start, {clock.label(0)} in {clock.start.year}, has passed."
        report.note("Settings", what, "Correct it, unless you are looking back.", START)
    data = earlier if earlier and "Jobs" in update.kept else Data(name, update.problem, (), report.planned_starts)
    has_new_prices = bool(update.problem.prices) and "Prices" not in update.kept
    data = replace(data, problem=update.problem, notes=tuple(report.notes))
    return Offer(data, update, earlier, has_new_prices)
