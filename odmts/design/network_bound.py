"""A proven bound on the network problem at fixed prices: branch and cut on a Benders master in HiGHS."""

import heapq
import itertools
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from odmts.arrays import Bools, Floats
from odmts.design.market import T
from odmts.design.monitor import Monitor
from odmts.design.network_search import PricedProblem
from odmts.design.party_flows import PartyFlows

_WHOLE = 1e-6


class _Node(NamedTuple):
    """The networks whose lines and hub degrees lie between `low` and `high`. `point` is where its parent ended."""

    bound: float
    number: int
    low: Floats
    high: Floats
    point: Floats
    branch: tuple[int, int, float] | None


class NetworkBound:
    """The master's columns are the lines, then each hub's number of lines out, then each bundle's cost.

    `bound` holds for every network at any moment, and `network` is the cheapest one met.
    """

    def __init__(self, priced: PricedProblem, monitor: Monitor, network: Bools) -> None:
        self._priced, self._monitor, self._flows = priced, monitor, PartyFlows(priced, monitor)
        self.network, self.network_cost = network, priced.cost(network)
        self.rounds = 0
        lines = priced.problem.lines
        hubs, self._line_count = len(lines.hubs), self._flows.line_count
        self._branchable = self._line_count + hubs
        self._open_cost = lines.open_cost[lines.allowed]
        self._tolerance = max(abs(self.network_cost), 1e-9) * 2e-8
        self._closed_bound = np.inf
        self._idle = np.zeros(0, dtype=int)
        self._gains, self._gain_counts = np.zeros((2, 2, self._branchable))

        low = np.concatenate([lines.forced[lines.allowed], np.zeros(hubs)])
        high = np.concatenate([np.ones(self._line_count), np.full(hubs, hubs)])
        self._highs = self._build_master(low, high)
        floor = self._flows.constant + self._flows.least_costs.sum() + lines.cost(lines.forced)
        self._numbers = itertools.count()
        inside = 0.7 * network[lines.allowed] + 0.6 / hubs
        self._open = [_Node(floor, next(self._numbers), low, high, inside, None)]

    @property
    def bound(self) -> float:
        return min(self._open[0].bound if self._open else np.inf, self._closed_bound, self.network_cost)

    @property
    def finished(self) -> bool:
        return not self._open or self._open[0].bound >= self.network_cost - self._tolerance

    def explore(self, target: float) -> None:
        """Work on the node with the lowest bound, for no longer than it takes to lift it to `target`."""
        node = heapq.heappop(self._open)
        columns = np.arange(self._branchable, dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, node.low, node.high)
        outcome = self._cut_until_stable(node, target)
        if outcome is None:
            return
        bound, values, reduced_costs = outcome
        if node.branch:
            column, side, distance = node.branch
            self._gains[side, column] += (min(bound, self.network_cost) - node.bound) / distance
            self._gain_counts[side, column] += 1
        if bound >= self.network_cost - self._tolerance:
            self._closed_bound = min(self._closed_bound, bound)
            return
        # A variable whose reduced cost alone lifts the bound past the best network stays where it is.
        with np.errstate(divide="ignore"):
            reach = np.floor((self.network_cost - bound) / np.abs(reduced_costs) + 1e-3)
        high = np.where(reduced_costs > 1e-7, np.minimum(node.high, node.low + reach), node.high)
        low = np.where(reduced_costs < -1e-7, np.maximum(node.low, node.high - reach), node.low)
        point = values[: self._line_count]
        if bound >= target:
            heapq.heappush(self._open, _Node(bound, next(self._numbers), low, high, point, None))
        elif (low == high)[: self._line_count].all():
            self._closed_bound = min(self._closed_bound, self._consider(low[: self._line_count]))
        else:
            self._branch(_Node(bound, 0, low, high, point, None), values)

    def _branch(self, node: _Node, values: Floats) -> None:
        """Split on the variable whose past splits lifted both children most."""
        down = values - np.floor(values + _WHOLE)
        distances = np.array([down, 1 - down])
        known = self._gain_counts > 0
        mean_gains = self._gains / np.maximum(self._gain_counts, 1)
        guess = (mean_gains[known].mean() if known.any() else 1.0) * np.ones(self._branchable)
        guess[self._line_count :] *= T('DEG',.1)
        score = np.maximum(np.where(known, mean_gains, guess) * distances, self._tolerance).prod(axis=0)
        if (down > _WHOLE).any():
            column = int(np.where(down > _WHOLE, score, -1).argmax())
            split = np.floor(values[column])
        else:
            # The network is whole, but its cuts fall short of its cost. That takes `require_bus_leg`, or rounding.
            column, split = int((node.high - node.low)[: self._line_count].argmax()), 0.0
        for side in range(2):
            low, high = node.low.copy(), node.high.copy()
            (low if side else high)[column] = split + side
            branch = (column, side, max(distances[side, column], 0.05))
            heapq.heappush(self._open, _Node(node.bound, next(self._numbers), low, high, node.point, branch))

    def _cut_until_stable(self, node: _Node, target: float) -> tuple[float, Floats, Floats] | None:
        """Solve a node's relaxation nearly. Return (bound, values, reduced costs), or None if it has no network."""
        is_root = node.number == 0
        inside = np.clip(node.point, node.low[: self._line_count], node.high[: self._line_count])
        upper = np.inf
        for round_number in itertools.count():
            self._monitor.check()
            solved = self._solve_master()
            if solved is None:
                return None
            bound, values, reduced_costs = solved
            others = min(self._open[0].bound if self._open else np.inf, self._closed_bound, self.network_cost)
            self._monitor.prove(min(bound, others))
            point, costs = values[: self._line_count].clip(0, 1), values[self._branchable :]
            whole = np.abs(point - point.round()).max(initial=0) < _WHOLE
            if whole:
                self._consider(point)
            close = upper - bound < (T('RC',0.03) if is_root else T('CL',.25)) * (self.network_cost - bound)
            if bound >= min(target, self.network_cost - self._tolerance) or (close and not whole):
                break
            # Cutting between the optimum and a point inside keeps the optimum from leaping between corners.
            pull = 0.7 if is_root and not close and round_number < 40 else 0.0
            inside = pull * inside + (1 - pull) * point
            added, cost_inside = self._add_cuts(inside, point, costs)
            if not added and pull:
                added, cost_inside = self._add_cuts(point, point, costs)
            upper = min(upper, cost_inside) if round_number > 5 or not is_root else upper
            if not added:
                break
        return max(bound, node.bound), values[: self._branchable], reduced_costs[: self._branchable]

    def _consider(self, point: Floats) -> float:
        """The cost of a whole point, which becomes the best network if it is."""
        network = np.zeros_like(self.network)
        network[self._priced.problem.lines.allowed] = point > 0.5
        cost = self._priced.cost(network)
        if cost < self.network_cost - self._tolerance:
            self.network, self.network_cost = network, cost
        return cost

    def _build_master(self, low: Floats, high: Floats) -> highspy.Highs:
        highs, least_costs = highspy.Highs(), self._flows.least_costs
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", T("EW",-1))
        highs.setOptionValue("simplex_scale_strategy", T("SC",2))
        hubs, width = self._branchable - self._line_count, self._branchable + len(least_costs)
        highs.addVars(width, np.append(low, least_costs), np.append(high, np.full(len(least_costs), np.inf)))
        costs = np.concatenate([self._open_cost, np.zeros(hubs), np.ones(len(least_costs))])
        highs.changeColsCost(width, np.arange(width, dtype=np.int32), costs)
        for ends in np.nonzero(self._priced.problem.lines.allowed):
            rows = np.hstack([ends == np.arange(hubs)[:, None], -np.eye(hubs)])
            _add_rows(highs, rows, np.zeros(hubs), np.zeros(hubs))
        self._first_cut = 2 * hubs
        return highs

    def _solve_master(self) -> tuple[float, Floats, Floats] | None:
        highs = self._highs
        highs.run()
        settled = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
        if highs.getModelStatus() not in settled:
            highs.clearSolver()
            highs.run()
        if highs.getModelStatus() not in settled:
            raise ArithmeticError(f"HiGHS could not solve the network master: {highs.getModelStatus().name}")
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None
        solution = highs.getSolution()
        self._idle = np.where(np.array(solution.row_dual[self._first_cut :]) != 0, 0, self._idle + 1)
        bound = highs.getObjectiveValue() + self._flows.constant
        return bound, np.array(solution.col_value), np.array(solution.col_dual)

    def _add_cuts(self, at: Floats, point: Floats, costs: Floats) -> tuple[int, float]:
        """Add the cuts made `at` one point that the optimum breaks. Return how many, and the cost at that point."""
        self.rounds += 1
        constants, tolls = self._flows.cuts(at)
        broken = np.flatnonzero(constants - tolls @ point > costs + self._tolerance / max(len(costs), 1) + 2e-7)
        stale = np.flatnonzero(self._idle > T('IDLE',8))
        if len(stale):
            self._highs.deleteRows(len(stale), (stale + self._first_cut).astype(np.int32))
            self._idle = np.delete(self._idle, stale)
        rows = np.zeros((len(broken), self._branchable + len(costs)))
        rows[:, : self._line_count] = tolls[broken]
        rows[np.arange(len(broken)), self._branchable + broken] = 1
        _add_rows(self._highs, rows, constants[broken], np.full(len(broken), np.inf))
        self._idle = np.append(self._idle, np.zeros(len(broken), dtype=int))
        return len(broken), self._flows.constant + float(self._open_cost @ at + (constants - tolls @ at).sum())


def _add_rows(highs: highspy.Highs, rows: Floats, low: Floats, high: Floats) -> None:
    sparse = csr_array(rows)
    highs.addRows(len(rows), low, high, sparse.nnz, sparse.indptr[:-1], sparse.indices, sparse.data)
