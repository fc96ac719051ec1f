"""The carbon that a plan's energy from the grid adds."""

from collections.abc import Iterable, Iterator

from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import Problem
from rhfsp_core.verifier.bill import SiteMeter
from rhfsp_core.verifier.prices import PerKwh, Prices, tariff_stretches
from rhfsp_core.verifier.spans import Piece, Spans


class Carbon:
    """Dated values win over the tariff's. Where there is neither, energy adds none."""

    def __init__(self, problem: Problem, prices: Prices, until: int) -> None:
        self._priced = prices.priced
        self._per_kwh = PerKwh(self._priced.parts_of(sorted(_known_pieces(problem, until))))

    def added_by(self, load: Iterable[Piece], meter: SiteMeter | None) -> float:
        """In kg. Energy from surplus solar counts as none, at the mean intensity of the meter's interval."""
        load = list(load)
        kg = sum(kw * self._per_kwh.between(start, end) for start, end, kw in load) / HOUR
        for span, kwh in meter.solar_energy(meter.mean_kw(load)) if meter else ():
            kg -= kwh * self._per_kwh.between(*span) / self._priced.seconds(*span)
        return kg


def _known_pieces(problem: Problem, until: int) -> Iterator[Piece]:
    rows = (row for row in problem.carbon if row.end > 0 and row.start < until)
    dated = [(max(0, row.start), min(row.end, until), row.carbon) for row in rows]
    yield from dated
    undated = Spans(Spans((start, end) for start, end, _ in dated).gaps(0, until))
    yield from undated.parts_of((start, end, row.carbon or 0.0) for start, end, row in tariff_stretches(problem, until))
