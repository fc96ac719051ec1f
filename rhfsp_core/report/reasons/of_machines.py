"""Waiting for a batch, for the machine and its changeover, and for room under the site's limit."""

from rhfsp_core.report.reasons import of_closures, of_pools
from rhfsp_core.report.reasons.subject import Explanation, Held
from rhfsp_core.report.sentences import duration, some_of


def batch(held: Held) -> Explanation:
    return Explanation(
        "Waits for its batch", [f"{held.name(held.other)}, in the same batch, is ready at {held.until}."]
    )


def queue(held: Held) -> Explanation:
    network, machine = held.start.network, held.machine_of(held.other)
    work = some_of([held.name(member) for member in network.members(network.run_of[held.other])], 2)
    return Explanation(f"Waits for {machine}", [f"{machine} has {work} first, until {held.until}."])


def changeover(held: Held) -> Explanation:
    """The heading names whatever makes it end late: people, tools, or closed time that is longer than it."""
    network, run = held.start.network, held.start.run
    (old, new), seconds = network.recipes(run), network.changeover(run)
    headline, details = "Waits for a changeover", list[str]()
    if closures := network.closures.within(network.machine[run], held.waits):
        closed = of_closures.in_words(held, closures)
        details += closed.details
        headline = closed.headline if max(each.seconds for each in closures) > seconds else headline
    if held.hold.pool:
        headline, lines = of_pools.pool(held, "Its changeover")
        details += lines
    return Explanation(
        headline, [*details, f"Changing from {old} to {new} takes {duration(seconds)}, until {held.until}."]
    )


def site_limit(held: Held) -> Explanation:
    assert held.start.breach
    moment, kw, limit = held.start.breach
    return Explanation(
        "Waits for room under the site's limit",
        [f"It would take the site to {kw:,.0f} kW at {held.when(moment)}; the limit is {limit:,.0f} kW."],
    )
