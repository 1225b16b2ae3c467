"""The restricted master problem of column generation: a pool of routes, and the duals that are fitted to it."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from odmts.plan.lines.lagrangian import Lagrangian
from odmts.plan.lines.mix import NetworkMix
from odmts.plan.monitor import Monitor
from odmts.plan.prices.cuts import Cuts, find_cuts
from odmts.plan.prices.dual_kernel import Demand, Stepping, Supply, sweep_cuts, sweep_feeders, take_up_slack
from odmts.plan.prices.pricing import Pricer
from odmts.plan.prices.pricing_kernel import Search
from odmts.plan.problem import Problem
from odmts.plan.routes.pool import Routes
from odmts.plan.shares import Share, share_out
from odmts.support.arrays import Bools, Floats, padded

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


def first_duals(problem: Problem, seat_shares: Floats) -> Floats:
    """A guess, between a seat in a full shuttle and a ride alone. In a crowded group, partners are nearer."""
    capacity, tuning = problem.feeders.capacity, problem.tuning.duals
    shuttles = np.diff(problem.group_start)[problem.feeder_group] / capacity
    spread = np.minimum(np.sqrt(tuning.crowded_shuttles / shuttles), 1) if capacity > 1 else 1
    return seat_shares + (problem.unshared_cost - seat_shares) * spread / min(capacity, tuning.usual_load)


class RestrictedMaster:
    """Duals of feeders and cuts under which the pool's routes supply what parties demand, smoothed by a temperature."""

    def __init__(self, problem: Problem, monitor: Monitor, duals: Floats, temperature: float) -> None:
        self.problem, self.monitor, self._tuning = problem, monitor, problem.tuning.duals
        self.duals, self.temperature = duals, temperature
        # Leaving a feeder out of any route saves its own time, so a lower dual would only let the others run wild.
        self._floor = np.minimum(problem.feeders.alone_cost - problem.feeders.hub_travel[:, 1], problem.unshared_cost)
        self.pricer = Pricer(problem, monitor)
        self.demands = np.zeros(problem.feeder_count)
        self._ceiling, self._headroom = np.full(problem.feeder_count, np.inf), np.zeros(problem.feeder_count)
        self.cuts, self.cut_duals = Cuts.none(problem), np.zeros(0)
        self._set_pool(Routes.alone(problem))

    def fork(self) -> Self:
        twin = copy.copy(self)
        twin.duals, twin.cut_duals, twin.demands = self.duals.copy(), self.cut_duals.copy(), self.demands.copy()
        return twin

    def narrowed(self, among: Bools) -> Self:
        """A copy that shares rides only among some feeders, which is much quicker, but of no use for a proof."""
        twin = self.fork()
        twin.pricer = Pricer(self.problem, self.monitor, among)
        twin._set_pool(self.pool.take((self.pool.total(~among) == 0) | ~self.pool.is_shared))
        return twin

    @property
    def reduced_costs(self) -> Floats:
        return np.asarray(self.pool.cost + self.cut_duals @ self._usage - self.pool.total(self.duals))

    @property
    def weights(self) -> Floats:
        """How far each route of the pool is driven, in the fractional solution."""
        return np.exp(np.clip(-self.reduced_costs / self.temperature, *_LOG_WEIGHT_RANGE))

    @property
    def is_cool(self) -> bool:
        return self.temperature <= self.problem.tuning.schedule.proof_temperature * self.problem.cost_scale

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
        keep = min(columns.kept_for_a_seat * problem.feeders.capacity, columns.most_kept, affordable)
        joining = columns.joining * self.temperature
        saving = problem.tuning.long_routes.hot_saving if problem.has_long_routes and not self.is_cool else 1
        search = Search(joining, columns.pricing_steps // saving, keep, columns.partners // saving, needless=joining)
        staying = self.pool.take((self.reduced_costs < columns.leaving * self.temperature) | ~self.pool.is_shared)
        self._set_pool(self.pricer.add_routes(staying, self.duals, self.cuts.charges(self.cut_duals), search))
        factors = np.where(self._held_back, tuning.headroom_growth, tuning.headroom_decay)
        self._headroom = np.maximum(tuning.headroom * self.temperature, self._headroom * factors)
        self._ceiling = self.duals + self._headroom

    def add_cuts(self) -> None:
        """Drop the cuts whose dual is 0, and add those that the weights break."""
        found = find_cuts(self.problem, self.monitor, self.pool, self.weights)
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
        stepping = Stepping(self.temperature, self._floor, self._ceiling, problem.tuning.smoothing)
        routes_held = np.diff(by_feeder.indptr)[choices.feeders].sum(axis=1)
        work = routes_held + self._tuning.party_work + self._tuning.network_work * len(networks)
        turns = share_out(problem, work)

        def sweep(own: Share) -> Floats:
            share, sums = padded((len(networks), columns, columns)), padded((3, len(networks)))
            sweep_feeders(own.parties, demand, supply, stepping, self.duals, share, sums)
            return np.asarray(sums[0])

        for _ in range(sweeps):
            factors = np.empty(problem.feeders.capacity + 1)
            sweep_cuts(cut_supply, self._usage.data, self.cuts.limit, stepping, self.cut_duals, factors)
            party_costs = sum(costs for turn in turns for costs in self.monitor.map(sweep, turn))
            mix.reweigh(line_costs + party_costs)

    def tightened(self) -> Self:
        """A copy whose duals are as high as the pool's routes allow, the feeders most in demand first."""
        twin, by_feeder = self.fork(), self.pool.by_feeder
        slack, ends = self.reduced_costs, self.pricer.batch_start

        def tighten(batch: int) -> None:
            order = ends[batch] + np.argsort(-self.demands[ends[batch] : ends[batch + 1]], kind="stable")
            in_demand = order[: (self.demands[order] > self._tuning.in_demand).sum()]
            # The first whole pass removes all negative slack, and the second takes up what that has freed.
            for feeders, part in [
                *((in_demand, part) for part in self._tuning.slack_parts),
                (order, 1.0),
                (order, 1.0),
            ]:
                take_up_slack(
                    feeders, by_feeder.indptr, by_feeder.indices, part, self._floor, self._ceiling, slack, twin.duals
                )

        self.monitor.map(tighten, range(len(ends) - 1))
        return twin

    def proven_lagrangian(self, networks: Sequence[Bools] = (), *, quickly: bool = False) -> Lagrangian:
        """The relaxation at duals that no feasible route undercuts, so that its minimum is a Lagrangian bound.

        Lowering them is steered to cost little on `networks`. `quickly` lowers them further, to search less.
        """
        tight = self.tightened()
        tight._make_duals_feasible(networks, quickly=quickly)
        # A group takes the duals that need no search if it was split, or if those are now the higher ones.
        problem, shares = self.problem, seat_share_duals(self.problem)
        gained = np.bincount(problem.feeder_group, self.demands * (shares - tight.duals))
        tight.duals = np.where(problem.in_split_group | (gained[problem.feeder_group] > 0), shares, tight.duals)
        return tight.lagrangian()

    def _make_duals_feasible(self, networks: Sequence[Bools], *, quickly: bool) -> None:
        """A window too dense to search in full gets lower duals, which prune more, until it can be."""
        problem, tuning, columns, pricer = self.problem, self._tuning, self.problem.tuning.columns, self.pricer
        charges, tolerance = self.cuts.charges(self.cut_duals), _REPAIR_TOLERANCE * problem.cost_scale
        burden = (self.demands + tuning.repair_floor) ** -tuning.repair_power
        unfinished, unmissed = pricer.can_share, None
        budget, discount = (0, tuning.quick_discount) if quickly else (columns.proving_steps, 0.0)
        while len(feeders := pricer.feeders_in(unfinished)):
            if discount:
                unmissed = self._unmissed(networks) if unmissed is None else unmissed
                lowered = discount * problem.cost_scale * problem.feeders.seats[feeders]
                further = np.minimum(tuning.unused_discounts * lowered, unmissed[feeders])
                self.duals[feeders] -= lowered + further
                unmissed[feeders] -= further
            steps, started_s = max(budget // len(feeders), columns.least_proving_steps), self.monitor.elapsed_s
            unfinished = pricer.repair(
                self.duals, charges, Search(-tolerance, steps, needless=tolerance), burden, unfinished
            )
            # Among long routes the steps take most of the time. At the fewest, a pass shrinks with the windows left.
            can_save = problem.has_long_routes and steps > columns.least_proving_steps
            next_pass_s = self.monitor.elapsed_s - started_s
            if problem.has_long_routes and not can_save:
                next_pass_s *= len(pricer.feeders_in(unfinished)) / len(feeders)
            is_late = self.monitor.remaining_s < tuning.passes_in_hand * next_pass_s
            budget //= tuning.hurried_saving if is_late and can_save else 1
            growth = tuning.hurried_growth if is_late and not can_save else tuning.discount_growth
            discount = max(discount * growth, tuning.first_discount)

    def _unmissed(self, networks: Sequence[Bools]) -> Floats:
        """How far each dual can fall before a party takes to its feeder on any network, if its other end falls too."""
        regrets = [self.problem.regrets(self.duals, network) for network in networks if self.problem.has_long_routes]
        return np.min(regrets, axis=0) / 2 if regrets else np.zeros(self.problem.feeder_count)

    def _set_pool(self, pool: Routes) -> None:
        self.pool, self._usage = pool, self.cuts.usage(pool)
