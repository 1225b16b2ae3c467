import dataclasses

import pytest

from odmts.views.words.summary import proof, replay_difference
from tests.exports.runs import worked_run


@pytest.mark.parametrize(("gap", "words"), [(0.01, "within the gap that was asked for"), (0.1, "a longer one may")])
def test_a_longer_search_is_suggested_only_when_the_gap_was_missed(gap, words):
    result = worked_run()[1]
    assert words in proof(dataclasses.replace(result, status="time_limit", lower_bound=(1 - gap) * result.objective))


def test_the_replay_differs_by_as_much_as_the_shown_figures():
    result = worked_run()[1]
    metrics, replay = result.metrics | {"mean_travel_min": 19.04}, result.replay | {"mean_travel_min": 22.56}
    assert "3.6 min longer" in replay_difference(dataclasses.replace(result, metrics=metrics, replay=replay))
