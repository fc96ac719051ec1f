"""A record of the U.S. Utility Rate Database (URDB), as the cells of a Tariff and a Demand sheet."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime
from itertools import accumulate, groupby, pairwise
from typing import Any, NamedTuple

from rhfsp_core.model import limits
from rhfsp_core.model.clock import MONTH_NAMES
from rhfsp_core.model.errors import Fault, InputError, Question, UnreadableError
from rhfsp_core.model.problem import Problem
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.files.grid import Grid, Source
from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.numbers import PLAIN_NUMBERS, tidy, within

_Record = dict[str, Any]
_TELLTALE = re.compile(rb'"(energyrate|demandrate|flatdemand)stru(cture|x)"', re.IGNORECASE)
_KW_PER_HORSEPOWER = 0.7457
_DAYS_PER_MONTH = 365 / 12
_MONTHLY_KWH = Question("urdb-monthly-kwh", "How many kWh does the whole site use in a month?")
_MONTHLY_KW = Question("urdb-monthly-kw", "What is the whole site's peak in a month, in kW?")
_PART_OF_BILL = {
    "delivery": "It is for delivery only, so its prices leave out the energy itself.",
    "energy": "It is for the energy only, so its prices leave out delivery.",
}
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
    unit: str
    """Of `above`, such as kWh or kWh/kW."""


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
        grids[-1] = replace(grids[-1], implied_settings=reader.implied_settings())
        return [replace(grids[0], caveats=tuple(reader.caveats()), faults=tuple(reader.faults.values())), *grids[1:]]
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
        records[f"{number}: {_title(record)}{_validity(record)}"] = record
    question = Question("urdb-record", "Which tariff is the plant on?", tuple(records))
    answer = question.options[0] if len(records) == 1 else report.answers.get(question.key, "")
    for name, record in records.items():
        if answer in (name, name.removesuffix(_validity(record)), name.partition(":")[0]):
            return record
    raise InputError.at(source.name, f"It holds {len(records):,} tariffs.", "Say which to use.", question)


def _with_plain_keys(record: _Record) -> _Record:
    """The database's bulk download spells its fields otherwise than its API."""
    spellings = {"strux$": "structure", "sched$": "schedule", "^(flatdemand|demandrate)units$": r"\1unit"}
    spellings["^effectivedate$"] = "startdate"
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


def _day_of(record: _Record, key: str) -> date | None:
    """The API gives seconds since 1970, and the bulk download milliseconds or text, wrapped in objects."""
    value = record.get(key)
    while isinstance(value, dict):
        value = next(iter(value.values()), None)
    try:
        if not re.fullmatch(r"[\d.]+", str(value)):
            return date.fromisoformat(str(value)[:10])
        seconds = float(str(value))
        return datetime.fromtimestamp(seconds / 1000 if seconds > 1e11 else seconds, UTC).date() if seconds else None
    except (OSError, OverflowError, ValueError):
        return None


def _validity(record: _Record) -> str:
    days = {"from": _day_of(record, "startdate"), "until": _day_of(record, "enddate")}
    text = " ".join(f"{word} {day}" for word, day in days.items() if day)
    return text and f" ({text})"


