"""Whether a difference between runs is more than the noise between seeds."""

from collections.abc import Sequence

import numpy as np

LEVEL = 0.05
_PLAIN_TO_SEE = 3


def is_beyond_noise(first: Sequence[float], second: Sequence[float]) -> bool:
    """With two or three runs a side the t-test passes hardly anything, so a gap of several spreads counts too."""
    p = p_value(first, second)
    spread = max(np.ptp(first), np.ptp(second))
    return p is not None and bool(p < LEVEL or abs(np.mean(first) - np.mean(second)) > _PLAIN_TO_SEE * spread > 0)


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
