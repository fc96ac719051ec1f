"""The start date of a plan that was made without one."""

from datetime import date

from rhfsp_core.model.clock import Clock
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.sheets.settings import read_settings
from rhfsp_core.workbook.values.dates import DATE_ORDER
from rhfsp_core.workbook.values.moments import START


def started_clock(clock: Clock, start: date | str, report: Report) -> Clock:
    """Reads `start` as the setting of that name is read. Raises InputError where it is no date."""
    own = Report({"timezone": clock.timezone or ""} | report.answers | {START.key: str(start)})
    started = read_settings(None, report.answers.get(DATE_ORDER.key), own).clock
    own.raise_faults()
    return started