class _RecordReader:
    def __init__(self, file: str, record: _Record, report: Report) -> None:
        self._file, self._record, self._report = file, record, report
        self._caveats: list[Fault] = []
        self.faults: dict[str, Fault] = {}

    def tariff(self) -> list[list[Cell]]:
        periods = self._tiers("energyratestructure")
        fuel = self._record.get("fueladjustmentsmonthly") or [0] * 12
        rows: list[list[Cell]] = [["name", "days", "season", "from", "to", "price"]]
        for period, window in self._windows("energy", fuel) if periods else ():
            self._require_rates(period)
            price = tidy(self._last_block(periods[period]).rate + float(fuel[window.months[0]] or 0))
            rows.append([f"Period {period + 1}", *window.cells(), price])
        return rows

    def _require_rates(self, period: int) -> None:
        if any(
            tier.get("rate") is None and not tier.get("adj") for tier in self._periods("energyratestructure")[period]
        ):
            what = f"Energy period {period + 1} has a tier without a rate, so its power would be free."
            self.faults[what] = Fault(self._file, what, "Use another record, or type the rates into a Tariff sheet.")

    def _last_block(self, tiers: list[_Tier]) -> _Tier:
        """Blocks of energy cannot be expressed, but what a plan adds falls into the one in which the month ends."""
        if len({tier.rate for tier in tiers}) == 1:
            return tiers[0]
        steps = ", ".join(f"{tier.rate:g} above {tier.above:,g} {tier.unit}" for tier in tiers[1:])
        what = f"The price of energy comes in blocks ({tiers[0].rate:g}, then {steps})."
        chosen = self._numbered_tier("energy", tiers)
        if chosen is None:
            is_per_power = any("/" in tier.unit for tier in tiers)
            questions = (_MONTHLY_KWH, _MONTHLY_KW)[: 1 + is_per_power]
            figures = [self._figure(question) for question in questions]
            for question in (question for question, given in zip(questions, figures, strict=True) if given is None):
                remedy = "Give the figure of a recent invoice, so that the right block is used."
                self.faults.setdefault(question.key, Fault(self._file, what, remedy, question))
            if None in figures:
                return tiers[0]
            chosen = sum(_in_kwh(tier, figures[-1] or 0) < (figures[0] or 0) for tier in tiers[1:])
        self._caveats.append(Fault(self._file, f"{what} What a plan adds was priced at {tiers[chosen].rate:g}."))
        return tiers[chosen]

    def _numbered_tier(self, kind: str, tiers: list[_Tier]) -> int | None:
        """A planner who knows the tier may give its number, from 1."""
        answer = self._report.answers.get(f"urdb-{kind}-block", "")
        return min(int(answer), len(tiers)) - 1 if re.fullmatch(r"[1-9]\d?", answer) else None

    def _figure(self, question: Question) -> float | None:
        if not (answer := self._report.answers.get(question.key)):
            return None
        # An invoice in the United States separates thousands with commas.
        text = re.sub(r",(?=\d{3}\b)|\s|kwh?$", "", answer.lower())
        try:
            return within(PLAIN_NUMBERS.number(text), 0, 1e12, "the figure")
        except UnreadableError as error:
            self.faults[question.key] = Fault(self._file, error.what, error.remedy, question)
            return None

    def implied_settings(self) -> tuple[tuple[str, str], ...]:
        minutes = float(self._record.get("demandwindow") or 0)
        is_other = minutes in limits.METER_MINUTES and minutes != Problem.meter_minutes
        return (("meter_minutes", f"{minutes:g}"),) if is_other else ()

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
        for period, window in windows:
            paid = 0.0
            for tier in self._never_falling(periods[period], kw):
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
        periods = self._periods(key)
        usual_unit = next((tier["unit"] for tiers in periods for tier in tiers if tier.get("unit")), "kWh")
        if "demand" in key and any(tier.get("rate") is None for tiers in periods for tier in tiers):
            self._caveats.append(Fault(self._file, "A tier of demand has no rate, and was taken to be free."))
        return [
            [
                _Tier(
                    float(tier.get("rate") or 0) + float(tier.get("adj") or 0),
                    float(below.get("max") or 0),
                    str(below.get("unit") or usual_unit)[:20],
                )
                for below, tier in zip([{}, *tiers], tiers, strict=False)
            ]
            for tiers in periods
        ]

    def _never_falling(self, tiers: list[_Tier], kw: float) -> list[_Tier]:
        """Tiers of demand that are exact around the site's peak, or else up to where they first get cheaper."""
        rates = [tier.rate for tier in tiers]
        dearest = next((index for index, (rate, following) in enumerate(pairwise(rates)) if following < rate), None)
        if dearest is None:
            return tiers
        peak, exact = self._figure(_MONTHLY_KW), self._numbered_tier("demand", tiers)
        if exact is None:
            exact = dearest if peak is None else sum(tier.above * kw < peak for tier in tiers[1:])
        steps = ", ".join(f"{tier.rate:g} above {tier.above * kw:,g} kW" for tier in tiers)
        what = f"The price of demand comes in blocks ({steps}). The peak was taken to be in block {exact + 1}."
        self._caveats.append(Fault(self._file, what, "If it is not, give the site's peak.", _MONTHLY_KW))
        below = list(accumulate(rates[exact::-1], min))[::-1]
        above = list(accumulate(rates[exact:], max))[1:]
        return [tier._replace(rate=rate) for tier, rate in zip(tiers, below + above, strict=True)]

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
        what = f"It was read as the tariff {_title(record)}{_validity(record)}."
        what += f" Left out: {'; '.join(dict.fromkeys(left_out))}." if left_out else ""
        yield Fault(self._file, what, "Compare its rates with your latest invoice.")
        if last_day := _day_of(record, "enddate"):
            what = f"This tariff {'ended' if last_day < date.today() else 'ends'} on {last_day}."
            yield Fault(self._file, what, "For a plan after that day, download the version that replaces it.")
        if part := _PART_OF_BILL.get(str(record.get("servicetype")).lower()):
            yield Fault(self._file, part, "Add the rest to its rates, or the plan's cost will be too low.")
        if (minutes := record.get("demandwindow")) and float(minutes) != Problem.meter_minutes:
            remedy = "That counts unless Settings gives other 'meter_minutes'."
            if not self.implied_settings():
                remedy = "Set 'meter_minutes' in Settings to 15, 30 or 60, whichever is nearest."
            yield Fault(self._file, f"Its demand is the mean over {float(minutes):g} minutes.", remedy)
        yield from dict.fromkeys(self._caveats)


def _in_kwh(tier: _Tier, peak_kw: float) -> float:
    """Where a block of energy begins, in kWh a month."""
    unit = tier.unit.lower()
    power = peak_kw / _KW_PER_HORSEPOWER if "/hp" in unit else peak_kw if "/" in unit else 1
    return tier.above * power * (_DAYS_PER_MONTH if "daily" in unit else 1)


def _is_set(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_is_set, value.values()))
    return any(map(_is_set, value)) if isinstance(value, list) else bool(value)
