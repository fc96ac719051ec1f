"""A record of the U.S. Utility Rate Database (URDB), as the cells of a Tariff and a Demand sheet."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from rhfsp_core.model.clock import MONTH_NAMES
from rhfsp_core.model.errors import Fault, InputError, Question
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, Source
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.numbers import tidy

_Record = dict[str, Any]
_TELLTALE = re.compile(rb'"(energyrate|demandrate|flatdemand)stru(cture|x)"', re.IGNORECASE)
_KW_PER_HORSEPOWER = 0.7457
_LEFT_OUT = {
    "demandratchetpercentage": "the demand ratchet",
    "lookbackpercent": "the look-back on earlier months' demand",
    "coincidentratestructure": "the charge on coincident demand",
    "demandreactivepowercharge": "the charge for reactive power",
    "mincharge": "the minimum charge",
    "minmonthlycharge": "the minimum monthly charge",
    "annualmincharge": "the minimum annual charge",
    "fixedchargefirstmeter": "the fixed charge, which no plan changes",
    "fixedmonthlycharge": "the fixed charge, which no plan changes",
    "energycomments": "its comments on energy",
    "demandcomments": "its comments on demand",
}


class _Tier(NamedTuple):
    rate: float
    above: float


class _Window(NamedTuple):
    days: str | None
    months: list[int]
    start: int
    end: int

    def cells(self) -> list[Cell]:
        runs = (
            [month for _, month in run] for _, run in groupby(enumerate(self.months), lambda pair: pair[1] - pair[0])
        )
        season = ", ".join("-".join(dict.fromkeys([MONTH_NAMES[run[0]], MONTH_NAMES[run[-1]]])) for run in runs)
        return [self.days, season if len(self.months) < 12 else None, self.start, self.end]


def is_urdb(content: bytes) -> bool:
    text = content.replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return text.startswith((b"{", b"[")) and bool(_TELLTALE.search(text))


def read_urdb(source: Source, report: Report) -> list[Grid]:
    """What the record holds beyond these two sheets is named in the first one's caveats."""
    try:
        reader = _RecordReader(source.name, _chosen_record(source, report), report)
        sheets = {"Tariff": reader.tariff(), "Demand": reader.demand()}
        grids = [Grid(source.name, name, rows) for name, rows in sheets.items() if rows[1:]]
        return [replace(grids[0], caveats=tuple(reader.caveats())), *grids[1:]]
    except InputError:
        raise
    except json.JSONDecodeError as error:
        where = f"{source.name}, line {error.lineno}"
        raise InputError.at(where, "The JSON is damaged or cut short.", "Download the record again.") from None
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError) as error:
        what = "It looks like a URDB record in JSON, but its rates and schedules do not fit together."
        raise InputError.at(source.name, what, "Download it again, with full detail.") from error


def _chosen_record(source: Source, report: Report) -> _Record:
    found = json.loads(source.content, parse_constant=int)  # NaN and Infinity are no rates.
    found = found.get("items", [found]) if isinstance(found, dict) else found
    records = {}
    for number, record in enumerate(map(_with_plain_keys, found), 1):
        records[f"{number}: {_title(record)}"] = record
    question = Question("urdb-record", "Which tariff is the plant on?", tuple(records))
    answer = question.options[0] if len(records) == 1 else report.answers.get(question.key, "")
    if chosen := [record for name, record in records.items() if answer in (name, name.partition(":")[0])]:
        return chosen[0]
    raise InputError.at(source.name, f"It holds {len(records):,} tariffs.", "Say which to use.", question)


def _with_plain_keys(record: _Record) -> _Record:
    """The database's bulk download spells its fields otherwise than its API."""
    spellings = {"strux$": "structure", "sched$": "schedule", "^(flatdemand|demandrate)units$": r"\1unit"}
    plain = {}
    for key, value in record.items():
        name = key.lower()
        for spelling, usual in spellings.items():
            name = re.sub(spelling, usual, name)
        plain[name] = value
    return plain


def _title(record: _Record) -> str:
    names = (record.get(key) for key in ("utility", "utilityname", "name", "ratename"))
    return ", ".join(str(name).replace("|", "/")[:80] for name in names if name) or "without a name"


