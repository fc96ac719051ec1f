"""Changeovers as tables: one for each set of rows, and only as wide as the recipes that those rows name."""

from collections.abc import Mapping

import numpy as np

from rhfsp_core.engine.arrays import NONE, Array
from rhfsp_core.model.changeovers import ChangeoverRules, changeover_rules
from rhfsp_core.model.problem import Problem


def named_recipes(problem: Problem) -> dict[str | None, int]:
    """From 1; 0 stands for every other."""
    names = dict.fromkeys(name for row in problem.changeovers for name in (row.from_family, row.to_family) if name)
    return {name: number for number, name in enumerate(names, 1)}


def lay_out_changeovers(problem: Problem, machines: Array, named: Mapping[str | None, int]) -> tuple[Array, Array]:
    """`Shop.changeovers` and `Shop.changeover_class`. Each machine is pointed to its table."""
    members: dict[ChangeoverRules, list[int]] = {}
    for machine, rules in enumerate(changeover_rules(problem)):
        if rules:
            members.setdefault(rules, []).append(machine)
    machines["changeover_table"] = NONE
    class_of, offsets, size = np.zeros((len(members), len(named) + 1), np.uint16), dict[bytes, int](), 0
    for table, (rules, sharing) in enumerate(members.items()):
        names = list(dict.fromkeys(name for layer in rules.layers for pair in layer for name in pair if name))
        class_of[table, [named[name] for name in names]] = np.arange(1, len(names) + 1)
        seconds = _square(rules, names).tobytes()
        if seconds not in offsets:
            offsets[seconds], size = size, size + (len(names) + 2) * (len(names) + 1)
        machines["changeover_table"][sharing], machines["changeover_width"][sharing] = table, len(names) + 1
        machines["first_changeover"][sharing] = offsets[seconds]
    return np.frombuffer(b"".join(offsets), np.int32).copy(), class_of


def _square(rules: ChangeoverRules, names: list[str]) -> Array:
    index: dict[str | None, int | slice] = {None: slice(len(names) + 1)}
    index |= {name: number for number, name in enumerate(names, 1)}
    seconds = np.zeros((len(names) + 2, len(names) + 1), np.int32)
    for layer in rules.layers:
        for before, after in sorted(layer, key=lambda pair: (bool(pair[0]), bool(pair[1]))):
            seconds[-1 if before and before == after else index[before], index[after]] = layer[before, after]
    return seconds
