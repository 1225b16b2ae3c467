"""The decomposition: the order of its steps. `docs/solver.md` explains each, and why the bound holds."""

import numpy as np

from odmts.design.candidates import Candidates
from odmts.design.monitor import OPTIMAL_GAP, Monitor
from odmts.design.network.annealing import anneal_network
from odmts.design.network.bound import NetworkBound
from odmts.design.network.lagrangian import Lagrangian
from odmts.design.network.mix import NetworkMix
from odmts.design.prices.restricted_master import RestrictedMaster, seat_share_duals
from odmts.design.problem import Problem
from odmts.design.warm_start import Start
from odmts.result import proven_gap
from odmts.support.arrays import Bools

_PROVING = "Proving the bound"
# Lifts the target a hair, so that rounding cannot leave the gap just over the one asked for.
_ROUNDING_MARGIN = 1e-9


class Decomposition:
    def __init__(self, problem: Problem, monitor: Monitor, gap: float, seed: int, start: Start | None = None) -> None:
        self.problem, self.monitor, self.gap = problem, monitor, max(gap, OPTIMAL_GAP / 2)
        self._schedule, self._random = problem.tuning.schedule, np.random.default_rng(seed)
        self._candidates = Candidates(problem, monitor, self._random, start.plan if start else None)
        self._is_warm = bool(start and start.is_close)
        # The monitor's bound may be the fallback, which the clock asks for. This one never is, so it may steer.
        self._bound, self._has_fallback = 0.0, False
        self._floor = Lagrangian(problem, seat_share_duals(problem), problem.fixed_cost)
        feeders = problem.feeders
        duals = self._floor.duals + (problem.unshared_cost - self._floor.duals) / feeders.capacity
        self.mix = NetworkMix([problem.lines.nearest_valid({})], problem.tuning.mixing)
        if start:
            duals, self.mix = np.where(np.isnan(start.duals), duals, start.duals), start.mix
            self._candidates.note(start.plan.network)
        needs_cooling = not self._is_warm and feeders.capacity > 1
        temperature = self._schedule.first_temperature if needs_cooling else self._schedule.proof_temperature
        self.master = RestrictedMaster(problem, monitor, duals, temperature * problem.cost_scale)
        self.tree: NetworkBound | None = None

    @property
    def is_optimal(self) -> bool:
        return proven_gap(self.monitor.objective, self._bound) < OPTIMAL_GAP

    def run(self, *, briefly: bool = False) -> None:
        """Work until the gap is reached or nothing helps. `briefly` leaves a long proof to another method."""
        lines, floor, schedule, candidates = self.problem.lines, self._floor, self._schedule, self._candidates
        self._prove(floor.constant + lines.cost(lines.forced) + float(floor.party_costs(lines.allowed).sum()))
        if self.is_optimal:
            return
        self._generate_columns()
        tree = self.tree = self._plant_tree()
        if self._is_warm:
            candidates.design_best(self.master, self.mix, most=schedule.later_candidates)
        else:
            # A first bound comes before the designs, which in a large case may use up the time.
            self._search(tree, cut_rounds=1)
            candidates.design_best(self.master, self.mix, most=schedule.first_candidates)
            candidates.polish_while_it_pays(least_gain=schedule.first_polish_gain)
        self._search(tree, cut_rounds=schedule.tree_rounds if self._can_reach_gap(tree) else schedule.weak_tree_rounds)

        for refinement in range(1, schedule.most_refinements + 1):
            if self._is_done or briefly:
                return
            out_of_reach = self.monitor.objective - tree.network_cost
            self._refine_duals(tree.network)
            candidates.design_best(self.master, self.mix, most=schedule.later_candidates)
            candidates.polish_while_it_pays(least_gain=schedule.later_polish_gain)
            fresh = self._plant_tree()
            tree = self.tree = fresh if fresh.network_cost > tree.network_cost else tree
            if refinement > 1 and self.monitor.objective - tree.network_cost > schedule.stalled_share * out_of_reach:
                break
            self._search(tree, cut_rounds=schedule.tree_rounds if self._can_reach_gap(tree) else 0)

        # The duals will get no better, so search the tree to its end, and try the networks that it turns up.
        while not (tree.finished or self._is_done):
            self._search(tree, cut_rounds=tree.cut_rounds + schedule.last_tree_rounds)
            candidates.design_best(self.master, self.mix, most=schedule.last_candidates)

    @property
    def _target(self) -> float:
        """The bound that would reach the gap."""
        return self.monitor.objective * (1 - self.gap) * (1 + _ROUNDING_MARGIN)

    @property
    def _is_done(self) -> bool:
        return self._bound >= self._target

    def _can_reach_gap(self, tree: NetworkBound) -> bool:
        return tree.network_cost >= self._target

    def _prove(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        self.monitor.prove(bound)

    def _generate_columns(self) -> None:
        """Cool the duals while the mix takes in each network that undercuts it, until none does by much."""
        master, schedule, scale, has_design = self.master, self._schedule, self.problem.cost_scale, self._is_warm
        settled_undercut = schedule.warm_settled_undercut if self._is_warm else schedule.settled_undercut
        for round_number in range(schedule.most_rounds):
            self.monitor.enter("Pricing shared rides")
            if round_number == 0 and not self._is_warm:
                network = anneal_network(master.lagrangian(), self.monitor, self.mix.heaviest, self._random)
                self.mix = NetworkMix([network], self.problem.tuning.mixing)
            undercut = self._play_round()
            if not has_design and master.temperature <= schedule.sketch_temperature * scale:
                self._candidates.sketch(master, self.mix.heaviest)
                has_design = True
            if has_design:
                self._prove_fallback_if_late()
            if master.temperature > schedule.proof_temperature * scale:
                master.temperature = max(master.temperature * schedule.cooling, schedule.proof_temperature * scale)
            elif undercut < settled_undercut and master.is_settled:
                return

    def _prove_fallback_if_late(self) -> None:
        """A run that may be cut short before its first proof gets one now. Only the monitor hears of it."""
        if self.monitor.is_past_half_time and not self._has_fallback:
            self._has_fallback = True
            self._plant_tree().explore(self._target)
            self.monitor.log_round("fallback bound")

    def _refine_duals(self, network: Bools) -> None:
        self.monitor.enter("Tightening the proof")
        master, schedule = self.master, self._schedule
        self.mix.add(network)
        coolest = schedule.least_temperature * self.problem.cost_scale
        master.temperature = max(master.temperature * schedule.refining_cooling, coolest)
        for _ in range(schedule.separations):
            master.fit_duals(self.mix, sweeps=schedule.sweeps)
            master.add_cuts()
            self._play_round()
        master.generate_columns()
        master.fit_duals(self.mix, sweeps=schedule.sweeps_before_proof)

    def _play_round(self) -> float:
        """Price, fit the duals to the mix, and look for a network to add. Return by what share it undercuts the mix."""
        master = self.master
        master.generate_columns()
        master.fit_duals(self.mix, sweeps=self._schedule.sweeps)
        lagrangian = master.tightened().lagrangian()
        costs = [lagrangian.cost(network) for network in self.mix.networks]
        network = anneal_network(lagrangian, self.monitor, self.mix.networks[int(np.argmin(costs))], self._random)
        mean_cost = float(self.mix.weights @ costs)
        self.mix.add(network)
        self._candidates.note(network)
        self.monitor.log_round(f"column generation: {len(master.pool):,} routes, {len(master.cuts):,} cuts")
        return 1 - lagrangian.cost(network) / max(mean_cost, 1e-12)

    def _plant_tree(self) -> NetworkBound:
        self.monitor.enter(_PROVING)
        lagrangian = self.master.proven_lagrangian()
        return NetworkBound(lagrangian, self.monitor, min(self.mix.networks, key=lagrangian.cost))

    def _search(self, tree: NetworkBound, *, cut_rounds: int) -> None:
        """Search until the tree has had this many rounds of cuts in all."""
        self._prove(tree.bound)
        while not (tree.finished or self._is_done or tree.cut_rounds >= cut_rounds):
            self.monitor.enter(_PROVING)
            tree.explore(self._target)
            self._prove(tree.bound)
        self._candidates.note(tree.network)
        self.monitor.log_round(f"branch and cut: {tree.cut_rounds:,} rounds of cuts")
