"""From the fractional solution that duals describe to a first whole one."""

import numpy as np

from odmts.plan.plan import Plan
from odmts.plan.prices.restricted_master import RestrictedMaster
from odmts.plan.routes.pool_kernel import cover_greedily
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

    pool = master.pool
    candidates = np.flatnonzero(pool.total(~waiting[:-1]) == 0)
    taken = np.zeros(len(pool), dtype=bool)
    cover_greedily(pool.feeders, candidates[np.argsort(master.reduced_costs[candidates])], waiting, taken)
    return Plan.of(problem, network, pool.feeders[taken])
