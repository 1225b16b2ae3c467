"""Searching the groups for routes: all of them, those that the duals make attractive, or those that they overpay."""

import numpy as np

from odmts.design.monitor import Monitor
from odmts.design.prices.pricing_kernel import (
    LABEL_COLUMNS,
    CutCharges,
    Extensions,
    Found,
    Path,
    PricingProblem,
    Search,
    price_groups,
    repair_groups,
)
from odmts.design.problem import Problem
from odmts.design.routes.pool import Routes, feeder_tags
from odmts.support.arrays import Bools, Floats, Ints

# These bound the work between two looks at the clock, to a few tenths of a second.
_PAIRS_IN_A_BATCH = 150_000
_MOST_STEPS_IN_A_BATCH = 60_000_000
# Listing meets a set once for each of its feasible orders. A case with more than this on average is too large anyway.
_ORDERS_OF_A_SET = 8


def no_charges(problem: Problem) -> CutCharges:
    none, capacity = np.zeros(0, dtype=np.int32), problem.feeders.capacity
    return CutCharges(np.zeros(problem.feeder_count + 1, np.int32), none, none, np.zeros((0, capacity + 1)))


def enumerate_routes(problem: Problem, monitor: Monitor, *, most: int) -> Routes | None:
    """Every feasible route, in the cheapest order for its set of feeders, or None if there are more than `most`."""
    routes, room, tags = Routes.alone(problem), _ORDERS_OF_A_SET * most, feeder_tags(problem.feeder_count)
    search = Search(threshold=np.inf, steps=_MOST_STEPS_IN_A_BATCH, keep=room + 1)
    every_group = np.ones(len(problem.group_start) - 1, dtype=bool)
    pricing = _pricing_problem(problem, np.zeros(problem.feeder_count), no_charges(problem), every_group)
    for groups in _batches(pricing, search):
        monitor.check()
        routes = routes.merged(_price_batch(pricing, groups, search, room, tags))
        if len(routes) > most or not pricing.whole[groups].all():
            return None
    return routes


def routes_if_within(problem: Problem, monitor: Monitor, most_variables: int) -> Routes | None:
    """Every route, or None if Model 1 would have more variables than this."""
    lines = problem.lines
    room = most_variables - len(problem.parties) * (1 + int((lines.allowed | lines.existing).sum()))
    if room < problem.feeder_count or problem.in_split_group.any():
        return None
    monitor.enter("Listing shuttle routes")
    return enumerate_routes(problem, monitor, most=room)


def price_routes(
    problem: Problem, monitor: Monitor, duals: Floats, charges: CutCharges, search: Search
) -> tuple[list[Routes], Bools]:
    """The shared routes that a search finds, and for each group whether its search was cut short."""
    pricing, tags = _pricing_problem(problem, duals, charges, can_share(problem)), feeder_tags(problem.feeder_count)

    def price(groups: Ints) -> Routes:
        room = _feeders_in(pricing, groups) * search.keep + 1
        return _price_batch(pricing, groups, _within_batch(pricing, groups, search), room, tags)

    return monitor.map(price, _batches(pricing, search)), pricing.whole == 0


def repair_duals(
    problem: Problem, monitor: Monitor, duals: Floats, charges: CutCharges, search: Search, burden: Floats, among: Bools
) -> Bools:
    """Lower `duals` in place until no route of the groups `among` is under the threshold. Return those cut short."""
    pricing = _pricing_problem(problem, duals, charges, among)

    def repair(groups: Ints) -> None:
        repair_groups(pricing, groups, _within_batch(pricing, groups, search), *_scratch(pricing, groups), burden)

    monitor.map(repair, _batches(pricing, search))
    return np.asarray(pricing.whole == 0)


def can_share(problem: Problem) -> Bools:
    """The groups that may have a route of several feeders."""
    return (np.diff(problem.group_start) > 1) & (problem.feeders.capacity > 1)


def _pricing_problem(problem: Problem, duals: Floats, charges: CutCharges, wanted: Bools) -> PricingProblem:
    return PricingProblem(problem.feeders, problem.group_start, duals, charges, (~wanted).astype(np.int8))


def _batches(pricing: PricingProblem, search: Search) -> list[Ints]:
    """The groups that are still to be searched, in parts of about equal work."""
    groups = np.flatnonzero(pricing.whole == 0)
    sizes = np.diff(pricing.group_start)[groups]
    most_steps = np.minimum(sizes.astype(float) ** pricing.feeders.capacity, sizes * float(search.steps))
    work = np.maximum(sizes**2 / _PAIRS_IN_A_BATCH, np.minimum(most_steps / _MOST_STEPS_IN_A_BATCH, 1))
    batch = np.floor(work.cumsum())
    return [part for part in np.split(groups, np.flatnonzero(np.diff(batch)) + 1) if len(part)]


def _feeders_in(pricing: PricingProblem, groups: Ints) -> int:
    return int(np.diff(pricing.group_start)[groups].sum())


def _within_batch(pricing: PricingProblem, groups: Ints, search: Search) -> Search:
    return search._replace(steps=min(search.steps, _MOST_STEPS_IN_A_BATCH // _feeders_in(pricing, groups)))


def _scratch(pricing: PricingProblem, groups: Ints) -> tuple[Extensions, Path]:
    capacity, size = pricing.feeders.capacity, int(np.diff(pricing.group_start)[groups].max())
    pairs = size * size + 1
    (gain, outlook), (finish, reach) = np.empty((2, pairs)), np.empty((2, capacity, size))
    feeder, cursor, free = np.empty((3, capacity), np.int64)
    return (
        Extensions(np.empty(size, np.int32), np.empty(pairs, np.int32), gain, outlook, finish, reach),
        Path(feeder, cursor, free, np.empty((capacity, LABEL_COLUMNS)), np.zeros(len(pricing.cuts.charge), np.int32)),
    )


def _price_batch(pricing: PricingProblem, groups: Ints, search: Search, room: int, tags: Ints) -> Routes:
    rows = np.empty((room, pricing.feeders.capacity), np.int32)
    found = Found(rows, np.empty(room), np.empty(room), np.empty(room, np.int64), tags)
    count = price_groups(pricing, groups, search, *_scratch(pricing, groups), found)
    return Routes(found.feeders[:count].copy(), found.cost[:count].copy(), len(pricing.duals))
