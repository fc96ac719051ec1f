"""A price that stands beside other parts or a total: which columns make up what the plant pays."""

from collections.abc import Mapping
from itertools import combinations

from rhfsp_core.model.errors import Question
from rhfsp_core.reading.series.header_words import says_part_of_price, says_total
from rhfsp_core.workbook.values.names import folded

_MOST_PARTS_TO_COMBINE = 4


def which_parts(key: str, labels: Mapping[int, str], summable: list[int] | None = None) -> Question:
    """Each column alone, and the sums that could be meant."""
    parts = [label for i, label in labels.items() if (summable is None or i in summable) and not says_total(label)]
    if not any(map(says_part_of_price, parts)):
        parts = parts if summable is None else []
    sizes = range(2 if len(parts) <= _MOST_PARTS_TO_COMBINE else len(parts), len(parts) + 1)
    sums = [" + ".join(some) for size in reversed(sizes) for some in combinations(parts, size)]
    return Question(key, "Which column holds your price?", (*labels.values(), *sums))


def chosen_parts(answer: str, labels: Mapping[int, str]) -> list[int]:
    """Empty unless the answer picks out one column, or several joined by " + "."""
    if (whole := find_column(answer, labels)) is not None:
        return [whole]
    found = [find_column(part, labels) for part in answer.split(" + ")]
    return [] if None in found else [index for index in dict.fromkeys(found) if index is not None]


def find_column(wanted: str, labels: Mapping[int, str]) -> int | None:
    """By its header, an unambiguous part of it, or its number from 1."""
    wanted = folded(wanted)
    exact = [index for index, label in labels.items() if folded(label) == wanted]
    if not exact and wanted.isdecimal():
        return int(wanted) - 1 if int(wanted) - 1 in labels else None
    found = exact or [index for index, label in labels.items() if wanted and wanted in folded(label)]
    return found[0] if len(found) == 1 else None
