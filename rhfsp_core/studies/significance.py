"""Whether a difference between runs is more than the noise between seeds."""

from collections.abc import Sequence

import numpy as np

LEVEL = 0.05


def p_value(first: Sequence[float], second: Sequence[float]) -> float | None:
    """Welch's two-sided t-test. None with fewer than two runs a side."""
    from scipy.stats import ttest_ind_from_stats

    if min(len(first), len(second)) < 2:
        return None
    rounding = 1e-9 * max(1.0, float(np.abs([*first, *second]).max()))
    if np.ptp(first) + np.ptp(second) <= rounding:
        return float(abs(first[0] - second[0]) <= 2 * rounding)
    summaries = (figure for runs in (first, second) for figure in (np.mean(runs), np.std(runs, ddof=1), len(runs)))
    return float(ttest_ind_from_stats(*summaries, equal_var=False).pvalue)
