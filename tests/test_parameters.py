import math

import pytest

from odmts import InputError, Parameters, SolverSettings
from odmts.parameters import alpha_to_dollars_per_hour, dollars_per_hour_to_alpha, nearest_preset


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"capacity": 0}, "capacity must be a whole number from 1 to 12, not 0"),
        ({"capacity": 2.5}, "whole number"),
        ({"capacity": True}, "whole number"),
        ({"capacity": "3"}, "whole number"),
        ({"alpha": math.nan}, "alpha must be a number from 0 to 1"),
        ({"bucket_min": math.inf}, "bucket_min must be a number"),
        ({"merge_trips": "yes"}, "true or false"),
        ({"line_frequencies": "2,often"}, "Each of line_frequencies must be a number from 0.25 to 60, not 'often'"),
        ({"line_frequencies": range(1, 12)}, "up to 8 values"),
        ({"loaded_share": 0}, "loaded_share must be a number from 0.01 to 1"),
        ({"preset": "us"}, "preset must be one of paper, agency"),
        ({"capasity": 3}, "Did you mean capacity"),
        ({"zzz": 3}, "The known ones are capacity"),
    ],
)
def test_a_bad_parameter_is_refused_with_its_cause(values, cause):
    with pytest.raises(InputError, match=cause):
        Parameters.from_dict(values)


def test_an_unknown_method_lists_the_known_ones():
    with pytest.raises(InputError, match="auto, mip, decomposition"):
        SolverSettings(method="fast")


def test_the_wait_follows_the_headway_unless_set():
    assert Parameters(buses_per_hour=6).bus_wait_min == 5
    assert Parameters(buses_per_hour=6, hub_wait_min=0).bus_wait_min == 0


def test_alpha_converts_to_dollars_an_hour_and_back():
    parameters = Parameters(alpha=dollars_per_hour_to_alpha(12))
    assert parameters.objective(12, 0) == pytest.approx(parameters.objective(0, 60))
    assert alpha_to_dollars_per_hour(parameters.alpha) == pytest.approx(12)


@pytest.mark.parametrize("given", ["8,2, 4", "2+4+8", [8, 4, 2, 2], (2.0, 4.0, 8.0)])
def test_frequencies_are_sorted_however_they_are_written(given):
    parameters = Parameters(line_frequencies=given)
    assert parameters.line_frequencies == (2, 4, 8)
    assert Parameters.from_dict(parameters.to_dict()) == parameters


def test_a_preset_gives_way_to_other_values_and_the_paper_undoes_it():
    agency = Parameters(max_detour=1).replace(capacity=8, preset="agency")
    assert (agency.capacity, agency.shuttle_cost_per_hour, agency.max_detour) == (8, 60, 1)
    assert alpha_to_dollars_per_hour(agency.alpha) == pytest.approx(19.40)
    assert agency.replace(preset="paper") == Parameters(max_detour=1)
    assert [nearest_preset(each) for each in (agency, Parameters(capacity=6))] == ["agency", "paper"]
