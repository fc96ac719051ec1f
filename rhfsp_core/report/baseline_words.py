"""A plan's saving in words. No sentence here names a saving without what must be known about its baseline."""

from rhfsp_core.analysis.baselines import Comparison, Kind
from rhfsp_core.model.clock import MINUTE
from rhfsp_core.report.sentences import duration
from rhfsp_core.report.wording import counted, money

TITLES: dict[Kind, str] = {"plant": "The plant's plan", "due date": "Earliest due date first", "listed": "As listed"}
_IN_SENTENCE: dict[Kind, str] = {
    "plant": "the plant's own plan",
    "due date": "running the earliest due date first",
    "listed": "running the orders as listed",
}
_SHORT: dict[Kind, str] = {"plant": "plant's", "due date": "by due date", "listed": "listed"}


def meaning(comparison: Comparison) -> str:
    if plant := comparison.review.result.plant_plan if comparison.kind == "plant" else None:
        repairs = f"after {counted(len(plant.repairs), 'repair')}" if plant.repairs else "which needed no repair"
        return f"The baseline is the plan in {plant.source}, {repairs}."
    order = "by their due dates" if comparison.kind == "due date" else "as they are listed"
    return f"The baseline takes the orders {order}, and starts every step as soon as it can."


def short_label(comparison: Comparison) -> str:
    """What stands beside a key figure's difference."""
    return f"vs. {_SHORT[comparison.kind]}{flag(comparison)}"


def flag(comparison: Comparison) -> str:
    """The shortest warning about a baseline, to follow its name. It is empty where there is nothing to say."""
    is_later = comparison.baseline.lateness > comparison.review.plan.lateness
    return " (breaks a rule)" if comparison.broken_rules else " (late)" * is_later


def claim(comparison: Comparison) -> str:
    saving, rival = comparison.saving, _IN_SENTENCE[comparison.kind]
    amount = f"{money(abs(saving), comparison.review.problem.currency, 1000)} ({abs(comparison.saving_share):.1%})"
    verdict = f"{amount} {'less' if saving > 0 else 'more'} than" if saving else "the same as"
    return f"This plan costs {verdict} {rival}. {caveats(comparison)}"


def caveats(comparison: Comparison) -> str:
    """How the baseline differs in anything but cost."""
    plan, baseline, seconds = comparison.review.plan, comparison.baseline, comparison.seconds_sooner
    ends = (
        f"{duration(seconds)} {'later' if seconds > 0 else 'sooner'}" if abs(seconds) >= MINUTE else "at the same time"
    )
    text = f"That baseline ends {ends}"
    if baseline.lateness or plan.lateness:
        own = _late(len(comparison.review.late_jobs), plan.lateness)
        text += f", and has {_late(comparison.late_orders, baseline.lateness)}, where this plan has {own}"
    rules = comparison.broken_rules
    return " ".join(
        [f"{text}.", *([f"It breaks {'a rule' if len(rules) == 1 else 'rules'}:", *rules] if rules else [])]
    )


def _late(orders: int, seconds: int) -> str:
    return f"{counted(orders, 'late order')} ({duration(seconds)} in all)" if orders else "no late order"
