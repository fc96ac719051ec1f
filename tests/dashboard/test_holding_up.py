"""What Results says about times that vary."""

from rhfsp_core import evaluate
from rhfsp_core.model.clock import HOUR
from rhfsp_core.model.problem import StepStatus
from tests.dashboard.desk import Desk, saved
from tests.presses import job, presses, step


def opened(problem):
    return Desk("results", run=saved("Week", evaluate(problem, right_shift=False)))


def on_the_tab(desk, label=None, value=None):
    desk.app.session_state["plan_tab"] = "Will it hold?"
    return desk.fill(label, value) if label else desk.run()


def test_orders_at_risk_are_named_unasked_and_the_spread_can_be_changed():
    desk = opened(presses(job("*A*", step(10), due=10 * HOUR), job("B", step(1), due=9 * HOUR)))
    desk.sees("If times vary by 10%, 1 of 2 orders is at risk: *A* (5")
    assert "Stop" not in desk.text
    on_the_tab(desk).sees("going by 1,000 plays", "Electricity cost", "Highest 15 minutes")
    assert desk.app.dataframe[0].value["Most to blame"].tolist() == ["*A* step 1 on P1 runs long", ""]
    on_the_tab(desk, "Times vary by", "0").sees("If times vary by 0%, each order is still on time")
    on_the_tab(desk, "Times vary by", "12,5 %").sees("If times vary by 12.5%")
    on_the_tab(desk, "Times vary by", "300").sees("The spread of the data is used.", "If times vary by 10%")


def test_a_shop_without_promises_is_only_played_on_the_tab():
    desk = opened(presses(job("A", step(10))))
    assert "times vary" not in desk.text
    on_the_tab(desk).sees("If times vary by 10%")
    assert not desk.app.toggle


def test_actual_times_are_offered():
    done = [job(f"Old {number}", step(1)) for number in range(5)]
    rows = [StepStatus(f"Old {n}", 1, "done", "P1", (3 * n - 20) * HOUR, (3 * n - 18) * HOUR) for n in range(5)]
    desk = on_the_tab(opened(presses(*done, job("A", step(4), due=7 * HOUR), status=rows)))
    desk.sees("each order is still on time", "What the actual times show")
    on_the_tab(desk, "Use the actual times", True).sees("as they have on the floor, 1 of 1 order is at risk: A (0% on")


def test_one_control_on_optimise_protects_the_plan():
    desk = opened(presses(job("A", step(10), due=20 * HOUR))).go("optimise")
    desk.choose("Keep due dates", "in 9 weeks of 10").fill("Iterations", 3).press("Find plans").wait()
    desk.sees("each order is still on time in at least 9 weeks of 10", "The margins cost nothing")
    assert desk.problem.confidence == 0.9
    assert "data has changed" not in desk.text
    assert desk.go("optimise").find("Keep due dates", "selectbox").value == 0.9
    assert not opened(presses(job("A", step(10)))).go("optimise").app.selectbox
