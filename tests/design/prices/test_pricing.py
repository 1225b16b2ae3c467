import numpy as np
import pytest

from odmts.design.monitor import Monitor
from odmts.design.prices.cuts import find_cuts
from odmts.design.prices.pricing import enumerate_routes, no_charges, search_routes
from odmts.design.prices.pricing_kernel import Search
from odmts.design.prices.restricted_master import RestrictedMaster, seat_share_duals
from odmts.design.problem import Problem
from odmts.design.routes.pool import Routes, time_routes
from tests.design.obvious import Rules
from tests.towns import random_town, street


def named(problem, routes):
    kinds = {True: "pickup", False: "dropoff"}
    return {
        (
            kinds[bool(problem.feeders.is_pickup[row[0]])],
            problem.scenario.hubs[problem.feeder_hub[row[0]]],
            frozenset(problem.parties[problem.feeder_party[feeder]].id for feeder in row[row >= 0]),
        ): cost
        for row, cost in zip(routes.feeders, routes.cost, strict=True)
    }


def crowded(seed, capacity):
    problem = Problem.of(random_town(seed, trip_count=45, minutes=5, capacity=capacity, max_detour=1))
    return problem, enumerate_routes(problem, Monitor(), most=500_000)


@pytest.mark.parametrize("seed", range(12))
def test_enumeration_equals_trying_every_order(seed):
    sharing = {"capacity": 1 + seed % 4, "max_detour": [0.3, 1, 2][seed % 3], "bucket_min": 6, "first_hubs": 2}
    scenario = random_town(seed, stop_count=7, trip_count=7, minutes=4, **sharing)
    problem = Problem.of(scenario)
    routes = enumerate_routes(problem, Monitor(), most=10_000)
    assert named(problem, routes) == pytest.approx(Rules(scenario).every_route(problem.parties))
    assert time_routes(problem, routes.feeders).cost == pytest.approx(routes.cost)


def test_a_detour_exactly_at_the_limit_is_allowed():
    # The first rider drives 8 minutes and waits 4 for the second, which is 50% more.
    trips = [("far", "hub", 0, 1), ("near", "hub", 8, 1)]
    scenario = street({"hub": 0, "near": 2, "far": 4}, ["hub"], trips, bucket_min=10)
    for max_detour, shared in [(0.5, True), (0.49, False)]:
        problem = Problem.of(scenario.replace(max_detour=max_detour))
        routes = named(problem, enumerate_routes(problem, Monitor(), most=100))
        assert (("pickup", "hub", frozenset({"p1", "p2"})) in routes) == shared


def test_enumeration_gives_up_past_its_limit():
    problem, routes = crowded(0, 3)
    assert enumerate_routes(problem, Monitor(), most=len(routes) - 1) is None


@pytest.mark.parametrize("seed", range(8))
def test_pruning_by_duals_loses_no_route_under_the_threshold(seed):
    problem, routes = crowded(seed, 2 + seed % 4)
    duals = problem.feeders.alone_cost * np.random.default_rng(seed).uniform(0.4, 0.9, problem.feeder_count)
    wanted = routes.take((routes.cost - routes.total(duals) < 0.5) | (routes.feeders[:, 1] < 0))
    search = Search(threshold=0.5, keep=2000, steps=10**7, give=np.zeros(0))
    found, unfinished = search_routes(problem, Monitor(), duals, no_charges(problem), search)
    assert problem.feeder_count < len(wanted) < len(routes)
    assert not unfinished.any()
    assert named(problem, Routes.alone(problem).merged(*found)) == pytest.approx(named(problem, wanted))


@pytest.mark.parametrize("steps", [3, 300_000])
@pytest.mark.parametrize("seed", range(4))
def test_no_route_undercuts_proven_duals(seed, steps, monkeypatch):
    monkeypatch.setattr("odmts.design.prices.restricted_master._STEPS_TO_PROVE", steps)
    problem, routes = crowded(seed, 2 + seed)
    master = RestrictedMaster(problem, Monitor(), problem.feeders.alone_cost.copy(), temperature=0.1)
    assert (routes.cost - routes.total(master.duals)).min() < -1
    for duals in (master.proven_lagrangian().duals, seat_share_duals(problem)):
        assert (routes.cost - routes.total(duals)).min() > -1e-8


def test_a_cut_forbids_four_riders_in_four_thirds_of_a_shuttle():
    problem = Problem.of(street({"home": 0, "hub": 5}, ["hub"], [("home", "hub", 0, 1)] * 4, capacity=3))
    routes = enumerate_routes(problem, Monitor(), most=100)
    pickups = routes.take(problem.feeders.is_pickup[routes.feeders[:, 0]] == 1)
    sizes = (pickups.feeders >= 0).sum(axis=1)
    cuts = find_cuts(problem, pickups, (sizes == 3) / 3)
    usage = cuts.usage(pickups).toarray()
    assert (usage @ ((sizes == 3) / 3) - cuts.limit).max() == pytest.approx(2 / 3)
    holds = pickups.by_route.toarray()
    for first, second in np.argwhere(holds @ holds.T == 0):
        assert (usage[:, first] + usage[:, second] <= cuts.limit).all()
