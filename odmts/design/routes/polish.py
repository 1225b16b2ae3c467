"""Improving the routes on one network by annealing, in two threads, guided by the prices."""

from functools import partial

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.plan import Plan, chosen_hubs
from odmts.design.prices.restricted_master import Market
from odmts.design.problem import Problem, split_parties
from odmts.design.routes.polish_kernel import LOAD, MOST_REMOVED, OUTER, ROOT, Guide, Scratch, State, try_moves
from odmts.design.routes.pool import time_routes
from odmts.support.arrays import Bools, Floats, Ints

# In costs of a typical leg: the first and last temperature, and how far over its party's best a leg is still tried.
_HOT, _COLD, _MOST_REGRET = 0.02, 0.0016, 0.25
_MOST_PARTNERS = 24
_MOVES_IN_A_BATCH = 20_000


def polish(market: Market, plan: Plan, *, moves_for_a_party: float, random: np.random.Generator) -> Plan:
    """The best plan met on a walk from `plan`, on its own network. The market must be fitted to that network."""
    problem, monitor = market.problem, market.monitor
    state = _to_state(problem, plan)
    guide, favoured, appeal = _make_guide(market, plan.network, in_use=state.links[:, ROOT] >= 0)
    has_choice = np.asarray(guide.usable[problem.choices.legs].any(axis=1))
    *halves, straddling = split_parties(problem, has_choice.astype(float), guide.usable)
    # The halves move side by side, each only its own parties. Moves at the seam come after, and may touch anyone.
    shares = [(half, half) for half in halves] + [(straddling, np.arange(len(has_choice)))]
    *pair, seam = (
        _Mover(problem, guide, state, favoured, appeal, parties[has_choice[parties]], movable, random)
        for parties, movable in shares
    )
    steps = max(6, int(moves_for_a_party * has_choice.sum()) // (4 * _MOVES_IN_A_BATCH))
    for temperature in [*(problem.cost_scale * np.geomspace(_HOT, _COLD, steps)), 0.0]:
        move = partial(
            _Mover.move, monitor=monitor, temperature=temperature, moves_for_a_party=moves_for_a_party / steps
        )
        monitor.map(move, pair)
        move(seam)
        plan = min(plan, _to_plan(problem, plan.network, state), key=lambda each: each.objective)
        monitor.offer(plan, problem.lines)
    return plan


class _Mover:
    """Makes the moves that begin at some `parties`, and touches none but the `movable` ones."""

    def __init__(
        self, problem: Problem, guide: Guide, state: State, favoured: Ints, appeal: Floats, parties: Ints,
        movable: Ints, random: np.random.Generator,
    ) -> None:  # fmt: skip
        everyone = np.arange(len(problem.parties))
        is_movable, aboard = np.isin(everyone, movable), problem.leg_party[favoured]
        own = (is_movable[aboard] | (favoured < 0)).all(axis=1) & np.isin(everyone, parties)[aboard[:, 0]]
        self._parties, self._favoured, self._first_party = parties, favoured[own], aboard[own, 0]
        self._cumulative_appeal = appeal[own].cumsum()
        self._random = np.random.default_rng(random.integers(2**62))
        self._shared = problem.legs, problem.choices, guide, state, is_movable, _make_scratch(problem, self._random)

    def move(self, *, monitor: Monitor, temperature: float, moves_for_a_party: float) -> None:
        count, random = int(np.ceil(moves_for_a_party * len(self._parties))), self._random
        draws = np.sort(random.random(count // 2 if len(self._favoured) else 0)) * self._cumulative_appeal[-1:].sum()
        imposed = np.searchsorted(self._cumulative_appeal, draws)
        parties = random.choice(self._parties, count - len(imposed))
        # Going through the period roughly in order keeps the routes in play in the processor's cache.
        order = np.argsort(np.concatenate([self._first_party[imposed], parties]) + 100 * random.random(count))
        seeds = np.concatenate([imposed, ~parties])[order]
        for low in range(0, count, _MOVES_IN_A_BATCH):
            monitor.check()
            try_moves(seeds[low : low + _MOVES_IN_A_BATCH], self._favoured, temperature, *self._shared)


def _make_guide(market: Market, network: Bools, in_use: Bools) -> tuple[Guide, Ints, Floats]:
    """The guide, the routes worth imposing, and how often to try each."""
    problem, choices, scale = market.problem, market.problem.choices, market.problem.cost_scale
    bus_cost = problem.bus_cost(network)
    options = problem.option_costs(market.prices, bus_cost)
    excess = options - np.minimum(options.min(axis=(1, 2)), choices.direct_cost)[:, None, None]
    regret = np.empty(problem.leg_count)
    regret[choices.legs] = np.hstack([excess.min(axis=2), excess.min(axis=1)])
    usable = (regret < _MOST_REGRET * scale) | in_use

    penalty = market.reduced_costs + market.pool.total(np.where(usable, np.minimum(regret, scale), np.inf))
    kept = np.isfinite(penalty) & market.pool.is_shared
    shared, penalty = market.pool.take(kept), np.maximum(penalty[kept], 0)
    together = (shared.by_leg * np.exp(-np.minimum(penalty / (0.1 * scale), 30))).tocsr() @ shared.by_route
    together.setdiag(0)
    together.eliminate_zeros()
    leg = np.repeat(np.arange(problem.leg_count), np.diff(together.indptr))
    order = np.argsort(leg + 1 / (2 + together.data), kind="stable")
    near = order[np.arange(len(leg)) - together.indptr[leg] < _MOST_PARTNERS]
    start = np.searchsorted(leg[near], np.arange(problem.leg_count + 1))
    guide = Guide(problem.leg_party, usable, market.prices, start, together.indices[near].astype(np.int32), bus_cost)
    return guide, shared.legs, np.exp(-penalty / (0.03 * scale))


def _make_scratch(problem: Problem, random: np.random.Generator) -> Scratch:
    legs, columns, saved = problem.leg_count, problem.choices.legs.shape[1], 5 * MOST_REMOVED * problem.legs.capacity
    return Scratch(
        # Padded, so that two threads' counters never share a cache line.
        random=random.integers(2**62, size=32),
        counts=np.zeros(32, np.int64),
        saved_leg=np.empty(saved, np.int64),
        saved_links=np.empty((saved, 3), np.int64),
        saved_cost=np.empty(saved),
        is_saved=np.zeros(legs, dtype=bool),
        removed=np.empty(MOST_REMOVED, np.int64),
        removed_cost=np.empty(MOST_REMOVED),
        seen=np.zeros(legs, np.int64),
        path=np.empty(32, np.int64),
        offer_cost=np.empty(columns + 16),
        offer_place=np.empty((columns + 16, 2), np.int64),
    )


def _to_state(problem: Problem, plan: Plan) -> State:
    rows, aboard, choices = plan.route_legs, plan.route_legs >= 0, problem.choices
    links, route_cost = np.full((problem.leg_count, 3), -1), np.zeros(problem.leg_count)
    links[rows[aboard], ROOT] = np.broadcast_to(rows[:, :1], rows.shape)[aboard]
    links[rows[:, :-1][aboard[:, 1:]], OUTER] = rows[:, 1:][aboard[:, 1:]]
    links[rows[:, 0], LOAD] = (problem.legs.seats[rows] * aboard).sum(axis=1)
    route_cost[rows[:, 0]] = time_routes(problem, rows).cost
    first, last = chosen_hubs(problem, rows)
    by_bus = choices.seats * problem.bus_cost(plan.network)[first, last]
    return State(links, route_cost, np.where(first >= 0, by_bus, choices.direct_cost))


def _to_plan(problem: Problem, network: Bools, state: State) -> Plan:
    columns = [np.flatnonzero(state.links[:, ROOT] == np.arange(problem.leg_count))]
    for _ in range(1, problem.legs.capacity):
        columns.append(np.where(columns[-1] >= 0, state.links[columns[-1], OUTER], -1))
    return Plan.of(problem, network, np.column_stack(columns).astype(np.int32))
