"""One shuttle's plan: timing it, changing it and carrying it out, compiled."""

import numpy as np

from odmts.day.state import NONE, SLACK_MIN, Fleet
from odmts.support.arrays import Record, Records
from odmts.support.compiling import inlined_kernel, inner_kernel


@inlined_kernel
def time_plan(fleet: Fleet, plan: Records, steps: int, now: float) -> float:
    """Fill in the times and loads of a plan. Return its cost, or inf if it breaks a promise or has too few seats.

    A shuttle spends `stop_min` at a visit after the last boarder is there. An empty one sets out just in time.
    """
    rules, cost = fleet.rules, 0.0
    for place in range(1, steps + 1):
        before, step = plan[place - 1], plan[place]
        ride = fleet.rides[step.ride]
        step.starts_visit = step.stop != before.stop or before.leave_min < now
        step.arrive_min, step.leave_min, step.drive_cost, step.riders_cost = before.arrive_min, before.leave_min, 0, 0
        if step.starts_visit:
            drive_min = fleet.out_of[before.stop, step.stop, 0]
            step.drive_cost = fleet.out_of[before.stop, step.stop, 1]
            step.depart_min = max(before.leave_min, now, ride.ready_min - drive_min if before.load == 0 else now)
            step.arrive_min = step.leave_min = step.depart_min + drive_min
        if step.boards:
            ride.board_min, step.load = max(step.arrive_min, ride.ready_min), before.load + ride.seats
            step.leave_min = max(step.leave_min, max(ride.board_min, now) + rules.stop_min)
            if ride.board_min > ride.latest_min + SLACK_MIN or step.load > rules.capacity:
                return np.inf
        else:
            step.load, step.leave_min = before.load - ride.seats, max(step.leave_min, step.arrive_min + rules.stop_min)
            last_min = min(ride.board_min + ride.longest_min, ride.due_min)
            if (step.arrive_min > last_min + SLACK_MIN) | (step.arrive_min < ride.soonest_min - SLACK_MIN):
                return np.inf
            step.riders_cost = ride.minute_cost * (step.arrive_min - ride.ready_min)
        cost += step.drive_cost + step.riders_cost
    return cost


@inlined_kernel
def draft_with(fleet: Fleet, shuttle: int, ride: int, boards_after: int, alights_after: int) -> int:
    """Draft a shuttle's plan with a ride that boards and alights after these of its steps. Return the draft's steps."""
    plan, draft, steps = fleet.plans[shuttle], fleet.plans[-1], fleet.shuttles[shuttle].steps
    for place in range(steps + 1):
        draft[place + (place > boards_after) + (place > alights_after)] = plan[place]
    boarding, alighting = draft[boards_after + 1], draft[alights_after + 2]
    boarding.ride, boarding.stop, boarding.boards = ride, fleet.rides[ride].origin, True
    alighting.ride, alighting.stop, alighting.boards = ride, fleet.rides[ride].destination, False
    return int(steps + 2)


@inner_kernel
def draft_without(fleet: Fleet, shuttle: int, ride: int) -> int:
    plan, draft, steps = fleet.plans[shuttle], fleet.plans[-1], 0
    draft[0] = plan[0]
    for place in range(1, fleet.shuttles[shuttle].steps + 1):
        if plan[place].ride != ride:
            steps += 1
            draft[steps] = plan[place]
    return steps


@inlined_kernel
def note_change(fleet: Fleet, vehicle: Record) -> None:
    fleet.counts[0].changes += 1
    vehicle.changed_at = fleet.counts[0].changes


@inner_kernel
def adopt_draft(fleet: Fleet, shuttle: int, steps: int, now: float) -> None:
    """Make the draft, which must be feasible, the shuttle's plan."""
    plan, draft, vehicle = fleet.plans[shuttle], fleet.plans[-1], fleet.shuttles[shuttle]
    fleet.zones[vehicle.zone].steps += steps - vehicle.steps
    vehicle.cost, vehicle.steps, vehicle.next_min = time_plan(fleet, draft, steps, now), steps, -np.inf
    note_change(fleet, vehicle)
    latest_min = np.inf
    for place in range(steps, 0, -1):
        step, ride = draft[place], fleet.rides[draft[place].ride]
        last_board_min = ride.latest_min if ride.board_visit == NONE else ride.board_min
        own_min = ride.latest_min if step.boards else min(last_board_min + ride.longest_min, ride.due_min)
        step.latest_min = latest_min = min(latest_min, own_min + SLACK_MIN)
        if step.stop != draft[place - 1].stop:
            latest_min -= fleet.rules.stop_min + fleet.out_of[draft[place - 1].stop, step.stop, 0]
        ride.shuttle, plan[place] = shuttle, step


@inner_kernel
def begin_visit(fleet: Fleet, vehicle: Record, here: Record, stop: int, arrive_min: float) -> None:
    vehicle.visit = fleet.counts[0].visits
    fleet.counts[0].visits += 1
    visit = fleet.visits[vehicle.visit]
    visit.shift, visit.zone = vehicle.shift, vehicle.zone
    visit.stop, visit.arrive_min, visit.leave_min = stop, arrive_min, arrive_min
    here.stop, here.arrive_min, here.leave_min = stop, arrive_min, arrive_min


@inner_kernel
def begin_shift(fleet: Fleet, shuttle: int, stop: int, start_min: float) -> None:
    vehicle = fleet.shuttles[shuttle]
    vehicle.shift, vehicle.on_duty_min = fleet.counts[0].shifts, start_min
    fleet.counts[0].shifts += 1
    begin_visit(fleet, vehicle, fleet.plans[shuttle, 0], stop, start_min)


@inner_kernel
def advance(fleet: Fleet, shuttle: int, now: float) -> None:
    """Carry out a shuttle's plan up to `now`. A drive that has begun is finished, whatever the plan becomes."""
    plan, vehicle = fleet.plans[shuttle], fleet.shuttles[shuttle]
    here, vehicle.next_min = plan[0], np.inf
    while vehicle.steps:
        step, ride = plan[1], fleet.rides[plan[1].ride]
        if step.starts_visit:
            if step.depart_min >= now:
                vehicle.next_min = step.depart_min
                return
            fleet.visits[vehicle.visit].leave_min = step.depart_min
            begin_visit(fleet, vehicle, here, step.stop, step.arrive_min)
            vehicle.cost -= step.drive_cost
            step.starts_visit, step.drive_cost = False, 0
        done_min = max(step.arrive_min, ride.ready_min)
        if done_min > now:
            vehicle.next_min = done_min
            return
        if step.boards:
            ride.board_visit, ride.board_min = vehicle.visit, done_min
        else:
            ride.alight_visit = vehicle.visit
        here.load, here.leave_min, fleet.visits[vehicle.visit].leave_min = step.load, step.leave_min, step.leave_min
        vehicle.cost, vehicle.steps = vehicle.cost - step.riders_cost, vehicle.steps - 1
        fleet.zones[vehicle.zone].steps -= 1
        for place in range(1, vehicle.steps + 1):
            plan[place] = plan[place + 1]
