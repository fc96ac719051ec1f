"""What some markets leave out of their downloads, because it never changes."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from rhfsp_core.reading.series.layout import PriceLayout
from rhfsp_core.workbook.values.dates import DAY_FIRST, MONTH_FIRST
from rhfsp_core.workbook.values.names import words_of


class Conventions(NamedTuple):
    date_order: str | None = None
    zone: tzinfo | None = None
    price_factor: float | None = None
    stamps_end: bool = False


_AEMO = Conventions(DAY_FIRST, timezone(timedelta(hours=10)), 0.001, stamps_end=True)
_OMIE = Conventions(DAY_FIRST, ZoneInfo("Europe/Madrid"), 0.001)
_ENTSO_E = Conventions(DAY_FIRST)
_NYISO = Conventions(MONTH_FIRST)


def conventions_of(layout: PriceLayout) -> Conventions:
    """Know a market by the names that only it gives its columns, or by its title."""
    headers = [words_of(header).replace(" ", "") for header in layout.headers]
    # In Britain, a settlement date is a day beside the number of a period.
    is_stamp = headers[layout.start_column] == "settlementdate" and layout.has_times
    if is_stamp and any(re.match(r"rrp|regionid|spotprice|(scheduled|total)demand", header) for header in headers):
        return _AEMO
    if re.match(r"(omie mercado|omel mercado|marginalpdbc)", words_of(layout.grid.cell(0, 0))):
        return _OMIE
    if headers[layout.start_column].startswith("mtu"):
        return _ENTSO_E
    return _NYISO if "ptid" in headers else Conventions()
