"""Why a machine is closed. The engine's calendars only say that it is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from rhfsp_core.analysis.accounts import Accounts
from rhfsp_core.analysis.upkeep import last_moment
from rhfsp_core.model.calendar import Span, complement, merged, open_spans, parts_within, unstaffed
from rhfsp_core.model.tariff import unpriced_spans

Kind = Literal["off shift", "no crew", "no price", "downtime"]


class Closure(NamedTuple):
    kind: Kind
    spans: list[Span]
    crew: str = ""
    matters: bool = True
    """False where the more usual closures would have kept the machine closed all that time anyway."""

    @property
    def seconds(self) -> int:
        return seconds_in(self.spans)


def seconds_in(spans: Sequence[Span]) -> int:
    return sum(end - start for start, end in spans)


class Closures:
    """They are known until the plan's last moment."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._until = accounts, last_moment(accounts.problem, accounts.plan)
        self._by_machine: dict[int, list[Closure]] = {}

    def within(self, machine: int, waits: Sequence[Span]) -> list[Closure]:
        """Those that reach into any of these spans, cut to them. The most usual kind comes first."""
        found, closed = [], list[Span]()
        for closure in self._of(machine):
            if parts := [part for wait in merged(waits) for part in parts_within(closure.spans, *wait)]:
                before, closed = seconds_in(closed), merged([*closed, *parts])
                found.append(closure._replace(spans=parts, matters=seconds_in(closed) > before))
        return found

    def open_parts(self, machine: int, start: int, end: int) -> list[Span]:
        return list(parts_within(self._accounts.timeline.open[machine], start, end))

    def _of(self, machine: int) -> list[Closure]:
        if machine not in self._by_machine:
            problem, until = self._accounts.problem, self._until
            host = problem.machines[machine]
            (on_shift,) = open_spans(replace(problem, machines=(replace(host, needs=()),), downtime=()), until)
            self._by_machine[machine] = [
                Closure("off shift", complement(on_shift, until)),
                *(Closure("no crew", unstaffed(problem, name, until), name) for name, _ in host.needs),
                Closure("no price", list(unpriced_spans(self._accounts.timeline.periods, until))),
                Closure("downtime", self._accounts.down(machine)),
            ]
        return self._by_machine[machine]
