"""Every number that steers the decomposition. They change how fast and how good it is, and never whether a bound holds.

Temperatures and other amounts "in typical costs" are multiples of `Problem.cost_scale`, so that they suit any city.
The groups are named tuples, which kernels take as arguments. They import them only for type checking, so a changed
value compiles nothing again.
"""

from typing import NamedTuple


class Schedule(NamedTuple):
    """The order and length of the steps."""

    # Temperatures of the smoothing, in typical costs. Hot duals move fast, and cool ones give a tight bound.
    first_temperature: float = 0.06
    restart_temperature: float = 0.035
    proof_temperature: float = 0.017
    least_temperature: float = 0.004
    # The temperature's factor in each round. Refining cools gently, since new cuts move the duals too.
    cooling: float = 0.65
    refining_cooling: float = 0.75
    # Sweeps over all duals between two pricings. More would fit a pool that is already out of date.
    sweeps: int = 8
    sweeps_before_proof: int = 20
    # The rounds end once no network undercuts the mix by this share.
    settled_undercut: float = 3e-3
    # Limits for cases that never settle.
    most_rounds: int = 14
    most_refinements: int = 12
    # A pool with this many seats makes the rounds slow, so there are fewer.
    slow_pool_seats: int = 2_000_000
    most_slow_rounds: int = 8
    # Slow rounds among long routes pause after this many for a quick proof, and from then on each ends with a draft.
    rounds_before_quick_proof: int = 4
    # Times that a refinement looks for rounding cuts, as each set of cuts reveals the next.
    separations: int = 3
    # Once cool, refining ends when it leaves more than this share of the gap that the duals cause.
    stalled_share: float = 0.95
    # Networks to design on: at first, after a refinement or from an earlier result, and last or when time is short.
    first_candidates: int = 8
    later_candidates: int = 3
    last_candidates: int = 1
    # Polishing ends when it gains less than this share. It goes on for longer while the gap is still open.
    first_polish_gain: float = 1.5e-3
    later_polish_gain: float = 2e-4
    # Between a quick proof and the full one, it stops at these moves a party.
    early_moves: int = 15
    # Refining is more likely to close the gap, so polishing first stops at these moves a party, and then at more.
    open_moves: int = 45
    # Rounds of Benders cuts for a tree: near the gap, after the first refinements, and between the last designs.
    tree_rounds: int = 30
    long_tree_rounds: int = 800
    last_tree_rounds: int = 300
    # The share by which a short search can lift the bound.
    tree_reach: float = 0.003
    refinements_before_long_tree: int = 2
    # A start with more new feeders than this share is cooled from the beginning.
    most_new_feeders: float = 0.02


class Columns(NamedTuple):
    """The pool of routes in the restricted master problem."""

    # In temperatures: a route joins under the first reduced cost and leaves over the second, so none flits in and out.
    joining: float = 7.0
    leaving: float = 11.0
    # Routes that one pricing keeps for each first feeder: so many for each seat, within a total that fits in memory.
    kept_for_a_seat: int = 3
    least_kept: int = 2
    most_kept: int = 12
    most_found: int = 1_500_000
    # Steps of the search from each first feeder. Finding columns may miss some, and the proof may not.
    pricing_steps: int = 600
    # A pass of the proof shares out this many, but each feeder gets the least.
    proving_steps: int = 350_000_000
    least_proving_steps: int = 300
    # The feeders that pricing tries after each one.
    partners: int = 16


class LongRoutes(NamedTuple):
    """What the search needs to prune routes of many riders."""

    least_seats: int = 5
    # A group with this many feeders is cut into windows, each this share of their mean drive long.
    least_feeders: int = 24
    window_share: float = 0.18
    most_windows: int = 12
    # Duals that are still cooling soon move on, so pricing for them takes this many times fewer steps and partners.
    hot_saving: int = 2


class Smoothing(NamedTuple):
    """The Newton steps on the duals. Sizes are in temperatures."""

    # Lengthens short steps, since neighbouring duals take back part of each.
    overshoot: float = 1.5
    # Beyond this the linear model behind a step is far off.
    longest_step: float = 8.0
    # An option this far above a party's best has under 1e-5 of its weight, and is skipped.
    negligible: float = 12.0
    # Demand that every feeder is given, which keeps the dual of an unused one as high as it can be.
    least_demand: float = 3e-3
    # Supply counts as balanced within these shares of the demand and of the least demand, which saves most steps.
    balanced_share: float = 1e-3
    balanced_least_share: float = 0.3
    # A shorter step on a cut's dual is not worth updating its routes.
    least_cut_step: float = 1e-4


