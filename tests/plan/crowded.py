"""Problems with many ways to share, and few enough routes to list them all."""

from odmts.plan.lines.mix import NetworkMix
from odmts.plan.monitor import Monitor
from odmts.plan.prices.pricing import Pricer
from odmts.plan.prices.restricted_master import RestrictedMaster
from odmts.plan.problem import Problem
from tests.towns import random_town


def crowded(seed, capacity, tuning=None):
    problem = Problem.of(random_town(seed, trip_count=45, minutes=5, capacity=capacity, max_detour=1), tuning=tuning)
    return problem, Pricer(problem, Monitor()).list_all(most=500_000)


def fitted_master(problem, temperatures=(0.1, 0.05, 0.03), sweeps=10):
    """With duals for the network on which every line is open. Temperatures are in typical costs."""
    master = RestrictedMaster(problem, Monitor(), 0.7 * problem.feeders.alone_cost, 1.0)
    for temperature in temperatures:
        master.temperature = temperature * problem.cost_scale
        master.generate_columns()
        master.fit_duals(NetworkMix([problem.lines.allowed], problem.tuning.mixing), sweeps=sweeps)
    return master
