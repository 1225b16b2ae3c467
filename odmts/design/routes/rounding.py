"""From the fractional solution that prices describe to a first whole one."""

import numpy as np

from odmts.design.plan import Plan
from odmts.design.prices.restricted_master import Market
from odmts.support.arrays import Bools


def round_weights(market: Market, network: Bools) -> Plan:
    """Give each party its cheapest option, and cover the legs with the heaviest routes that fit."""
    problem, choices = market.problem, market.problem.choices
    options = problem.option_costs(market.prices, problem.bus_cost(network)).reshape(len(problem.parties), -1)
    riding = np.flatnonzero(options.min(axis=1) < choices.direct_cost)
    pickup, dropoff = np.divmod(options.argmin(axis=1)[riding], choices.legs.shape[1] - choices.pickups)
    waiting = np.zeros(problem.leg_count + 1, dtype=bool)
    waiting[choices.legs[riding, pickup]] = waiting[choices.legs[riding, choices.pickups + dropoff]] = waiting[-1] = (
        True
    )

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
