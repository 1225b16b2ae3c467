"""The decomposition by leg prices."""

import numpy as np

from odmts.design.market import Market, seat_share_prices
from odmts.design.monitor import Monitor
from odmts.design.network_bound import NetworkBound
from odmts.design.network_mix import NetworkMix
from odmts.design.network_search import anneal_network
from odmts.design.polish import polish, round_weights
from odmts.design.problem import Problem


class Decomposition:
    def __init__(self, problem: Problem, monitor: Monitor, gap: float, seed: int) -> None:
        self.problem, self.monitor, self.gap = problem, monitor, gap
        self.random = np.random.default_rng(seed)

    def run(self) -> None:
        p, m, rng = self.problem, self.monitor, self.random
        m.enter("Pricing shared rides")
        mk = Market(p, m, seat_share_prices(p) * 0.7 + 0.3 * p.alone_cost, 0.1 * p.cost_scale)
        net = anneal_network(mk.priced(), m, p.lines.nearest_valid([]), moves=3000, heat=0.5, random=rng)
        mix = NetworkMix([net])
        for _ in range(7):
            mk.restock()
            mk.fit(mix.networks, mix.weights, 10, mix.reweigh)
            net = anneal_network(mk.tightened().priced(), m, mix.heaviest(1)[0], moves=3000, heat=0.3, random=rng)
            mix.add(net)
            mk.cool(mk.temperature * 0.75)
        mk.restock()
        mk.fit(mix.networks, mix.weights, 10, mix.reweigh)
        m.enter("Proving the bound")
        bound = NetworkBound(mk.proven(), m, net)
        for _ in range(10):
            if not bound.finished:
                bound.explore(np.inf)
        m.prove(bound.bound)
        m.enter("Polishing shuttle routes")
        net = mix.heaviest(1)[0]
        mk.fit([net], np.ones(1), 10)
        plan = round_weights(mk, net)
        m.offer(plan, p.lines)
        polish(mk, plan, moves_for_a_party=20, heat=0.02, random=rng)
