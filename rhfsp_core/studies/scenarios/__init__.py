"""Changes to a problem that a planner may want to try, a file for each kind."""

from rhfsp_core.studies.scenarios.machines import (
    added_machine,
    changed_machine,
    machine_down,
    machine_mix,
    removed_machine,
)
from rhfsp_core.studies.scenarios.prices import other_prices, stretched_tariff, without_right_shift
from rhfsp_core.studies.scenarios.rules import (
    allowed_lateness,
    batch_capacity,
    changed_waits,
    switched_off,
    weighted_job,
)
from rhfsp_core.studies.scenarios.scenario import Scenario
from rhfsp_core.studies.scenarios.site import contract, site_limit, solar
from rhfsp_core.studies.scenarios.supplies import absent, changed_delivery, delivery_due, other_count, shifts_from

__all__ = [
    "Scenario",
    "absent",
    "added_machine",
    "allowed_lateness",
    "batch_capacity",
    "changed_delivery",
    "changed_machine",
    "changed_waits",
    "contract",
    "delivery_due",
    "machine_down",
    "machine_mix",
    "other_count",
    "other_prices",
    "removed_machine",
    "shifts_from",
    "site_limit",
    "solar",
    "stretched_tariff",
    "switched_off",
    "weighted_job",
    "without_right_shift",
]
