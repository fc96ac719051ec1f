"""Which of a meter's channels are other load, solar or the limit."""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, permutations, product

from rhfsp_core.model.errors import Question, UnreadableError
from rhfsp_core.reading.faults_and_notes import Report
from rhfsp_core.reading.series.channels import Channel, as_one, channels_of
from rhfsp_core.reading.series.header_words import Flow, flow_named_in
from rhfsp_core.reading.series.layout import PriceLayout
from rhfsp_core.workbook.values.names import shown

IN_WORDS = {"other_kw": "other load", "solar_kw": "solar", "limit_kw": "the limit"}
_MOST_COMBINATIONS = 60
_MOST_TO_COMBINE = 4

Reading = dict[str, tuple[Channel, ...]]
"""For some columns of Forecast, the channels that add up to each."""
_ByFlow = dict[Flow | None, list[Channel]]


def chosen_reading(layout: PriceLayout, report: Report) -> Reading:
    channels = channels_of(layout, report)
    if not channels:
        raise UnreadableError("No column of kW or kWh was found.", "Check that it holds values beside its dates.")
    likely = [channel for channel in channels if channel.flow != "neither"] or channels
    likely = [channel for channel in likely if channel.has_unit] or likely
    about = flow_named_in(f"{layout.captions} {layout.names}", is_title=True)
    by_flow = _by_flow(likely, about)
    evident = _evident_reading(by_flow, about)
    alone: list[Reading] = [{name: (channel,)} for channel in channels for name in IN_WORDS]
    readings = (*([evident] if evident else []), *islice(_possible_readings(by_flow), _MOST_COMBINATIONS), *alone)
    options = {_in_words(reading): reading for reading in readings}
    question = Question(layout.keys.format("columns"), f"What does {layout.grid.title} show?", tuple(options))
    answer = report.answers.get(question.key, "")
    if answer not in options:
        if not evident:
            remedy = "Say which. If the file holds prices, put 'prices' into its name."
            raise UnreadableError("It is not clear which column is other load, or solar.", remedy, question)
        answer = question.options[0]
        _note_reading(evident, channels, question, report)
    meanings: dict[int, str] = {}
    for name, parts in options[answer].items():
        for part in parts:
            meanings[part.column] = "kW or kWh of each register" if part.register else IN_WORDS[name]
    report.series[layout.grid.title].settle(question, answer, meanings)
    return options[answer]


def _by_flow(channels: Sequence[Channel], about: Flow | None) -> _ByFlow:
    """Where no header says what it measures, the title does. A channel that is always zero needs no meaning."""
    is_any_named = any(channel.flow not in (None, "export", "neither") for channel in channels)
    by_flow: _ByFlow = {}
    for channel in channels:
        flow = channel.flow if channel.flow != "neither" else None
        if flow in (None, "export") and len(channels) > 1 and not any(channel.figures.values()):
            continue
        by_flow.setdefault(flow or (None if is_any_named else about), []).append(channel)
    return by_flow or {about: list(channels)}


def _evident_reading(by_flow: _ByFlow, about: Flow | None) -> Reading | None:
    """The bill goes by load less solar, which is also what is drawn from the grid less what is fed in.

    So one of these pairs is all that is needed, and a mixture of them would count solar twice.
    """
    flows = set(by_flow)
    pair: tuple[Flow, Flow]
    # An inverter's own columns are seldom called solar, and may well be called grid or meter.
    if None in flows or (about == "solar" and "solar" not in flows and flows != {"export"}):
        return None
    if "solar" in flows and ("load" in flows or "import" not in flows):
        pair = ("load", "solar")
    elif {"import", "solar"} <= flows and "export" not in flows:
        return None
    else:
        pair = ("import" if "import" in flows else "load", "export")
    if {"import", "load"} <= flows and "solar" not in flows:
        return None
    reading = {}
    for name, flow in zip(IN_WORDS, (*pair, "limit"), strict=True):
        if flow in flows:
            parts = as_one(by_flow[flow])
            if parts is None:
                return None
            reading[name] = parts
    return reading


def _possible_readings(by_flow: _ByFlow) -> Iterator[Reading]:
    def sums(*flows: Flow | None) -> list[tuple[Channel, ...]]:
        groups = [by_flow.get(flow, []) for flow in flows]
        groups.append([channel for group in groups for channel in group])
        found: list[tuple[Channel, ...]] = []
        for group in groups:
            sizes = range(len(group), 0, -1) if len(group) <= _MOST_TO_COMBINE else (len(group), 1)
            found += [parts for size in sizes for parts in combinations(group, size)]
        return [parts for parts in dict.fromkeys(found) if not {True, False} <= {part.is_energy for part in parts}]

    loads, solars = sums("load", "import", None), sums("solar", "export")
    for chosen in product([*loads, ()], [*solars, ()], [*sums("limit"), ()]):
        if any(chosen):
            yield {name: parts for name, parts in zip(IN_WORDS, chosen, strict=True) if parts}
    unnamed = by_flow.get(None, [])
    yield from ({"solar_kw": parts} for parts in sums(None))
    for load, solar in permutations([*by_flow.get("load", []), *by_flow.get("import", []), *unnamed], 2):
        yield {"other_kw": (load,), "solar_kw": (solar,)}


def _in_words(reading: Reading) -> str:
    sums = {name: " + ".join(part.label for part in parts) for name, parts in reading.items()}
    return " and ".join(f"{labels} as {IN_WORDS[name]}" for name, labels in sums.items())


def _note_reading(reading: Reading, channels: Sequence[Channel], question: Question, report: Report) -> None:
    used = {part: name for name, parts in reading.items() for part in parts}
    unused = [shown(channel.label) for channel in channels if channel not in used]
    if not unused and all(part.label == name for part, name in used.items()):
        return
    what = f"It was read as Forecast: {_in_words(reading)}." + (f" Not used: {', '.join(unused)}." if unused else "")
    remedies = ["Other load must leave out the planned machines, or they count twice."] * ("other_kw" in reading)
    if any(part.flow == "export" for part in used):
        remedies.append("What is fed in is the solar that is left over, so do not give solar as well.")
    report.note(channels[0].layout.grid.title, what, " ".join(remedies), question)