class Duals(NamedTuple):
    """Stabilising the duals, and making them feasible for the proof."""

    # The first duals take a shuttle to hold this many at most. They are lower in a group that fills so many shuttles.
    usual_load: int = 3
    crowded_shuttles: float = 16.0
    # In temperatures: how far a dual may rise between two pricings before routes outside the pool would matter.
    headroom: float = 3.0
    # The factors on that room for a dual that used it all, and for one that did not.
    headroom_growth: float = 1.6
    headroom_decay: float = 0.4
    # The duals are settled when no more than this share of demand is held back by that room.
    settled_share: float = 0.03
    # Feeders with more demand than this take up slack first, in these parts, so that the first does not take it all.
    in_demand: float = 0.05
    slack_parts: tuple[float, ...] = (0.2, 0.3, 0.5)
    # A repair falls on each feeder by (demand + floor) ** -power, since a dual counts toward the bound by its demand.
    repair_floor: float = 1e-3
    repair_power: int = 2
    # In typical costs a seat: the first discount on a group too dense to search to the end, and its growth.
    first_discount: float = 0.004
    discount_growth: float = 1.7
    # A quick proof gives every group this discount at once.
    quick_discount: float = 0.01
    # Among long routes, a feeder that no party would use takes up to this many discounts more, which prunes cheaply.
    unused_discounts: float = 5.0
    # With time left for fewer passes than this, a pass gets so many times fewer steps, or the discount grows faster.
    passes_in_hand: int = 5
    hurried_growth: float = 4.0
    hurried_saving: int = 4
    # A party's work in a sweep, in routes: its own, and for each network. They balance the two threads.
    party_work: float = 50.0
    network_work: int = 30


class Separation(NamedTuple):
    """The search for rounding cuts."""

    # A route under the first weight is noise of the smoothing, and one over the second is as good as whole.
    least_weight: float = 0.004
    whole_weight: float = 0.95
    # A cut that is broken by less would not move the bound.
    least_excess: float = 0.05
    # Larger sets and divisors are slow to price and seldom broken.
    most_feeders: int = 9
    largest_divisor: int = 3
    # Breaks ties toward the feeder that shares most with the set.
    sharing_bonus: float = 0.2
    # A larger set must be broken by this factor more, as it costs more to price.
    growth_gain: float = 1.1


class Mixing(NamedTuple):
    """The weights of the networks that the duals are fitted to."""

    # Each network adds to the work of a sweep.
    most_networks: int = 12
    # A newcomer must be heavy enough to move the duals. The floor lets a light network come back.
    newcomer_weight: float = 0.1
    least_weight: float = 0.002
    dropped_weight: float = 0.004
    # The step on a weight's logarithm: at first, at the least after a newcomer, and its range.
    first_pace: float = 0.3
    revived_pace: float = 0.1
    least_pace: float = 0.01
    most_pace: float = 0.5
    # Its factor while the direction holds, and when it turns, as in resilient propagation.
    speeding: float = 1.2
    slowing: float = 0.5


class Annealing(NamedTuple):
    """The search for a cheap network."""

    # Enough to try each line in several cycles, within a limit for many hubs.
    moves_for_a_line: int = 50
    most_moves: int = 50_000
    # In costs of a short line: at first such a line opens often for nothing, and at last hardly ever.
    first_temperatures: tuple[float, float] = (0.3, 0.1)
    last_temperature: float = 0.015
    # A move is tried on ever larger samples of the parties, for as long as it is within so many errors of paying.
    first_sample: int = 200
    sample_growth: int = 4
    standard_errors: float = 1.5
    # The most lines in a move, and a power that favours short cycles, which succeed more often.
    longest_cycle: int = 6
    shortness: float = 1.5
    # The chance that a step closes a line where it can. The last step has no choice of hub, so it tries harder.
    closing_chance: float = 0.55
    last_closing_chance: float = 0.8


