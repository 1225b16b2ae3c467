"""The polishing kernel's own books, against routes that are costed the obvious way."""

import numpy as np
import pytest

from odmts.plan.problem import Problem
from odmts.plan.routes.polish import _make_guide, _Mover, _to_state, polish
from odmts.plan.routes.polish_kernel import LOAD, OUTER, ROOT
from odmts.plan.routes.rounding import round_weights
from odmts.plan.shares import Share, share_out
from tests.plan.crowded import fitted_master
from tests.plan.obvious import Rules
from tests.towns import random_town

pytestmark = pytest.mark.kernels


def start(seed):
    capacity = [2, 3, 5, 12][seed % 4]
    scenario = random_town(seed, trip_count=45, minutes=5, capacity=capacity, max_detour=1, require_bus_leg=seed > 3)
    master = fitted_master(Problem.of(scenario))
    return master, round_weights(master, master.problem.lines.allowed)


def walker(seed, movable=slice(None)):
    """A state, and a function that makes some moves on it at a temperature."""
    master, plan = start(seed)
    problem, state = master.problem, _to_state(master.problem, plan)
    guide, favoured, appeal = _make_guide(master, plan.network, in_use=state.links[:, ROOT] >= 0)
    parties = np.arange(len(problem.parties))[movable]
    share = Share(parties, np.isin(np.arange(len(problem.parties)), parties))
    mover = _Mover(problem, guide, state, favoured, appeal, share, np.random.default_rng(seed))
    return problem, state, lambda heat: mover.move(monitor=master.monitor, temperature=heat, moves_for_a_party=3)


def routes_of(state):
    for root in np.flatnonzero(state.links[:, ROOT] == np.arange(len(state.links))):
        route = [root]
        while state.links[route[-1], OUTER] >= 0:
            route.append(state.links[route[-1], OUTER])
        yield route


def total(state):
    return state.route_cost.sum() + state.party_cost.sum()


@pytest.mark.parametrize("seed", range(6))
def test_after_a_hot_walk_every_cost_and_load_is_what_the_rules_give(seed):
    problem, state, move = walker(seed)
    before, rules, choices = state.links.copy(), Rules(problem.scenario), problem.choices
    for _ in range(5):
        move(problem.cost_scale)
    assert (state.links != before).any()

    expected_costs, hubs = np.zeros(problem.feeder_count), {party: [] for party in range(len(problem.parties))}
    for route in routes_of(state):
        aboard, hub = [problem.parties[party] for party in problem.feeder_party[route]], problem.feeder_hub[route[0]]
        kind, order = ("pickup", aboard[::-1]) if problem.feeders.is_pickup[route[0]] else ("dropoff", aboard)
        expected_costs[route[0]] = rules.route_cost(kind, problem.scenario.hubs[hub], order)
        assert state.links[route[0], LOAD] == sum(party.passengers for party in aboard)
        assert (state.links[route, ROOT] == route[0]).all()
        for party in problem.feeder_party[route]:
            hubs[party].append((kind, hub))
    assert np.isfinite(expected_costs).all()
    assert state.route_cost == pytest.approx(expected_costs)
    bus_cost = problem.bus_cost(problem.lines.allowed)
    for party, ends in hubs.items():
        assert sorted(kind for kind, _ in ends) in ([], ["dropoff", "pickup"])
        by_bus = ends and choices.seats[party] * bus_cost[dict(ends)["pickup"], dict(ends)["dropoff"]]
        assert state.party_cost[party] == pytest.approx(by_bus if ends else choices.direct_cost[party])
    assert np.isfinite(state.party_cost).all()


@pytest.mark.parametrize("seed", range(6))
def test_a_refused_move_is_undone_exactly(seed):
    problem, state, move = walker(seed)
    move(problem.cost_scale)
    before = [array.copy() for array in state]
    move(-np.inf)
    assert all((array == earlier).all() for array, earlier in zip(state, before, strict=True))


@pytest.mark.parametrize("seed", range(6))
def test_a_cold_walk_never_costs_more(seed):
    problem, state, move = walker(seed)
    move(problem.cost_scale)
    move(problem.cost_scale)
    totals = [total(state)]
    for _ in range(10):
        move(0.0)
        totals.append(total(state))
    assert np.diff(totals).max() <= 1e-9
    assert totals[-1] < totals[0]


def test_a_thread_leaves_the_other_threads_parties_on_their_feeders():
    problem, state, move = walker(1, movable=slice(20))
    in_use, others = state.links[:, ROOT] >= 0, problem.feeder_party >= 20
    move(problem.cost_scale)
    changed = (state.links[:, ROOT] >= 0) != in_use
    assert changed.any()
    assert not changed[others].any()


@pytest.mark.parametrize("minutes", [5, 60, 200])
def test_threads_get_each_party_once_and_no_group_in_common(minutes):
    problem = Problem.of(random_town(minutes, trip_count=200, minutes=minutes))
    turns, groups = share_out(problem, np.ones(len(problem.parties))), problem.feeder_group[problem.choices.feeders]
    assert sorted(np.concatenate([share.parties for turn in turns for share in turn])) == list(range(len(groups)))
    for one, other in turns[:2]:
        assert one.movable[one.parties].all()
        assert other.movable[other.parties].all()
        assert not np.intersect1d(groups[one.movable], groups[other.movable]).size


def test_polishing_improves_on_rounding():
    starts = [start(seed) for seed in range(4)]
    gains = [
        plan.objective - polish(master, plan, moves_for_a_party=50, random=np.random.default_rng(0)).objective
        for master, plan in starts
    ]
    assert min(gains) >= 0
    assert sum(gains) > 1
