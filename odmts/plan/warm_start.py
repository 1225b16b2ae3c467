"""Carrying a design, its feeder duals and its mix of networks from one solve to the next.

All of it is only a suggestion: routes are checked and costed again, and no bound is carried over.
"""

import base64
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from odmts.modes import Mode
from odmts.plan.lines.mix import NetworkMix
from odmts.plan.plan import Plan
from odmts.plan.problem import Problem
from odmts.result import Party, Result
from odmts.support.arrays import Floats, Ints

_SHARING_RULES = ("capacity", "max_detour", "bucket_min", "stop_min", "max_walk_m")
# A feeder that starts at its hub has no driving to take a share of. These keep its share within a 16-bit float.
_LEAST_DRIVE_COST, _LARGEST_SHARE = 1e-9, 10


@dataclass(frozen=True, eq=False)
class Start:
    """`duals` is NaN for a feeder that is new. `is_close` says that the duals need no cooling from the beginning."""

    plan: Plan
    duals: Floats
    mix: NetworkMix
    is_close: bool


def pack(problem: Problem, duals: Floats, mix: NetworkMix, *, is_cool: bool) -> dict[str, Any]:
    """What a result stores. A dual is kept as the share of its own driving that it pays, which survives new costs."""
    time_cost, drive_cost = _own_costs(problem)
    share = np.clip((duals - time_cost) / np.maximum(drive_cost, _LEAST_DRIVE_COST), -_LARGEST_SHARE, _LARGEST_SHARE)
    return {
        "is_cool": is_cool,
        "pickups": problem.choices.pickups,
        "hubs": _to_text(problem.choices.hubs.astype("<i2")),
        "km_shares": _to_text(share[problem.choices.feeders].astype("<f2")),
        "networks": [
            [[*line, buses] for line, buses in problem.lines.named(network).items()] for network in mix.networks
        ],
        "weights": mix.weights.round(4).tolist(),
    }


def unpack(problem: Problem, earlier: Result) -> Start:
    """Whatever of an earlier result still fits this problem."""
    lines, position = problem.lines, {hub: index for index, hub in enumerate(problem.lines.hubs)}
    now = {key: index for index, key in enumerate(_party_keys(problem.parties))}
    party_now = np.array([now.get(key, -1) for key in _party_keys(earlier.design.parties)], dtype=int)
    # The extra row and column take the parties and hubs that are gone.
    feeder_at = np.full((2, len(problem.parties) + 1, len(lines.hubs) + 1), -1, dtype=np.int32)
    feeder_at[problem.feeders.is_pickup.astype(int), problem.feeder_party, problem.feeder_hub] = np.arange(
        problem.feeder_count
    )

    by_id = dict(zip((party.id for party in earlier.design.parties), party_now.tolist(), strict=True))
    routes = [(route.kind, str(route.hub), route.parties) for route in earlier.design.routes if route.hub]
    # A walk to or from a hub stands in a plan as a route of its own.
    for party in earlier.design.parties:
        walked = [mode for mode in party.walks if party.hubs]
        routes += [(mode, party.hubs[0 if mode == Mode.PICKUP else -1], [party.id]) for mode in walked]
    routes = [route for route in routes if route[1] in position]
    members = np.full((len(routes), max([problem.feeders.capacity, *(len(aboard) for *_, aboard in routes)])), -1)
    for row, (mode, _, aboard) in zip(members, routes, strict=True):
        row[: len(aboard)] = [by_id.get(party, -1) for party in (aboard[::-1] if mode == Mode.PICKUP else aboard)]
    kinds = np.array([mode == Mode.PICKUP for mode, _, _ in routes], dtype=int)[:, None]
    hubs = np.array([position[hub] for _, hub, _ in routes], dtype=int)[:, None]
    network = lines.nearest_valid(earlier.design.frequencies(earlier.parameters))
    plan = Plan.salvaged(problem, network, feeder_at[kinds, members, hubs])

    hub_now = np.array([position.get(hub, -1) for hub in earlier.hubs])
    try:
        duals = _stored_duals(problem, earlier.warm_start, feeder_at, party_now, hub_now)
        usual = earlier.parameters.buses_per_hour
        networks = [
            lines.nearest_valid({(a, b): float(buses[0]) if buses else usual for a, b, *buses in stored})
            for stored in earlier.warm_start["networks"]
        ]
        mix = NetworkMix.of(networks, problem.tuning.mixing, earlier.warm_start["weights"])
    except (KeyError, ValueError, TypeError, IndexError):
        # The mip method stores no duals, and damaged ones only cost time.
        return Start(
            plan,
            np.full(problem.feeder_count, np.nan),
            NetworkMix([plan.network], problem.tuning.mixing),
            is_close=False,
        )
    before, parameters = earlier.parameters, problem.scenario.parameters
    same_sharing = all(getattr(before, name) == getattr(parameters, name) for name in _SHARING_RULES)
    is_cool = earlier.warm_start.get("is_cool", earlier.status not in ("cancelled", "time_limit"))
    return Start(
        plan,
        duals,
        mix,
        is_close=bool(same_sharing and is_cool and np.isnan(duals).mean() < problem.tuning.schedule.most_new_feeders),
    )


def _stored_duals(problem: Problem, stored: dict[str, Any], feeder_at: Ints, party_now: Ints, hub_now: Ints) -> Floats:
    hubs = np.frombuffer(base64.b64decode(stored["hubs"]), "<i2").reshape(len(party_now), -1)
    is_pickup = (np.arange(hubs.shape[1]) < stored["pickups"]).astype(int)
    share = np.full(problem.feeder_count + 1, np.nan)
    stored_shares = np.frombuffer(base64.b64decode(stored["km_shares"]), "<f2").reshape(hubs.shape)
    share[feeder_at[is_pickup, party_now[:, None], hub_now[hubs]]] = np.clip(stored_shares, -1, 1)
    time_cost, drive_cost = _own_costs(problem)
    return np.asarray(time_cost + share[:-1] * drive_cost)


def _party_keys(parties: list[Party]) -> list[tuple[str, int]]:
    """A party is known by its trip, and by its place among that trip's parties."""
    seen: Counter[str] = Counter()
    keys = []
    for party in parties:
        seen[party.trip_id] += 1
        keys.append((party.trip_id, seen[party.trip_id]))
    return keys


def _own_costs(problem: Problem) -> tuple[Floats, Floats]:
    drive_cost = problem.feeders.hub_travel[:, 1]
    return problem.feeders.alone_cost - drive_cost, drive_cost


def _to_text(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()
