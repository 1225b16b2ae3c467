"""Improving the routes on one network by annealing, in two threads, guided by the duals."""

from functools import partial

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.plan import Plan, chosen_hubs
from odmts.design.prices.restricted_master import RestrictedMaster
from odmts.design.problem import Problem, split_parties
from odmts.design.routes.polish_kernel import LINK_COLUMNS, LOAD, OUTER, ROOT, Guide, Scratch, State, try_moves
from odmts.design.routes.pool import time_routes
from odmts.support.arrays import Bools, Floats, Ints

# The moves between two looks at the clock.
_MOVES_IN_A_BATCH = 20_000
# Arrays that a thread writes to often have at least this many spare words, so that no cache line serves two threads.
_PADDING_WORDS = 32
# A move changes the two routes that each removed party leaves, the two that it joins, and at most one imposed route.
_ROUTES_CHANGED_BY_A_PARTY = 5
# A partner's weight falls to exp(-this) and no further, so that its product with others is not 0.
_FAINTEST_LOG_WEIGHT = 30
_SEEDS = 2**62


def polish(master: RestrictedMaster, plan: Plan, *, moves_for_a_party: float, random: np.random.Generator) -> Plan:
    """The best plan met on a walk from `plan`, on its own network. The master must be fitted to that network."""
    problem, monitor, tuning = master.problem, master.monitor, master.problem.tuning.polishing
    state = _to_state(problem, plan)
    guide, favoured, appeal = _make_guide(master, plan.network, in_use=state.links[:, ROOT] >= 0)
    has_choice = np.asarray(guide.usable[problem.choices.feeders].any(axis=1))
    *halves, straddling = split_parties(problem, has_choice.astype(float), guide.usable)
    # The halves move side by side, each only its own parties. Moves at the seam come after, and may touch anyone.
    shares = [(half, half) for half in halves] + [(straddling, np.arange(len(has_choice)))]
    *pair, seam = (
        _Mover(problem, guide, state, favoured, appeal, parties[has_choice[parties]], movable, random)
        for parties, movable in shares
    )
    steps = max(tuning.least_steps, int(moves_for_a_party * has_choice.sum()) // tuning.moves_in_a_step)
    for temperature in [
        *(problem.cost_scale * np.geomspace(tuning.first_temperature, tuning.last_temperature, steps)),
        0.0,
    ]:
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
        is_movable, aboard = np.isin(everyone, movable), problem.feeder_party[favoured]
        own = (is_movable[aboard] | (favoured < 0)).all(axis=1) & np.isin(everyone, parties)[aboard[:, 0]]
        self._parties, self._favoured, self._first_party = parties, favoured[own], aboard[own, 0]
        self._cumulative_appeal = appeal[own].cumsum()
        self._tuning = guide.tuning
        self._random = np.random.default_rng(random.integers(_SEEDS))
        self._shared = problem.feeders, problem.choices, guide, state, is_movable, _make_scratch(problem, self._random)

    def move(self, *, monitor: Monitor, temperature: float, moves_for_a_party: float) -> None:
        count, random = int(np.ceil(moves_for_a_party * len(self._parties))), self._random
        imposing = int(count * self._tuning.imposing_share) if len(self._favoured) else 0
        draws = np.sort(random.random(imposing)) * self._cumulative_appeal[-1:].sum()
        imposed = np.searchsorted(self._cumulative_appeal, draws)
        parties = random.choice(self._parties, count - len(imposed))
        jitter = self._tuning.shuffle_parties * random.random(count)
        order = np.argsort(np.concatenate([self._first_party[imposed], parties]) + jitter)
        seeds = np.concatenate([imposed, ~parties])[order]
        for low in range(0, count, _MOVES_IN_A_BATCH):
            monitor.check()
            try_moves(seeds[low : low + _MOVES_IN_A_BATCH], self._favoured, temperature, *self._shared)


def _make_guide(master: RestrictedMaster, network: Bools, in_use: Bools) -> tuple[Guide, Ints, Floats]:
    """The guide, the routes worth imposing, and how often to try each."""
    problem, choices, scale = master.problem, master.problem.choices, master.problem.cost_scale
    bus_cost, tuning = problem.bus_cost(network), problem.tuning.polishing
    options = problem.option_costs(master.duals, bus_cost)
    excess = options - np.minimum(options.min(axis=(1, 2)), choices.direct_cost)[:, None, None]
    regret = np.empty(problem.feeder_count)
    regret[choices.feeders] = np.hstack([excess.min(axis=2), excess.min(axis=1)])
    usable = (regret < tuning.most_regret * scale) | in_use

    penalty = master.reduced_costs + master.pool.total(np.where(usable, np.minimum(regret, scale), np.inf))
    kept = np.isfinite(penalty) & master.pool.is_shared
    shared, penalty = master.pool.take(kept), np.maximum(penalty[kept], 0)
    closeness = np.exp(-np.minimum(penalty / (tuning.partner_scale * scale), _FAINTEST_LOG_WEIGHT))
    together = (shared.by_feeder * closeness).tocsr() @ shared.by_route
    together.setdiag(0)
    together.eliminate_zeros()
    feeder = np.repeat(np.arange(problem.feeder_count), np.diff(together.indptr))
    # The fraction sorts each feeder's partners, closest first.
    order = np.argsort(feeder + 1 / (2 + together.data), kind="stable")
    near = order[np.arange(len(feeder)) - together.indptr[feeder] < tuning.most_partners]
    start = np.searchsorted(feeder[near], np.arange(problem.feeder_count + 1))
    guide = Guide(
        problem.feeder_party, usable, master.duals, start, together.indices[near].astype(np.int32), bus_cost, tuning
    )
    return guide, shared.feeders, np.exp(-penalty / (tuning.imposing_scale * scale))


def _make_scratch(problem: Problem, random: np.random.Generator) -> Scratch:
    feeders, capacity, columns = problem.feeder_count, problem.feeders.capacity, problem.choices.feeders.shape[1]
    most_removed = capacity + problem.tuning.polishing.most_neighbours
    saved = _ROUTES_CHANGED_BY_A_PARTY * most_removed * capacity
    return Scratch(
        random=random.integers(_SEEDS, size=_PADDING_WORDS),
        counts=np.zeros(_PADDING_WORDS, np.int64),
        saved_feeder=np.empty(saved, np.int64),
        saved_links=np.empty((saved, LINK_COLUMNS), np.int64),
        saved_cost=np.empty(saved),
        is_saved=np.zeros(feeders, dtype=bool),
        removed=np.empty(most_removed + _PADDING_WORDS, np.int64),
        removed_cost=np.empty(most_removed + _PADDING_WORDS),
        seen=np.zeros(feeders, np.int64),
        path=np.empty(capacity + _PADDING_WORDS, np.int64),
        offer_cost=np.empty(columns + _PADDING_WORDS),
        offer_place=np.empty((columns + _PADDING_WORDS, 2), np.int64),
    )


def _to_state(problem: Problem, plan: Plan) -> State:
    rows, aboard, choices = plan.route_feeders, plan.route_feeders >= 0, problem.choices
    links, route_cost = np.full((problem.feeder_count, LINK_COLUMNS), -1), np.zeros(problem.feeder_count)
    links[rows[aboard], ROOT] = np.broadcast_to(rows[:, :1], rows.shape)[aboard]
    links[rows[:, :-1][aboard[:, 1:]], OUTER] = rows[:, 1:][aboard[:, 1:]]
    links[rows[:, 0], LOAD] = (problem.feeders.seats[rows] * aboard).sum(axis=1)
    route_cost[rows[:, 0]] = time_routes(problem, rows).cost
    first, last = chosen_hubs(problem, rows)
    by_bus = choices.seats * problem.bus_cost(plan.network)[first, last]
    return State(links, route_cost, np.where(first >= 0, by_bus, choices.direct_cost))


def _to_plan(problem: Problem, network: Bools, state: State) -> Plan:
    columns = [np.flatnonzero(state.links[:, ROOT] == np.arange(problem.feeder_count))]
    for _ in range(1, problem.feeders.capacity):
        columns.append(np.where(columns[-1] >= 0, state.links[columns[-1], OUTER], -1))
    return Plan.of(problem, network, np.column_stack(columns).astype(np.int32))
