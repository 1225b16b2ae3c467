import math

import pytest

from odmts import InputError, Parameters, SolverSettings
from odmts.parameters import alpha_to_dollars_per_hour, dollars_per_hour_to_alpha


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
