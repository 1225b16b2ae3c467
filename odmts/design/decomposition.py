"""The decomposition by leg prices: the order of its steps. `docs/solver.md` explains each, and why the bound holds."""

import numpy as np

from odmts.design.candidates import Candidates
from odmts.design.monitor import OPTIMAL_GAP, Monitor
from odmts.design.network.annealing import anneal_network
from odmts.design.network.bound import NetworkBound
from odmts.design.network.lagrangian import PricedProblem
from odmts.design.network.mix import NetworkMix
from odmts.design.prices.restricted_master import Market, seat_share_prices
from odmts.design.problem import Problem
from odmts.design.warm_start import Start
from odmts.support.arrays import Bools

# Temperatures, in costs of a typical leg: at the start, for a first design, for a first proof, and at the least.
_HOT, _MILD, _COOL, _COOLEST = 0.1, 0.05, 0.017, 0.009
_SWEEPS = 10
_MOST_PRICE_ROUNDS, _MOST_REFINEMENTS = 14, 12
# The rounds of cuts that a tree gets before better prices are tried instead.
_CUT_ROUNDS = 30
_PROVING = "Proving the bound"


class Decomposition:
    def __init__(self, problem: Problem, monitor: Monitor, gap: float, seed: int, start: Start | None = None) -> None:
        self.problem, self.monitor, self.gap = problem, monitor, max(gap, OPTIMAL_GAP / 2)
        self._random = np.random.default_rng(seed)
        self._candidates = Candidates(problem, monitor, self._random, start.plan if start else None)
        self._is_warm = bool(start and start.is_close)
        # The monitor's bound may come from a proof that the clock asked for. This one never does, so it may steer.
        self._bound, self._proved_in_haste = 0.0, False
        self._floor = PricedProblem(problem, seat_share_prices(problem), problem.fixed_cost)
        prices = self._floor.prices + (problem.alone_cost - self._floor.prices) / problem.legs.capacity
        self.mix = NetworkMix([problem.lines.nearest_valid([])])
        if start:
            prices, self.mix = np.where(np.isnan(start.prices), prices, start.prices), start.mix
            self._candidates.note(start.plan.network)
        temperature = _COOL if self._is_warm or problem.legs.capacity == 1 else _HOT
        self.market = Market(problem, monitor, prices, temperature * problem.cost_scale)
        self.tree: NetworkBound | None = None

    def run(self, *, briefly: bool = False) -> None:
        """Work until the gap is reached or nothing helps. `briefly` leaves a long proof to another method."""
        lines, floor = self.problem.lines, self._floor
        self._prove(floor.constant + lines.cost(lines.forced) + float(floor.party_costs(lines.allowed).sum()))
        if self.monitor.gap < OPTIMAL_GAP:
            return
        self._fit_prices()
        tree = self.tree = self._plant_tree()
        if self._is_warm:
            self._candidates.design_best(self.market, self.mix, most=3)
        else:
            # A first bound comes before the designs, which in a large case may use up the time.
            self._search(tree, cut_rounds=1)
            self._candidates.design_best(self.market, self.mix, most=8)
            self._candidates.polish_while_it_pays(least_gain=4e-4)
        self._search(tree, cut_rounds=_CUT_ROUNDS if tree.network_cost >= self._target else 8)

        for refinement in range(1, _MOST_REFINEMENTS + 1):
            if self._is_done or briefly:
                return
            out_of_reach = self.monitor.objective - tree.network_cost
            self._refine_prices(tree.network)
            self._candidates.design_best(self.market, self.mix, most=3)
            self._candidates.polish_while_it_pays(least_gain=2e-4)
            fresh = self._plant_tree()
            tree = self.tree = fresh if fresh.network_cost > tree.network_cost else tree
            if refinement > 1 and self.monitor.objective - tree.network_cost > 0.95 * out_of_reach:
                break
            self._search(tree, cut_rounds=_CUT_ROUNDS if tree.network_cost >= self._target else 0)

        # The prices will get no better, so search the tree to its end, and try the networks that it turns up.
        while not (tree.finished or self._is_done):
            self._search(tree, cut_rounds=tree.cut_rounds + 10 * _CUT_ROUNDS)
            self._candidates.design_best(self.market, self.mix, most=1)

    @property
    def _target(self) -> float:
        """The bound that would reach the gap, and a hair more for rounding."""
        return self.monitor.objective * (1 - self.gap) * (1 + 1e-9)

    @property
    def _is_done(self) -> bool:
        return self._bound >= self._target

    def _prove(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self.monitor.prove(bound)

    def _fit_prices(self) -> None:
        """Cool the prices while the mix takes in each network that they flatter, until none is flattered much."""
        market, scale, has_design = self.market, self.problem.cost_scale, self._is_warm
        for round_number in range(_MOST_PRICE_ROUNDS):
            self.monitor.enter("Pricing shared rides")
            if round_number == 0 and not self._is_warm:
                self.mix = NetworkMix([anneal_network(market.priced(), self.monitor, self.mix.heaviest, self._random)])
            flattery = self._play_round()
            if not has_design and market.temperature <= _MILD * scale:
                self._candidates.sketch(market, self.mix.heaviest)
                has_design = True
            if self.monitor.remaining_s < self.monitor.elapsed_s and has_design and not self._proved_in_haste:
                self._proved_in_haste = True
                self._plant_tree().explore(self._target)
            if market.temperature > _COOL * scale:
                market.temperature = max(market.temperature * 0.7, _COOL * scale)
            elif flattery < (3e-3 if self._is_warm else 1e-3) and market.is_settled:
                return

    def _refine_prices(self, network: Bools) -> None:
        self.monitor.enter("Tightening the proof")
        market = self.market
        self.mix.add(network)
        market.temperature = max(market.temperature * 0.85, _COOLEST * self.problem.cost_scale)
        for _ in range(3):
            market.fit(self.mix, sweeps=_SWEEPS)
            market.add_cuts()
            self._play_round()
        market.restock()
        market.fit(self.mix, sweeps=2 * _SWEEPS)

    def _play_round(self) -> float:
        """Fit the prices to the mix, and look for a network to add. Return by what share it undercuts the mix."""
        self.market.restock()
        self.market.fit(self.mix, sweeps=_SWEEPS)
        priced = self.market.tightened().priced()
        costs = [priced.cost(network) for network in self.mix.networks]
        network = anneal_network(priced, self.monitor, self.mix.networks[int(np.argmin(costs))], self._random)
        mean_cost = float(self.mix.weights @ costs)
        self.mix.add(network)
        self._candidates.note(network)
        return 1 - priced.cost(network) / max(mean_cost, 1e-12)

    def _plant_tree(self) -> NetworkBound:
        self.monitor.enter(_PROVING)
        priced = self.market.proven()
        return NetworkBound(priced, self.monitor, min(self.mix.networks, key=priced.cost))

    def _search(self, tree: NetworkBound, *, cut_rounds: int) -> None:
        """Search until the tree has had this many rounds of cuts in all."""
        self._prove(tree.bound)
        while not (tree.finished or self._is_done or tree.cut_rounds >= cut_rounds):
            self.monitor.enter(_PROVING)
            tree.explore(self._target)
            self._prove(tree.bound)
        self._candidates.note(tree.network)
