"""From the fractional solution that duals describe to a first whole one."""

import numpy as np

from odmts.design.plan import Plan
from odmts.design.prices.restricted_master import RestrictedMaster
from odmts.support.arrays import Bools


def round_weights(master: RestrictedMaster, network: Bools) -> Plan:
    """Give each party its cheapest option, and cover the feeders with the heaviest routes that fit."""
    problem, choices = master.problem, master.problem.choices
    options = problem.option_costs(master.duals, problem.bus_cost(network)).reshape(len(problem.parties), -1)
    riding = np.flatnonzero(options.min(axis=1) < choices.direct_cost)
    pickup, dropoff = np.divmod(options.argmin(axis=1)[riding], choices.feeders.shape[1] - choices.pickups)
    waiting = np.zeros(problem.feeder_count + 1, dtype=bool)
    # The last entry stands for the padding of routes.
    waiting[choices.feeders[riding, pickup]] = waiting[-1] = True
    waiting[choices.feeders[riding, choices.pickups + dropoff]] = True

    candidates = master.pool.feeders[np.argsort(master.reduced_costs, kind="stable")]
    chosen = [candidates[:0]]
    while len(candidates := candidates[waiting[candidates].all(axis=1)]):
        # A route that is the first choice of all its feeders would be taken by the one-by-one greedy too.
        rank = np.arange(len(candidates))[:, None]
        first_choice = np.full(problem.feeder_count + 1, len(candidates))
        np.minimum.at(first_choice, candidates, np.broadcast_to(rank, candidates.shape))
        chosen.append(candidates[((first_choice[candidates] == rank) | (candidates < 0)).all(axis=1)])
        waiting[chosen[-1][chosen[-1] >= 0]] = False
    return Plan.salvaged(problem, network, np.concatenate(chosen))
