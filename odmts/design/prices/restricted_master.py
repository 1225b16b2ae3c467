"""The restricted master problem of column generation: a pool of routes, and the duals that are fitted to it."""

import copy
from typing import Self

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.network.lagrangian import Lagrangian
from odmts.design.network.mix import NetworkMix
from odmts.design.prices.cuts import Cuts, find_cuts
from odmts.design.prices.dual_kernel import Demand, Stepping, Supply, sweep_cuts, sweep_feeders, take_up_slack
from odmts.design.prices.pricing import can_share, price_routes, repair_duals
from odmts.design.prices.pricing_kernel import Search
from odmts.design.problem import Problem, split_parties
from odmts.design.routes.pool import Routes
from odmts.support.arrays import Bools, Floats, Ints

# What a matrix may miss the triangle inequality by, in each step of a route.
_TRIANGLE_TOLERANCE_MIN = 1e-6
# In typical costs: a reduced cost over minus this is rounding, and needs no repair.
_REPAIR_TOLERANCE = 1e-10
# In temperatures: a dual this close to its ceiling is at it.
_AT_CEILING = 1e-9
# The range of a weight's logarithm, within which sums and products of weights stay finite.
_LOG_WEIGHT_RANGE = (-600, 300)


def seat_share_duals(problem: Problem) -> Floats:
    """Duals that no route undercuts: a feeder's own time and its seats' share of the cheapest drive, or its walk."""
    feeders = problem.feeders
    minutes, drive_cost = np.vstack([feeders.travel, feeders.hub_travel]).T
    least_cost_a_minute = (drive_cost[minutes > 0] / minutes[minutes > 0]).min(initial=np.inf)
    rate = feeders.rider_min_cost + (least_cost_a_minute / feeders.capacity if np.isfinite(least_cost_a_minute) else 0)
    least_min = np.maximum(feeders.hub_travel[:, 0] - _TRIANGLE_TOLERANCE_MIN * feeders.capacity, 0)
    return np.asarray(np.minimum(feeders.seats * rate * least_min + feeders.boarding_cost, feeders.walk_cost))


