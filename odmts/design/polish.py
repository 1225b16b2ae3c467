"""From prices to whole routes: round the fractional solution on one network, then improve it by annealing."""

import numpy as np

from odmts.arrays import Bools, Floats, Ints
from odmts.design.halves import split_parties
from odmts.design.market import Market, T
from odmts.design.plan import Plan, chosen_hubs
from odmts.design.polish_kernel import LOAD, MOST_REMOVED, OUTER, ROOT, Guide, Scratch, State, try_moves
from odmts.design.problem import Problem
from odmts.design.routes import Routes, time_routes

_MOST_PARTNERS = T("PART",24)
_MOVES_IN_A_BATCH = 20_000


def round_weights(market: Market, network: Bools) -> Plan:
    """Give each party its cheapest option, and cover the legs with the heaviest routes that fit."""
    problem, choices = market.problem, market.problem.choices
    options = problem.option_costs(market.prices, problem.bus_cost(network)).reshape(len(problem.parties), -1)
    riding = np.flatnonzero(options.min(axis=1) < choices.direct_cost)
    pickup, dropoff = np.divmod(options.argmin(axis=1)[riding], choices.legs.shape[1] - choices.pickups)
    waiting = np.zeros(problem.leg_count + 1, dtype=bool)
    waiting[choices.legs[riding, pickup]] = waiting[choices.legs[riding, choices.pickups + dropoff]] = waiting[-1] = True

    candidates = market.pool.legs[np.argsort(market.reduced_costs, kind="stable")]
    chosen = [candidates[:0]]
    while len(candidates := candidates[waiting[candidates].all(axis=1)]):
        # A route that is the first choice of all its legs would be taken by the one-by-one greedy too.
        rank = np.arange(len(candidates))[:, None]
        first_choice = np.full(problem.leg_count + 1, len(candidates))
        np.minimum.at(first_choice, candidates, np.broadcast_to(rank, candidates.shape))
        chosen.append(candidates[((first_choice[candidates] == rank) | (candidates < 0)).all(axis=1)])
        waiting[chosen[-1][chosen[-1] >= 0]] = False
    return Plan.salvaged(problem, network, np.concatenate(chosen))


def polish(market: Market, plan: Plan, *, moves_for_a_party: float, heat: float, random: np.random.Generator) -> Plan:
    """Anneal a plan on its own network, from `heat` times a typical leg's cost. The market must be fitted to it."""
    problem, monitor = market.problem, market.monitor
    state = _to_state(problem, plan)
    guide, favoured, appeal = _make_guide(market, plan.network, in_use=state.links[:, ROOT] >= 0)
    has_choice = guide.usable[problem.choices.legs].any(axis=1)
    moves = int(moves_for_a_party * has_choice.sum())
    scratches = [_make_scratch(problem, random) for _ in range(3)]
    favoured_parties = problem.leg_party[np.where(favoured >= 0, favoured, favoured[:, :1])]
    temperatures = heat * problem.cost_scale * np.geomspace(1, T("COLD",0.08), max(6, moves // _MOVES_IN_A_BATCH // 4))

    def prepare(parties: Ints, movable: Bools) -> tuple[Ints, Ints, Floats, Bools]:
        is_seed = np.zeros(len(movable), dtype=bool)
        is_seed[parties] = True
        rows = np.flatnonzero(movable[favoured_parties].all(axis=1) & is_seed[favoured_parties[:, 0]])
        return parties[has_choice[parties]], rows, appeal[rows].cumsum(), movable

    *halves, straddling = split_parties(problem, has_choice.astype(float), usable=guide.usable)
    everyone = np.arange(len(has_choice))
    parts = [prepare(half, np.isin(everyone, half)) for half in halves] + [prepare(straddling, everyone >= 0)]
    best = plan
    for temperature in [*temperatures, 0.0]:
        seeds = []
        for parties, rows, cumulative, _ in parts:
            count = int(moves_for_a_party * len(parties) / len(temperatures)) + (len(parties) > 0)
            imposed = int(count * T("IMP",0.5)) if len(rows) else 0
            drawn = rows[np.searchsorted(cumulative, np.sort(random.random(imposed)) * cumulative[-1:].sum())]
            picks = np.concatenate([drawn, ~random.choice(parties, count - imposed)])
            # Going through the period in order keeps the routes in play in the processor's cache.
            when = np.concatenate([favoured_parties[drawn, 0], ~picks[imposed:]]) + 100 * random.random(count)
            seeds.append(picks[np.argsort(when)])

        def run(part: int, seeds: list[Ints] = seeds, temperature: float = temperature) -> None:
            for low in range(0, len(seeds[part]), _MOVES_IN_A_BATCH):
                monitor.check()
                batch = seeds[part][low : low + _MOVES_IN_A_BATCH]
                try_moves(batch, favoured, temperature, T("MR",6), problem.legs, problem.choices, guide, state, parts[part][3], scratches[part])

        monitor.map(run, range(2))
        run(2)
        current = _to_plan(problem, plan.network, state)
        if current.objective < best.objective:
            best = current
            monitor.offer(best, problem.lines)
    return best


def _make_guide(market: Market, network: Bools, in_use: Bools) -> tuple[Guide, Ints, Floats]:
    """The guide, the routes worth imposing, and how often to try each."""
    problem, choices, scale = market.problem, market.problem.choices, market.problem.cost_scale
    bus_cost = problem.bus_cost(network)
    options = problem.option_costs(market.prices, bus_cost)
    excess = options - np.minimum(options.min(axis=(1, 2)), choices.direct_cost)[:, None, None]
    regret = np.empty(problem.leg_count)
    regret[choices.legs] = np.hstack([excess.min(axis=2), excess.min(axis=1)])
    usable = (regret < T("REG",0.25) * scale) | in_use

    penalty = market.reduced_costs + market.pool.total(np.where(usable, np.minimum(regret, scale), np.inf))
    kept = np.isfinite(penalty) & (market.pool.legs[:, 1:] >= 0).any(axis=1)
    shared, penalty = market.pool.take(kept), np.maximum(penalty[kept], 0)
    together = (shared.by_leg * np.exp(-np.minimum(penalty / (0.1 * scale), 30))).tocsr() @ shared.by_route
    together.setdiag(0)
    together.eliminate_zeros()
    leg = np.repeat(np.arange(problem.leg_count), np.diff(together.indptr))
    order = np.argsort(leg + 1 / (2 + together.data), kind="stable")
    near = order[np.arange(len(leg)) - together.indptr[leg] < T("PART",24)]
    start = np.searchsorted(leg[near], np.arange(problem.leg_count + 1))
    guide = Guide(problem.leg_party, usable, market.prices, start, together.indices[near].astype(np.int32), bus_cost)
    return guide, shared.legs, np.exp(-penalty / (T("APP",0.03) * scale))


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
