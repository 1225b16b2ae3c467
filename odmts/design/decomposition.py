"""The decomposition by leg prices: the order of its steps. `docs/solver.md` explains each, and why the bound holds."""

import numpy as np

from odmts.arrays import Bools
from odmts.design.candidates import Candidates
from odmts.design.market import Market, T, seat_share_prices
from odmts.design.monitor import OPTIMAL_GAP, Monitor
from odmts.design.network_bound import NetworkBound
from odmts.design.network_mix import NetworkMix
from odmts.design.network_search import PricedProblem, anneal_network
from odmts.design.problem import Problem
from odmts.design.warm_start import Start

# Temperatures, in costs of a typical leg.
_HOT, _MILD, _COOL, _COOLEST = 0.1, 0.05, T("COOL",0.017), T("COOLEST",0.009)
_COOLING = T("COOLING",0.7)
_SWEEPS = T("SW",10)
_MOST_ROUNDS = 14
_MOST_REFINEMENTS = 12
_CUT_ROUNDS_FOR_A_FIRST_PROOF = 30


class Decomposition:
    def __init__(self, problem: Problem, monitor: Monitor, gap: float, seed: int, start: Start | None = None) -> None:
        self.problem, self.monitor, self.gap = problem, monitor, max(gap, OPTIMAL_GAP / 2)
        self._random = np.random.default_rng(seed)
        self._candidates = Candidates(problem, monitor, self._random)
        self._is_warm = bool(start and start.is_close)
        # A bound proven because time ran short is kept apart, so that the clock never steers the search.
        self._bound, self._has_spare_bound = 0.0, False
        floor = seat_share_prices(problem)
        prices = floor + (problem.alone_cost - floor) / problem.legs.capacity
        self._floor = PricedProblem(problem, floor, problem.fixed_cost)
        self.mix = NetworkMix([problem.lines.nearest_valid([])])
        if start:
            prices, self.mix = np.where(np.isnan(start.prices), prices, start.prices), start.mix
            self._candidates.begin_with(start.plan)
        temperature = _COOL if self._is_warm or problem.legs.capacity == 1 else _HOT
        self.market = Market(problem, monitor, prices, temperature * problem.cost_scale)

    def run(self, *, briefly: bool = False) -> None:
        """Work until the gap is reached or nothing helps. `briefly` leaves a long proof to another method."""
        lines = self.problem.lines
        everywhere = self._floor.party_costs(lines.allowed).sum()
        self._prove(self._floor.constant + lines.cost(lines.forced) + float(everywhere))
        if self._is_done():
            return
        self._fit_prices()
        tree = self._start_proof()
        self._search(tree, 1)
        self._candidates.note(tree.network)
        self._candidates.design_best(self.market, self.mix, most=2 if self._is_warm else 8)
        self._candidates.polish_while_it_pays(least_gain=8e-4)
        self._search(tree, _CUT_ROUNDS_FOR_A_FIRST_PROOF if tree.network_cost >= self._target else 8)
        for refinement in range(_MOST_REFINEMENTS):
            if self._is_done() or briefly:
                return
            before = self.monitor.objective - tree.network_cost
            self._refine_prices(tree.network)
            self._candidates.design_best(self.market, self.mix, most=3)
            if refinement < 2:
                self._candidates.polish_while_it_pays(least_gain=2e-4)
            tree = self._start_proof()
            promising = tree.network_cost >= self._target
            self._search(tree, _CUT_ROUNDS_FOR_A_FIRST_PROOF * (1 + refinement) if promising else 0)
            if self.monitor.objective - tree.network_cost > 0.95 * before and refinement:
                break
        self._finish_proof(tree)

    @property
    def _target(self) -> float:
        """The bound that would reach the gap."""
        return self.monitor.objective * (1 - self.gap) * (1 + 1e-9)

    def _is_done(self) -> bool:
        return self._bound >= self.monitor.objective * (1 - self.gap)

    def _prove(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self.monitor.prove(bound)

    def _fit_prices(self) -> None:
        """Cool the prices while the mix takes in each network that they flatter, until none is flattered much."""
        market, scale, has_design = self.market, self.problem.cost_scale, self._is_warm
        self.monitor.enter("Pricing shared rides")
        if not self._is_warm:
            self.mix = NetworkMix([self._anneal(market.priced(), self.mix.heaviest(1)[0], effort=1)])
        for _ in range(_MOST_ROUNDS):
            self.monitor.enter("Pricing shared rides")
            flattery = self._play_round()
            if not has_design and market.temperature <= 1.5 * _MILD * scale:
                self._candidates.sketch(market, self.mix.heaviest(1)[0])
                has_design = True
            self._prove_if_late()
            if market.temperature > _COOL * scale:
                market.temperature = max(market.temperature * _COOLING, _COOL * scale)
            elif flattery < (3e-3 if self._is_warm else 1e-3) and market.is_settled:
                return

    def _refine_prices(self, network: Bools) -> None:
        self.monitor.enter("Tightening the proof")
        market = self.market
        self.mix.add(network)
        self._candidates.note(network)
        market.temperature = max(market.temperature * 0.85, _COOLEST * self.problem.cost_scale)
        for _ in range(3):
            market.fit(self.mix.networks, self.mix.weights, _SWEEPS, self.mix.reweigh)
            market.add_cuts()
            self._play_round()
        market.restock()
        market.fit(self.mix.networks, self.mix.weights, 2 * _SWEEPS, self.mix.reweigh)

    def _play_round(self) -> float:
        """Fit the prices to the mix, and look for a network to add. Return by what share it undercuts the mix."""
        self.market.restock()
        self.market.fit(self.mix.networks, self.mix.weights, _SWEEPS, self.mix.reweigh)
        priced = self.market.tightened().priced()
        costs = [priced.cost(network) for network in self.mix.networks]
        network = self._anneal(priced, self.mix.networks[int(np.argmin(costs))], effort=1)
        mean_cost = float(self.mix.weights @ costs)
        self.mix.add(network)
        self._candidates.note(network)
        if T("V",0): print(f"\n{self.monitor.elapsed_s:.2f} pool {len(self.market.pool)} cuts {len(self.market.cuts)} e {self.market.temperature/self.problem.cost_scale:.4f} mean {mean_cost:.0f} min {min(costs):.0f} new {priced.cost(network):.0f} {network.sum()} {self.market.is_settled}")
        return 1 - priced.cost(network) / max(mean_cost, 1e-12)

    def _anneal(self, priced: PricedProblem, start: Bools, *, effort: float) -> Bools:
        moves = int(effort * T("MV",50) * self.problem.lines.free.sum())
        return anneal_network(priced, self.monitor, start, moves=moves, heat=T("HEAT",0.3), random=self._random)

    def _start_proof(self) -> NetworkBound:
        self.monitor.enter("Proving the bound")
        priced = self.market.proven()
        tree= NetworkBound(priced, self.monitor, min(self.mix.networks, key=priced.cost))
        if T("V",0): print(f"\n{self.monitor.elapsed_s:.2f} proven prices", tree.network_cost, self.monitor.objective)
        return tree

    def _search(self, tree: NetworkBound, cut_rounds: float) -> None:
        self._prove(tree.bound)
        while not (tree.finished or self._is_done() or tree.rounds >= cut_rounds):
            self.monitor.enter("Proving the bound")
            tree.explore(self._target)
            self._prove(tree.bound)
        if T("V",0): print(f"\n{self.monitor.elapsed_s:.2f} search", tree.rounds, tree.bound, tree.network_cost)

    def _finish_proof(self, tree: NetworkBound) -> None:
        """The prices will get no better, so search the tree to its end, and try the networks that it turns up."""
        tried = tree.network
        while not (tree.finished or self._is_done()):
            self._search(tree, tree.rounds + 10 * _CUT_ROUNDS_FOR_A_FIRST_PROOF)
            if tree.network is not tried:
                tried = tree.network
                self._candidates.note(tried)
                self._candidates.design_best(self.market, self.mix, most=1)

    def _prove_if_late(self) -> None:
        """With half the time gone and the prices still cooling, prove what they are worth now."""
        if self.monitor.remaining_s < self.monitor.elapsed_s and not self._has_spare_bound:
            self._has_spare_bound = True
            self._start_proof().explore(np.inf)
