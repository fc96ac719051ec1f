import pytest


@pytest.mark.parametrize(
    ("entries", "seconds", "said"),
    [
        ({}, 10, ""),
        ({"Time limit": 20}, 20, "a time limit of 20 s in place of the effort"),
        ({"Run all the iterations": True}, None, "has switched the time limit off"),
    ],
)
def test_iterations_keep_the_time_limit_unless_the_page_says_otherwise(desk, entries, seconds, said):
    desk.press("The paper's example").press("Next: optimise").fill("Iterations", 2)
    for label, value in entries.items():
        desk.fill(label, value)
    desk.sees(said)
    parameters = desk.press("Find plans").wait().app.session_state["run"].result.parameters
    assert (parameters.iterations, parameters.seconds) == (2, seconds)