class RestrictedMaster:
    """Duals of feeders and cuts under which the pool's routes supply what parties demand, smoothed by a temperature."""

    def __init__(self, problem: Problem, monitor: Monitor, duals: Floats, temperature: float) -> None:
        self.problem, self.monitor, self._tuning = problem, monitor, problem.tuning.duals
        self.duals, self.temperature = duals, temperature
        self.demands = np.zeros(problem.feeder_count)
        self._ceiling, self._headroom = np.full(problem.feeder_count, np.inf), np.zeros(problem.feeder_count)
        self.cuts, self.cut_duals = Cuts.none(problem), np.zeros(0)
        self._set_pool(Routes.alone(problem))

    def fork(self) -> Self:
        twin = copy.copy(self)
        twin.duals, twin.cut_duals, twin.demands = self.duals.copy(), self.cut_duals.copy(), self.demands.copy()
        return twin

    @property
    def reduced_costs(self) -> Floats:
        return np.asarray(self.pool.cost + self.cut_duals @ self._usage - self.pool.total(self.duals))

    @property
    def weights(self) -> Floats:
        """How far each route of the pool is driven, in the fractional solution."""
        return np.exp(np.clip(-self.reduced_costs / self.temperature, *_LOG_WEIGHT_RANGE))

    @property
    def is_settled(self) -> bool:
        """Whether next to no feeder in demand is held back by its ceiling."""
        return bool(self.demands[self._held_back].sum() <= self._tuning.settled_share * self.demands.sum())

    @property
    def _held_back(self) -> Bools:
        return np.asarray(self.duals >= self._ceiling - _AT_CEILING * self.temperature)

    def lagrangian(self) -> Lagrangian:
        """The relaxation at these duals. Its value is only an estimate, as routes outside the pool may undercut."""
        constant = self.problem.fixed_cost - float(self.cut_duals @ self.cuts.limit)
        return Lagrangian(self.problem, self.duals.copy(), constant)

    def generate_columns(self) -> None:
        """Bring routes of low reduced cost into the pool, and drop those of high."""
        problem, columns, tuning = self.problem, self.problem.tuning.columns, self._tuning
        affordable = max(columns.least_kept, columns.most_found // problem.feeder_count)
        keep = min(columns.kept_for_a_seat * problem.feeders.capacity, affordable)
        search = Search(columns.joining * self.temperature, columns.pricing_steps, keep)
        found, _ = price_routes(problem, self.monitor, self.duals, self.cuts.charges(self.cut_duals), search)
        staying = (self.reduced_costs < columns.leaving * self.temperature) | ~self.pool.is_shared
        self._set_pool(self.pool.take(staying).merged(*found))
        factors = np.where(self._held_back, tuning.headroom_growth, tuning.headroom_decay)
        self._headroom = np.maximum(tuning.headroom * self.temperature, self._headroom * factors)
        self._ceiling = self.duals + self._headroom

    def add_cuts(self) -> None:
        """Drop the cuts whose dual is 0, and add those that the weights break."""
        found = find_cuts(self.problem, self.pool, self.weights)
        binding = self.cut_duals > 0
        kept = self.cuts.take(binding)
        found = found.take(~np.isin(found.names(), kept.names()))
        self.cuts, self.cut_duals = kept.joined(found), np.append(self.cut_duals[binding], np.zeros(len(found)))
        self._usage = self.cuts.usage(self.pool)

    def fit_duals(self, mix: NetworkMix, *, sweeps: int) -> None:
        """Fit the duals to a mix of networks, and the mix's weights to the duals."""
        problem, by_feeder, choices, networks = self.problem, self.pool.by_feeder, self.problem.choices, mix.networks
        bus_cost = np.array([problem.bus_cost(network) for network in networks])
        line_costs = np.array([problem.lines.cost(network) for network in networks])
        weights, columns = self.weights, choices.feeders.shape[1]
        supply = Supply(by_feeder.indptr.view(np.uint32), by_feeder.indices.view(np.uint32), weights)
        cut_supply = Supply(self._usage.indptr.astype(np.uint32), self._usage.indices.astype(np.uint32), weights)
        demand = Demand(choices, bus_cost, mix.weights, self.demands)
        stepping = Stepping(self.temperature, self._ceiling, problem.tuning.smoothing)
        routes_held = np.diff(by_feeder.indptr)[choices.feeders].sum(axis=1)
        work = routes_held + self._tuning.party_work + self._tuning.network_work * len(networks)
        *halves, straddling = split_parties(problem, work)

        def sweep(parties: Ints) -> Floats:
            share, sums = np.empty((len(networks), columns, columns)), np.zeros((3, len(networks)))
            sweep_feeders(parties, demand, supply, stepping, self.duals, share, sums)
            return np.asarray(sums[0])

        for _ in range(sweeps):
            factors = np.empty(problem.feeders.capacity + 1)
            sweep_cuts(cut_supply, self._usage.data, self.cuts.limit, stepping, self.cut_duals, factors)
            party_costs = sum(self.monitor.map(sweep, halves)) + sweep(straddling)
            mix.reweigh(line_costs + party_costs)

    def tightened(self) -> Self:
        """A copy whose duals are as high as the pool's routes allow, the feeders most in demand first."""
        twin, by_feeder = self.fork(), self.pool.by_feeder
        slack, order = self.reduced_costs, np.argsort(-self.demands, kind="stable")
        in_demand = order[: (self.demands > self._tuning.in_demand).sum()]
        # The first whole pass removes all negative slack, and the second takes up what that has freed.
        for feeders, part in [*((in_demand, part) for part in self._tuning.slack_parts), (order, 1.0), (order, 1.0)]:
            take_up_slack(feeders, by_feeder.indptr, by_feeder.indices, part, self._ceiling, slack, twin.duals)
        return twin

    def proven_lagrangian(self) -> Lagrangian:
        """The relaxation at duals that no feasible route undercuts, so that its minimum is a Lagrangian bound."""
        tight = self.tightened()
        tight._make_duals_feasible()
        if self.problem.in_split_group.any():
            tight.duals = np.where(self.problem.in_split_group, seat_share_duals(self.problem), tight.duals)
        return tight.lagrangian()

    def _make_duals_feasible(self) -> None:
        """A group too dense to search in full gets lower duals, which prune more, until it can be."""
        problem, tuning, charges = self.problem, self._tuning, self.cuts.charges(self.cut_duals)
        search = Search(-_REPAIR_TOLERANCE * problem.cost_scale, problem.tuning.columns.proving_steps)
        burden = (self.demands + tuning.repair_floor) ** -tuning.repair_power
        unfinished, discount = can_share(problem), tuning.first_discount * problem.cost_scale
        while (
            unfinished := repair_duals(problem, self.monitor, self.duals, charges, search, burden, unfinished)
        ).any():
            self.duals -= discount * problem.feeders.seats * unfinished[problem.feeder_group]
            discount *= tuning.discount_growth

    def _set_pool(self, pool: Routes) -> None:
        self.pool, self._usage = pool, self.cuts.usage(pool)