class _RecordReader:
    def __init__(self, file: str, record: _Record, report: Report) -> None:
        self._file, self._record, self._report = file, record, report
        self._caveats: list[Fault] = []

    def tariff(self) -> list[list[Cell]]:
        periods = self._tiers("energyratestructure")
        block = self._block("energy", periods)
        fuel = self._record.get("fueladjustmentsmonthly") or [0] * 12
        rows: list[list[Cell]] = [["name", "days", "season", "from", "to", "price"]]
        for period, window in self._windows("energy", fuel) if periods else ():
            tiers = periods[period]
            price = tidy(tiers[min(block, len(tiers) - 1)].rate + float(fuel[window.months[0]] or 0))
            rows.append([f"Period {period + 1}", *window.cells(), price])
        return rows

    def demand(self) -> list[list[Cell]]:
        rows: list[list[Cell]] = [["name", "days", "season", "from", "to", "price_per_kw", "per", "above_kw"]]
        if flat := self._tiers("flatdemandstructure"):
            months = defaultdict(list)
            for month in range(12):
                # Periods with the same rates are one charge.
                months[flat.index(flat[self._record["flatdemandmonths"][month]])].append(month)
            windows = [(period, _Window(None, some, 0, 24)) for period, some in months.items()]
            rows += self._charges("Highest demand", flat, windows, "flatdemandunit")
        if timed := self._tiers("demandratestructure"):
            rows += self._charges("Demand in period", timed, list(self._windows("demand", [0] * 12)), "demandrateunit")
        return rows

    def _charges(
        self, title: str, periods: list[list[_Tier]], windows: list[tuple[int, _Window]], unit_key: str
    ) -> Iterator[list[Cell]]:
        """A dearer tier is a further charge above its threshold. A cheaper one would need a negative price."""
        unit = str(self._record.get(unit_key) or self._record.get("demandunits") or "kW").lower()
        kw = _KW_PER_HORSEPOWER if "hp" in unit else 1.0
        if "kva" in unit:
            self._caveats.append(Fault(self._file, "Demand is billed in kVA, and was read as kW."))
        falling = [tiers for tiers in periods if any(a.rate > b.rate for a, b in pairwise(tiers))]
        block = self._block("demand", falling)
        for period, window in windows:
            tiers, paid = periods[period], 0.0
            if tiers in falling:
                tiers = [tiers[min(block, len(tiers) - 1)]._replace(above=0)]
            for tier in tiers:
                name = f"{title} {period + 1}" if len({each for each, _ in windows}) > 1 else title
                name += f" above {tier.above * kw:g} kW" if tier.above else ""
                terms: list[Cell] = ["day" if "daily" in unit else "month", tidy(tier.above * kw)]
                if tier.rate > paid:
                    yield [name, *window.cells(), tidy((tier.rate - paid) / kw), *terms]
                elif tier.rate < 0:
                    self._caveats.append(Fault(self._file, f"The credit per kW in '{name}' is left out."))
                paid = max(paid, tier.rate)

    def _periods(self, key: str) -> list[list[_Record]]:
        periods = self._record.get(key) or []
        return [next(iter(each.values())) if isinstance(each, dict) else each for each in periods]

    def _tiers(self, key: str) -> list[list[_Tier]]:
        return [
            [
                _Tier(float(tier.get("rate") or 0) + float(tier.get("adj") or 0), float(below.get("max") or 0))
                for below, tier in zip([{}, *tiers], tiers, strict=False)
            ]
            for tiers in self._periods(key)
        ]

    def _block(self, kind: str, periods: list[list[_Tier]]) -> int:
        """Blocks cannot be expressed, but what a plan adds falls into the one in which the month ends."""
        count = max((len(tiers) for tiers in periods if len({tier.rate for tier in tiers}) > 1), default=0)
        if not count:
            return 0
        options = tuple(str(number + 1) for number in range(count))
        question = Question(f"urdb-{kind}-block", f"In which block of {kind} does the plant's month end?", options)
        answer = self._report.answers.get(question.key)
        block = options.index(answer) if answer in options else 0
        steps = ", ".join(f"{tier.rate:g} above {tier.above:,g}" for tier in max(periods, key=len))
        what = f"The price of {kind} comes in blocks ({steps}), which cannot be expressed. Block {block + 1} was used."
        self._caveats.append(
            Fault(self._file, what, "Choose the block that the plant's last kWh or kW is in.", question)
        )
        return block

    def _windows(self, kind: str, by_month: list[float]) -> Iterator[tuple[int, _Window]]:
        """Each run of hours in one period. Months share rows if their schedules and `by_month` agree."""
        months = defaultdict(list)
        for month in range(12):
            week = tuple(tuple(self._record[f"{kind}{days}schedule"][month]) for days in ("weekday", "weekend"))
            months[week, by_month[month]].append(month)
        for ((weekday, weekend), _), some in months.items():
            for days, hours in (
                [(None, weekday)] if weekday == weekend else [("Mon-Fri", weekday), ("Sat-Sun", weekend)]
            ):
                if len(hours) != 24 or min(hours) < 0:
                    raise ValueError(f"{kind} schedule")
                for period, run in groupby(range(24), hours.__getitem__):
                    covered = list(run)
                    yield period, _Window(days, some, covered[0], covered[-1] + 1)

    def caveats(self) -> Iterator[Fault]:
        record = self._record
        left_out = [words for key, words in _LEFT_OUT.items() if _is_set(record.get(key))]
        lists = (
            record.get(f"{kind}{end}") or [] for kind in ("energy", "demand", "fixed") for end in ("attrs", "keyvals")
        )
        for entry in (entry for entries in lists for entry in entries):
            # Most of these only name the periods.
            names = [entry["key"]] if "key" in entry else entry
            left_out += [f"'{str(name)[:60]}'" for name in names if not str(name).upper().startswith("TOU")]
        if any(tier.get("sell") for tiers in self._periods("energyratestructure") for tier in tiers) or (
            "net" in str(record.get("dgrules")).lower()
        ):
            left_out.append("what is paid for feeding in (set 'feed_in_price')")
        what = f"It was read as the tariff {_title(record)}."
        what += f" Left out: {'; '.join(dict.fromkeys(left_out))}." if left_out else ""
        yield Fault(self._file, what, "Compare its rates with your latest invoice.")
        if (minutes := record.get("demandwindow")) and float(minutes) != 15:
            remedy = "Set 'meter_minutes' in Settings to 15, 30 or 60, whichever is nearest."
            yield Fault(self._file, f"Its demand is the mean over {float(minutes):g} minutes.", remedy)
        yield from dict.fromkeys(self._caveats)


def _is_set(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_is_set, value.values()))
    return any(map(_is_set, value)) if isinstance(value, list) else bool(value)
