"""What a search hands back."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from rhfsp_core.model.baselines import PlantPlan
from rhfsp_core.model.clock import DAY
from rhfsp_core.model.errors import InputError
from rhfsp_core.model.parameters import Parameters
from rhfsp_core.model.plan import Plan
from rhfsp_core.model.problem import Problem

NAMED_PLANS = ("fastest", "balanced", "cheapest", "steadiest")


class Point(NamedTuple):
    """A plan's standing: seconds, electricity and labour, and total seconds late."""

    makespan: int
    cost: float
    lateness: int = 0


class Unprotected(NamedTuple):
    """A plan that was found without margins, and how it turns out when it is played."""

    makespan: int
    cost: float
    mean_cost: float
    mean_late_orders: float


def usual_reach(shortest: int) -> int:
    """Without a deadline, how far past the shortest makespan cheaper plans are sought."""
    return max(shortest * 3 // 2, shortest + DAY)


def joint_front(points: Iterable[Point]) -> list[Point]:
    """Of the least late points, those that no other beats, fastest first."""
    front: list[Point] = []
    for point in sorted(points, key=lambda point: (point.lateness, point.makespan, point.cost)):
        if not front or (point.lateness == front[0].lateness and round(point.cost - front[-1].cost, 6) < 0):
            front.append(point)
    return front


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Verified plans, fastest first. Each later one is cheaper in all, counting `change_cost` for each change.

    Beside a published plan, the steadiest is among them even where another is faster and cheaper.
    """

    problem: Problem
    plans: tuple[Plan, ...]
    parameters: Parameters | None = None
    """None where one given order was evaluated."""
    listed_order: Point | None = None
    """The jobs run as listed, without right-shift; None if that outlasts the prices."""
    imoalo_front: tuple[Point, ...] = ()
    """What IMOALO had reached when the refined search took over."""
    makespan_bound: int = 0
    search_seconds: float = 0.0
    evaluations: int = 0
    stopped: bool = False
    change_cost: float = 0.0
    """What the search took a change to be worth: the setting, or its default for this shop."""
    listed_plan: Plan | None = None
    """The plan behind `listed_order`. It may miss the deadline. Results stored without it have None."""
    own: Plan | None = None
    """The planner's own, edited by hand. It is verified too, but others may beat it, so it is not among `plans`."""
    due_date_plan: Plan | None = None
    """Like `listed_plan`, with the earliest due date first. None where no order has one."""
    plant_plan: PlantPlan | None = None
    """What the plant had planned itself, if that was given."""
    unprotected: tuple[Unprotected, ...] = ()
    """What a search with a `confidence` found before it left any margins, fastest first."""

    def __repr__(self) -> str:
        return f"Result({len(self.plans)} plans, fastest {self.fastest}, cheapest {self.cheapest})"

    @property
    def all_plans(self) -> tuple[Plan, ...]:
        """In the order of their numbers: the planner's own comes last."""
        return (*self.plans, self.own) if self.own else self.plans

    @property
    def points(self) -> tuple[Point, ...]:
        return tuple(Point(plan.makespan, plan.total_cost, plan.lateness) for plan in self.plans)

    @property
    def fastest(self) -> Plan:
        return self.plans[0]

    @property
    def cheapest(self) -> Plan:
        return min(self.plans, key=lambda plan: plan.total_cost)

    @cached_property
    def steadiest(self) -> Plan:
        """The fewest changes, and of those the cheapest."""
        return min(self.plans, key=lambda plan: (plan.changes, plan.total_cost))

    @cached_property
    def balanced(self) -> Plan:
        """The plan nearest to being both the fastest and the cheapest, with both ranges scaled to 1."""
        fastest, cheapest = self.fastest, self.cheapest
        time_range = cheapest.makespan - fastest.makespan or 1
        cost_range = fastest.total_cost - cheapest.total_cost or 1
        return min(
            self.plans,
            key=lambda plan: (
                ((plan.makespan - fastest.makespan) / time_range) ** 2
                + ((plan.total_cost - cheapest.total_cost) / cost_range) ** 2
            ),
        )

    @property
    def is_shifted(self) -> bool:
        """Whether right-shift was on. Where one given order was evaluated, only the plan can tell."""
        return self.parameters.right_shift if self.parameters else any(plan.moved.any() for plan in self.plans)

    def cheapest_by(self, moment: int) -> Plan | None:
        in_time = (plan for plan in self.plans if plan.makespan <= moment)
        return min(in_time, key=lambda plan: plan.total_cost, default=None)

    def number_of(self, plan: Plan) -> int:
        return self.all_plans.index(plan) + 1

    def names_of(self, plan: Plan) -> list[str]:
        names = [name for name in NAMED_PLANS if name != "steadiest" or self.problem.has_published_plan]
        return [name for name in (*names, "own") if getattr(self, name) is plan]

    def pick(self, choice: str) -> Plan:
        """The plan with one of the `NAMED_PLANS`, the planner's `own`, or the one with this number, from 1."""
        if choice.lower() in NAMED_PLANS or (choice.lower() == "own" and self.own):
            return getattr(self, choice.lower())
        if choice.isdecimal() and 1 <= int(choice) <= len(self.all_plans):
            return self.all_plans[int(choice) - 1]
        names = ", ".join(NAMED_PLANS + ("own",) * bool(self.own))
        remedy = f"Use {names} or a number from 1 to {len(self.all_plans)}."
        raise InputError.at("plan", f"There is no plan '{choice}'.", remedy)
