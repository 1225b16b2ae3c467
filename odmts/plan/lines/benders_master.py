"""The Benders master of the network problem, as a linear program in HiGHS."""

import copy
from typing import NamedTuple, Self

import highspy
import numpy as np
from scipy.sparse import csr_array

from odmts.plan.lines.lines import Lines
from odmts.plan.lines.party_flows import PartyFlows
from odmts.plan.monitor import Monitor
from odmts.support.arrays import Floats

# HiGHS hands back control after this many, for a look at the clock.
_PIVOTS_BETWEEN_CHECKS = 500
# HiGHS lets a row be broken by 1e-7, so a cut that is broken by less would be added for ever.
_ABOVE_HIGHS_TOLERANCE = 2e-7


class UnsettledError(Exception):
    """HiGHS found neither an optimum nor a proof that there is none."""


class Relaxation(NamedTuple):
    """The master's optimum: how far each line is open, the lines' reduced costs, and each bundle's cost."""

    bound: float
    openness: Floats
    reduced_costs: Floats
    bundle_costs: Floats


class BendersMaster:
    """Its columns are a network's allowed entries, then each bundle's cost.

    Its rows are the hubs' balances, the order of each line's levels, and then cuts.
    """

    def __init__(
        self, lines: Lines, flows: PartyFlows, monitor: Monitor, tolerance: float, most_idle_solves: int
    ) -> None:
        self.open_cost = lines.open_cost[lines.allowed]
        self._flows, self._monitor = flows, monitor
        self._least_violation = tolerance / max(len(flows.least_costs), 1) + _ABOVE_HIGHS_TOLERANCE
        self._idle, self._most_idle_solves = np.zeros(0, dtype=int), most_idle_solves
        self._highs = _new_highs()
        costs = np.append(self.open_cost, np.ones(len(flows.least_costs)))
        low = np.append(np.zeros(flows.line_count), flows.least_costs)
        self._highs.addVars(len(costs), low, np.full(len(costs), np.inf))
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._add_rows(lines.balance, np.zeros(len(lines.hubs)), 0)
        in_order = lines.exact_levels[np.diff(lines.exact_levels.indptr) > 1]
        self._add_rows(in_order, np.zeros(in_order.shape[0]), np.inf)
        self._first_cut = self._highs.getNumRow()

    def twin(self) -> Self:
        """A master with the same cuts, for another thread."""
        twin = copy.copy(self)
        twin._highs = _new_highs()
        twin._highs.passModel(self._highs.getLp())
        return twin

    def add_total_cut(self, constant: float, tolls: Floats) -> None:
        """A cut on all bundles together. It stays for good, and must come before any other."""
        self._add_rows(np.append(tolls, np.ones(len(self._flows.least_costs)))[None], np.array([constant]), np.inf)
        self._first_cut += 1

    def restrict(self, low: Floats, high: Floats) -> None:
        self._highs.changeColsBounds(len(low), np.arange(len(low), dtype=np.int32), low, high)

    def solve(self) -> Relaxation | None:
        """None if no network lies within the restrictions."""
        highs, status, lines = self._highs, highspy.HighsModelStatus, self._flows.line_count
        # A second try starts from no basis.
        for _ in range(2):
            self._run()
            if highs.getModelStatus() == status.kInfeasible:
                return None
            if highs.getModelStatus() in (status.kOptimal, status.kModelEmpty):
                solution = highs.getSolution()
                values, reduced_costs = np.array(solution.col_value), np.array(solution.col_dual)
                self._idle = np.where(np.array(solution.row_dual[self._first_cut :]) != 0, 0, self._idle + 1)
                bound = highs.getObjectiveValue() + self._flows.constant
                return Relaxation(bound, values[:lines].clip(0, 1), reduced_costs[:lines], values[lines:])
            highs.clearSolver()
        raise UnsettledError

    def cut_off(self, optimum: Relaxation, at: Floats) -> tuple[int, float]:
        """Add the cuts made `at` some openness that the optimum breaks. Return how many, and the cost there."""
        constants, tolls = self._flows.cuts(at)
        broken = constants - tolls @ optimum.openness > optimum.bundle_costs + self._least_violation
        stale = np.flatnonzero(self._idle > self._most_idle_solves)
        self._highs.deleteRows(len(stale), (stale + self._first_cut).astype(np.int32))
        self._add_rows(np.hstack([tolls, np.eye(len(constants))])[broken], constants[broken], np.inf)
        self._idle = np.append(np.delete(self._idle, stale), np.zeros(broken.sum(), dtype=int))
        return int(broken.sum()), self._flows.constant + float(self.open_cost @ at + (constants - tolls @ at).sum())

    def _run(self) -> None:
        while True:
            self._monitor.check()
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                return

    def _add_rows(self, rows: Floats | csr_array, low: Floats, high: float) -> None:
        sparse, highs = csr_array(rows), np.full(len(low), float(high))
        self._highs.addRows(len(low), low, highs, sparse.nnz, sparse.indptr[:-1], sparse.indices, sparse.data)


def _new_highs() -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_iteration_limit", _PIVOTS_BETWEEN_CHECKS)
    return highs