class Branching(NamedTuple):
    """Branch and cut on the network."""

    # Cutting ends once more cuts could close only this share of the way to the target. Branching is then quicker.
    left_at_root: float = 0.05
    left_at_node: float = 1.0
    left_in_probe: float = 0.02
    most_cut_rounds: int = 200
    # The inner point at which the root is cut: this share of the best network, and this many lines out of each hub.
    inner_network_share: float = 0.7
    inner_lines: float = 0.6
    # How far it moves toward the optimum in each round.
    inner_step: float = 0.3
    # Rounds of cuts that a thread spends below one node before it takes the lowest again. Near nodes share their cuts.
    rounds_in_a_dive: int = 20
    # Dense cuts slow every pivot, so one that has not been binding for this many solves is dropped.
    most_idle_solves: int = 3
    # Each bundle of parties adds a column, and a cut in each round.
    most_bundles: int = 150


class Ascent(NamedTuple):
    """The first cut for a network of many hubs."""

    # With fewer lines and levels to choose from, least-cost flows are quicker.
    least_entries: int = 500
    steps: int = 400
    # In typical costs: how far a potential moves in a step.
    first_step: float = 0.04
    last_step: float = 0.003
    # The part of the newest slope in its running means, and a slope that is too small to follow.
    fading: float = 0.3
    square_fading: float = 0.02
    least_slope: float = 1e-3
    # Times the share by which its tolls pass its cost, a line's openness moves at once and for good, in its logarithm.
    stiffness: float = 3.0
    pace: float = 0.2
    first_openness: float = 0.1
    least_openness: float = 3e-4
    # A line that ends less open than this is taken to be shut, which keeps later flows quick.
    shut_openness: float = 0.01
    # A line whose tolls are short of its cost by more than this share is looked at only now and then.
    near_paying: float = 0.4
    steps_between_all_lines: int = 6


class Designing(NamedTuple):
    """Choosing the networks to design on, and how long to polish each."""

    # A case with fewer parties than the first can afford more of everything. One with more than the second tries less.
    few_parties: int = 1_500
    many_parties: int = 12_000
    most_candidates_factor: int = 3
    # Rounding may reorder networks by this share over the root of the parties, and by up to this factor more if few.
    doubt: float = 0.04
    most_doubt_factor: int = 2
    # Long routes round less evenly.
    long_routes_doubt_factor: int = 5
    # Sweeps that fit the duals to one network, before and after a pricing.
    sweeps_before_pricing: int = 3
    sweeps_after_pricing: int = 7
    # In typical costs: only feeders within this of their party's best are priced for a sketch.
    sketch_regret: float = 0.1
    # Polishing moves for each party: for a sketch, a draft, a candidate, and at the most. Each polish is longer.
    sketch_moves: int = 1
    draft_moves: int = 2
    first_moves: int = 5
    most_moves: int = 400
    moves_growth: int = 3


class Polishing(NamedTuple):
    """Annealing the routes on one network."""

    # In typical costs. The walk starts from a good design, so it starts cool.
    first_temperature: float = 0.02
    last_temperature: float = 0.0016
    # The cooling takes at least this many steps, or one for this many moves.
    least_steps: int = 6
    moves_in_a_step: int = 80_000
    # In typical costs: how far over its party's best a feeder is still tried.
    most_regret: float = 0.25
    # In typical costs: the reduced costs over which a route's part in choosing partners, and in being imposed, fades.
    partner_scale: float = 0.1
    imposing_scale: float = 0.03
    # The feeders whose routes an insertion looks at.
    most_partners: int = 24
    # The share of moves that first impose a route. The others start from a party.
    imposing_share: float = 0.5
    # A move removes up to this many more parties, and draws this often for each, as a draw may repeat one.
    most_neighbours: int = 6
    draws_for_a_neighbour: int = 3
    # Moves follow the period's order to within this many parties, which keeps their routes in the processor's cache.
    shuffle_parties: int = 100


class Tuning(NamedTuple):
    schedule: Schedule = Schedule()
    columns: Columns = Columns()
    long_routes: LongRoutes = LongRoutes()
    smoothing: Smoothing = Smoothing()
    duals: Duals = Duals()
    separation: Separation = Separation()
    mixing: Mixing = Mixing()
    annealing: Annealing = Annealing()
    branching: Branching = Branching()
    ascent: Ascent = Ascent()
    designing: Designing = Designing()
    polishing: Polishing = Polishing()
    # The typical cost is a feeder's, but at least a direct ride's over this, for cities whose riders start at hubs.
    feeders_in_a_direct_ride: int = 3
