"""A what-if study as it is saved. Every later release must open it: add fields only with defaults."""

import msgspec

from rhfsp_core.model.errors import InputError
from rhfsp_core.model.result import Point
from rhfsp_core.storage.result_file import result_from_json, result_to_json
from rhfsp_core.storage.runs import StoreError
from rhfsp_core.studies.batch import Batch, Outcome, Variant
from rhfsp_core.studies.what_if import WhatIf

_FIGURES = [name for name in Outcome._fields if name != "result"]


class _Run(msgspec.Struct):
    name: str
    number: int
    points: tuple[Point, ...]
    seconds: float
    evaluations: int
    failure: str
    standings: tuple[Point, ...]
    fewest_changes: int
    labour: tuple[float, ...] = ()
    carbon_kg: tuple[float, ...] = ()


class _Study(msgspec.Struct):
    variants: list[Variant]
    runs_of_each: int
    runs: list[_Run]
    results: dict[str, msgspec.Raw]
    """By scenario, the best plans of all its runs, as a result file."""


def study_to_json(batch: Batch) -> bytes:
    runs = [_Run(*key, **{name: getattr(run, name) for name in _FIGURES}) for key, run in batch.outcomes.items()]
    study = WhatIf(batch)
    results = {name: msgspec.Raw(result_to_json(result)) for name in study.names if (result := study.result(name))}
    stored = _Study(list(batch.variants), batch.runs, runs, results)
    return msgspec.json.encode(stored, enc_hook=lambda number: number.item())


def study_from_json(content: bytes) -> Batch:
    """Its plans are verified again. Each scenario's best come back with the first of its runs that found any."""
    try:
        stored = msgspec.json.decode(content, type=_Study)
        results = {name: result_from_json(bytes(file), name) for name, file in stored.results.items()}
        batch = Batch(stored.variants, stored.runs_of_each, keep_plans=True)
    except (msgspec.MsgspecError, InputError) as error:
        raise StoreError(f"This study cannot be opened. {error}") from error
    for run in stored.runs:
        result = results.pop(run.name, None) if run.points else None
        batch.outcomes[run.name, run.number] = Outcome(result=result, **{name: getattr(run, name) for name in _FIGURES})
    return batch
