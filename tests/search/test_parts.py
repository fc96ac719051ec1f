import numpy as np
import pytest

from rhfsp_core.engine.arrays import Score
from rhfsp_core.search.archive import Archive, Member
from rhfsp_core.search.paper.ant_lion import latin_hypercube, shrink_ratio
from rhfsp_core.search.paper.nsga2 import best_first


def archive_of(*points):
    return Archive(Member(Score(0, *point), index) for index, point in enumerate(points))


def test_the_archive_keeps_one_of_two_equal_points_and_nothing_dominated():
    assert [member.solution for member in archive_of((2, 5), (2, 5), (3, 5), (4, 1), (1, 9), (3, 1)).members] == [
        4,
        0,
        5,
    ]


def test_less_lateness_beats_everything():
    archive = Archive(
        [Member(Score(10, 1, 1), "late"), Member(Score(0, 9, 9), "on time"), Member(Score(1, 1, 1), "late")]
    )
    assert [member.solution for member in archive.members] == ["on time"]


def test_crowding_counts_neighbours_within_a_twentieth_and_roulette_avoids_them():
    archive = archive_of((0, 100), (50, 50), (52, 48), (54, 46), (100, 0))
    assert archive.crowding().tolist() == [1, 3, 3, 3, 1]
    assert archive.draw(3000, np.random.default_rng(0)).count(0) == pytest.approx(1000, rel=0.1)


def test_of_plans_that_end_within_a_minute_only_the_fastest_and_the_cheapest_stay():
    archive = archive_of((1000, 9), (1001, 8), (1030, 7), (1100, 6), (1140, 5), (1180, 4))
    archive.drop_near_twins(60)
    assert [member.score.makespan for member in archive.members] == [1000, 1030, 1100, 1180]


def test_shrinking_keeps_both_extremes():
    archive = archive_of(*((time, 100 - time) for time in range(50)))
    archive.drop_crowded(2, np.random.default_rng(0))
    assert [member.solution for member in archive.members] == [0, 49]


def test_thinning_drops_the_plan_that_saves_least():
    archive = archive_of((0, 100), (10, 99.9), (20, 50), (30, 49))
    archive.drop_least_useful(3)
    assert [member.solution for member in archive.members] == [0, 2, 3]


def test_a_latin_hypercube_has_one_value_in_each_stratum():
    strata = np.sort((latin_hypercube((7, 4), np.random.default_rng(0)) * 7).astype(int), axis=0)
    assert strata.T.tolist() == [list(range(7))] * 4


@pytest.mark.parametrize(
    ("progress", "ratio"), [(0.1, 1), (0.2, 21), (0.5, 51), (0.6, 601), (0.8, 8001), (0.92, 92_001), (1, 1_000_001)]
)
def test_the_pit_shrinks_as_in_moalo(progress, ratio):
    assert shrink_ratio(progress) == pytest.approx(ratio)


def test_nsga2_ranks_by_front_then_by_room():
    scores = np.array([(0, 5, 5), (0, 0, 10), (0, 1, 9), (0, 10, 0), (0, 6, 6), (1, 0, 0), (0, 5, 5)], float)
    assert best_first(scores).tolist() == [1, 3, 0, 2, 4, 5, 6]


def test_an_allowance_admits_later_plans_until_a_more_punctual_one_is_found():
    scores = [Score(10, 5, 9), Score(14, 4, 4), Score(16, 1, 1), Score(12, 8, 3)]
    archive = Archive((Member(score, index) for index, score in enumerate(scores)), allowance=5)
    assert [member.solution for member in archive.everything] == [1, 0, 3]
    archive.add(Score(8, 9, 9), "punctual")
    assert [member.solution for member in archive.everything] == [3, "punctual"]


def test_the_steadiest_plan_is_kept_though_another_is_faster_and_cheaper():
    archive = Archive([Member(Score(0, 9, 9, changes=1), "steady"), Member(Score(0, 1, 1, changes=5), "free")])
    archive.add(Score(1, 9, 9, changes=0), "late")
    assert [member.solution for member in archive.everything] == ["free", "steady"]
