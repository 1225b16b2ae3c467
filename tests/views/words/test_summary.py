import dataclasses

import pytest

from odmts.views.words.summary import plan_sentence, proof
from tests.exports.runs import worked_run


@pytest.mark.parametrize(("gap", "words"), [(0.01, "within the gap that was asked for"), (0.1, "a longer one may")])
def test_a_longer_search_is_suggested_only_when_the_gap_was_missed(gap, words):
    result = worked_run()[1]
    assert words in proof(dataclasses.replace(result, status="time_limit", lower_bound=(1 - gap) * result.objective))


def test_the_plan_has_its_exact_fleet_and_says_what_its_cost_leaves_out():
    sentence = plan_sentence(worked_run()[1])
    assert "fleet of at least 2 and gives a mean trip of 19.7 min" in sentence
    assert sentence.endswith("distance cost of $172 a morning leaves out standing and empty driving.")
