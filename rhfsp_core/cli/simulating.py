"""rhfsp simulate."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from rhfsp_core.cli import options
from rhfsp_core.cli.outputs import require_writable, write_outputs
from rhfsp_core.cli.terminal import print_table, progress_bar, stop_on_signal
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.errors import InputError

if TYPE_CHECKING:
    from rhfsp_core.simulation.outlook import Outlook

_SPREAD_HELP = "A time's standard deviation over its mean, such as 0.1 or 10%. Default: the setting."


def simulate(
    saved: Annotated[Path, Argument(metavar="RESULT", help="A result file.", show_default=False, readable=False)],
    plan: Annotated[str, Option(help="fastest, balanced, cheapest, steadiest or a number.")] = "balanced",
    spread: Annotated[str | None, Option(help=_SPREAD_HELP)] = None,
    runs: Annotated[int, Option(help="How often the plan is played.")] = 1000,
    seed: options.Seed = 1,
    measured: Annotated[bool, Option("--measured", help="Use the times that the done steps of Status show.")] = False,
    json_out: options.JsonOut = None,
) -> None:
    """Play a plan many times with times that vary, and print what is at risk. Ctrl-C keeps the plays so far."""
    require_writable(json_out, inputs=[saved])
    result = options.read_result(saved)
    chosen, share = result.pick(plan), None if spread is None else _share(spread)
    with stop_on_signal() as stop, progress_bar("Preparing") as show:
        from rhfsp_core.simulation import playing
        from rhfsp_core.simulation.variation import FEWEST_TO_MEASURE, measured_times

        stages = measured_times(result.problem) if measured else {}
        if measured and not stages:
            remedy = f"It takes {FEWEST_TO_MEASURE} done steps of a stage, with their machine, start and end."
            raise InputError.at("--measured", "Status has too few actual times.", remedy)
        outlook = playing.simulate(
            result,
            chosen,
            spread=share,
            runs=runs,
            seed=seed,
            stages=stages,
            stop=stop,
            on_progress=lambda fraction: show(fraction, "Playing"),
        )
    try:
        write_outputs([(json_out, _as_json(outlook))] if json_out else [])
    finally:
        _print(outlook, result.number_of(chosen), measured)
    if outlook.runs < runs:
        print(f"Stopped early, after {outlook.runs:,} plays.", file=sys.stderr)


def _share(text: str) -> float:
    try:
        return float(text.replace(",", ".").removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError.at("--spread", f"'{text}' is not a number.", "Write it as 0.1 or 10%.") from None


def _as_json(outlook: "Outlook") -> bytes:
    from rhfsp_core.report.chances import blame
    from rhfsp_core.simulation.outlook import likely

    figures = {
        "runs": outlook.runs,
        "spread": outlook.spread,
        "on_time": outlook.on_time,
        "makespan_p10_h": likely(outlook.makespan)[0] / HOUR,
        "makespan_p90_h": outlook.makespan_p90_h,
        "mean_cost": outlook.mean_cost,
        "mean_labour_cost": outlook.mean_labour_cost,
        "cost_range": likely(outlook.cost),
        "peak_kw_range": likely(outlook.peak_kw),
        "chance_of_broken_wait": outlook.chance_of_broken_wait,
        "chance_of_passing_limit": outlook.chance_of_passing_limit,
        "at_risk": [
            {
                "order": each.order,
                "on_time": each.on_time,
                "safe_end_h": each.safe_end / HOUR,
                "blame": blame(outlook, each),
            }
            for each in outlook.at_risk
        ],
    }
    return json.dumps(figures, indent=1, ensure_ascii=False).encode()


def _print(outlook: "Outlook", number: int, is_measured: bool) -> None:
    from rhfsp_core.report import chances

    print(f"Plan {number}, played {outlook.runs:,} times. In 8 weeks of 10:")
    for title, text in chances.ranges(outlook).items():
        print(f"  {title}: {text}")
    print(chances.verdict(outlook, 3, is_measured))
    if outlook.at_risk:
        label = outlook.problem.clock.label
        rows = (
            [
                each.order,
                chances.chance(each.on_time),
                label(each.due),
                label(each.safe_end),
                chances.blame(outlook, each),
            ]
            for each in outlook.at_risk
        )
        print()
        print_table(
            ["order", "on time", "due", f"done by, {chances.in_weeks(outlook.safe_share)}", "most to blame"], rows
        )
