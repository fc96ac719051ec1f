"""Rows of Crews that leave it open who is paid what."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rhfsp_core.model.calendar import repeated
from rhfsp_core.model.problem import Problem
from rhfsp_core.rules.flaws.flaw import Entry, Flaw


def priced_at_once(problem: Problem, until: int) -> Iterator[Flaw]:
    places: defaultdict[str, list[int]] = defaultdict(list)
    for place, row in enumerate(problem.crews):
        places[row.name] += [place] if row.is_priced else []
    for name, priced in ((name, priced) for name, priced in places.items() if priced[1:]):
        # Equal rows are told apart by their place, which stands in for the name here.
        rows = [replace(problem.crews[place], name=str(place)) for place in priced]
        spans = sorted((*span, int(row.name)) for span, row in repeated(problem, rows, problem.crews, until))
        busy_until, holder, reported = 0, 0, set()
        for start, end, place in spans:
            earlier, later = sorted((holder, place))
            if start < busy_until and later not in reported:
                reported.add(later)
                what = f"'{name}' has two rows with a cost on {problem.clock.label(start)}, so the wage is unclear."
                remedy = "Keep one row with a cost at any time, or make the dearer people a crew of their own."
                column = "cost_per_shift" if problem.crews[later].cost_per_shift else "cost_per_hour"
                yield Flaw(Entry("crews", later), column, what, remedy, Entry("crews", earlier))
            busy_until, holder = max((busy_until, holder), (end, place))
