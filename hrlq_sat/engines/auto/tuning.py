"""Every number that was chosen by experiment. None of them can make an answer wrong.

*Work* counts steps, scaled to a few nanoseconds each. Nothing is measured in seconds, so the
course of a run depends on its seed alone. docs/architecture.md defines the other words.
"""

from typing import NamedTuple


class Pace(NamedTuple):
    """The rates of the ascent. Its noise grows with `step_size` times `averaging_rate`."""

    step_size: float
    """Prices are tried at the centre plus this many times the slopes."""
    averaging_rate: float
    """The share that the latest choices have in the averages."""
    centre_rate: float
    """The share of the way to the trial prices that the centre moves."""


class Climb(NamedTuple):
    """One run of the ascent: some blocks at a bold pace, and some that cool to a final one."""

    bold_blocks: int
    """The least number of blocks at the bold pace."""
    cooling_blocks: int
    """The number of blocks over which the pace falls geometrically to the final one."""
    spare_blocks: int
    """Each half may take so many more, while the climb is promising or has not caught up."""
    bold: Pace
    """The pace that moves the prices far."""
    final: Pace
    """The pace that leaves little noise in the bound."""
    momentum: float = 0.9
    """The share of their last drift that prices make again. It crosses long, slight slopes."""


class AscentTuning(NamedTuple):
    steps_per_block: int = 28
    """The steps between exact bounds. They see shortened lists, so more let the prices drift."""
    drift_blocks: int = 4
    """The blocks over which momentum measures the drift."""
    toll_step: float = 0.6
    """A toll's step size as a share of a seat price's: one change of cutoff moves many tolls."""
    row_step: float = 0.4
    """The step size of the price of a row whose limit is 1, as a share of a seat price's."""
    overlap_step: float = 0.25
    """The step size of an overlap's price, as a share of a seat price's."""
    double_refund_step: float = 0.3
    """How quickly the share that is refunded twice follows an overlap's price less the toll."""
    rule_period: int = 2
    """The rules' prices move in one step of so many."""
    most_weight_fall: float = 0.1
    """The most that the weight of a cap falls in a step, as a share of the step size."""
    deepening_margin: float = 0.25
    """A list is lengthened to a cutoff that costs at most this much more than the cheapest."""
    stale_averaging_rate: float = 0.15
    """The averaging rate of a hospital part of whose average a split has ruled out."""
    least_stale_share: float = 0.05
    """Once the part ruled out is below this share, that rate falls in proportion."""
    promising_blocks: float = 9.0
    """A climb is promising if, at its present rate, it would end the case in so many blocks."""


class RootTuning(NamedTuple):
    epochs: tuple[Climb, ...] = (
        Climb(2, 3, 0, Pace(4, 0.02, 0.3), Pace(1.5, 0.015, 0.2)),
        Climb(8, 8, 0, Pace(4, 0.02, 0.3), Pace(0.35, 0.008, 0.1)),
        Climb(20, 20, 0, Pace(6, 0.015, 0.25), Pace(0.3, 0.004, 0.06)),
        Climb(64, 64, 0, Pace(12, 0.01, 0.2), Pace(0.3, 0.003, 0.05)),
    )
    """The climbs before any split, in order. The last one repeats."""
    seat_price_power: float = 0.7
    """Their step size grows with this power of the mean size of a seat price."""
    worthwhile_share: float = 0.3
    """An epoch is worthwhile if it closes this share of the gap. Otherwise branching begins."""
    least_worthwhile_gain: float = 0.02
    """A smaller gain is never worthwhile."""
    ample_gain: float = 0.6
    """A gain of this many times envy's weight is always worthwhile."""
    min_gain_to_noise: float = 4.0
    """An epoch that gains less than this many times its noise is repeated with smaller steps."""
    repeat_step: float = 0.25
    """What the step size is multiplied by for that."""
    settling_variance: float = 1000.0
    """From this variance of the choices on, the root is climbed once more, at the cases' pace."""


class TreeTuning(NamedTuple):
    case: Climb = Climb(2, 4, 14, Pace(2, 0.016, 0.25), Pace(0.45, 0.0026, 0.18), momentum=0.0)
    """The climb of each case."""
    gains_ahead: float = 3.0
    """A case aims to gain its gap, or this many times what a split usually gains, if less."""
    gain_power: float = 0.45
    """Its step size grows with this power of what it aims to gain."""
    weight_power: float = 0.8
    """Its step size is at least this power of envy's weight, since all prices grow with that."""
    most_weight_per_gap: float = 2.0
    """There the weight counts as at most this many times the gap, which noise must stay below."""
    harmless_variance: float = 200.0
    """Up to this variance of the choices, the step size stays whole."""
    variance_power: float = 1.2
    """Beyond that, it falls with this power of the variance."""
    weight_rate: float = 0.015
    """How strongly envy's weight is moved on, the way that it has crept during a climb."""
    most_weight_change: float = 0.4
    """The most that the logarithm of that weight changes after a climb."""
    setback_weight_fall: float = 0.1
    """The least that it falls after a climb that ends below the bound which the case had."""
    retry_gain: float = 4.0
    """A case is climbed again, not split, if it has just gained so many times what it lacks."""
    narrowing: bool = True
    """Whether reduced costs rule cutoffs out."""
    pseudo_costs: bool = True
    """Whether what splits have gained guides the choice of later ones."""
    prior_distance: float = 0.8
    """The average split counts in a hospital's pseudo-cost as if it had moved it this far."""
    closure_priority: float = 8.0
    """The factor on the score of a split that closes a hospital."""
    resident_priority: float = 0.03
    """The factor on the score of a split on the place of a resident who has no team."""
    group_power: float = 4.0
    """A split on a group counts this power of 1 plus its lesser distance. Until it is made, the
    bound is blind to the group's free seats, and other splits gain nothing."""
    length_power: float = 0.75
    """A split's distance grows with this power of the residents that the cutoff moves past."""
    lesser_gain_weight: float = 0.55
    """The weight of the lesser gain, in the geometric mean of a split's two."""
    unprobed_levels: float = 4.0
    """No split is tried out for a case whose tree is likely to have at most so many levels."""
    probes_per_level: float = 2.0
    """Each further level adds so many candidates."""
    most_probes: int = 16
    """The most candidates for one case."""
    probe_share: float = 0.3
    """Each must promise this share of the best one's score."""
    reliable_after: int = 2
    """A candidate is tried out until its hospital has been split so often."""
    cases_per_lane: int = 12
    """The cases that a lane is dealt for a round, so that it does not run out."""
    most_open_bytes: int = 1 << 29
    """Once the open cases take this much memory, new ones are explored depth first."""
    most_shared_leaves: int = 64
    """Of a tree that is kept for other quotas. Below them, cases are narrowed as usual."""


class DiveTuning(NamedTuple):
    first_blocks: int = 24
    """The first dive's length. Each later one is twice as long as the last."""
    most_blocks: int = 24
    """The greatest length."""
    pace: Pace = Pace(0.9, 0.025, 0.25)
    """The pace of every block."""
    first_bias: float = 0.04
    """What a hospital pays in the first block for each level that it strays from its average."""
    last_bias: float = 0.7
    """What it pays in the last block. The bias grows geometrically in between."""
    first_pair_bias: float = 0.05
    """Under rules, how much cheaper a pair is in the first block if the average has it."""
    last_pair_bias: float = 1.0
    """How much cheaper it is in the last block."""
    pair_noise: float = 0.05
    """A pair is dearer by up to this share of its bias, at random. That tells periods apart."""
    weight_power: float = 0.7
    """The step size grows with this power of envy's weight, and the bias with the weight itself."""
    variance_power: float = 2.0
    """The step size falls with this power of the choices' variance for each resident, from 1 on."""
    opening: Climb = Climb(5, 2, 0, Pace(2.4, 0.02, 0.25), Pace(1.2, 0.01, 0.2), momentum=0.0)
    """The climb that lets the prices adapt to cutoffs that have just been fixed."""
    near_share: float = 0.8
    """The share of the dives that stay near the best matching."""
    fixed_share: tuple[float, float] = (0.35, 0.7)
    """The range from which such a dive draws the share of the cutoffs that it keeps."""
    work_share: float = 0.25
    """The share of the search's work that dives get while the tree advances."""
    doubling_stall: float = 4.0
    """They get that share once more for each so much of the tree's stall."""
    most_shares: float = 3.0
    """They get it at most so many times."""


class WalkTuning(NamedTuple):
    """The local search under rules. Weights are in units of a complaint's least weight."""

    longest_chain: int = 25
    """The most moves in an ejection chain."""
    most_chain_cost: float = 30.0
    """A chain ends once it has raised the cost and the penalties by this much."""
    repair_share: float = 0.5
    """The share of the chains that start at something broken."""
    refill_tries: int = 3
    """Up to so many residents are asked for a move that uses room which the chain has made."""
    refill_odds: float = 30.0
    """Such a move is taken with this many times the chance that the prices give its place."""
    least_appeal: float = 0.005
    """What is added to that chance, so that every place is tried."""
    appeal_rate: float = 0.1
    """The share that the latest suggestion has in those chances."""
    uphill: float = 0.1
    """Each further rise of this size, in units of the objective, is half as likely to be kept."""
    envy_weight: float = 0.5
    """A complaint's least weight, in units of the objective, unless the prices suggest more."""
    row_weight: float = 2.0
    """The least weight of a row."""
    unit_row_weight: float = 12.0
    """The least weight of a row with the limit 1, such as an exclusive set's."""
    first_excess: float = 6.0
    """What every weight has above its least at the start."""
    chains_per_resident: float = 3.0
    """The length of a spell, after which the weights change."""
    rise: float = 0.2
    """What the weight of anything broken gains after a spell."""
    decay: float = 0.001
    """The share of its gains that every weight loses after a spell."""
    spells_per_urgency: float = 20.0
    """After each so many spells with no matching, the gain is greater by `rise`."""
    most_urgency: float = 10.0
    """The gain is at most so many times `rise`."""
    lost_per_resident: int = 600
    """After so many chains with no matching, the long walk goes back to its best."""
    return_cycle: int = 4
    """Each return doubles `first_excess`, in a cycle of this length."""
    trial_per_pair: int = 1000
    """The work of the search from one suggestion."""
    trial_share: float = 0.9
    """The most that those take of all the search's work."""


class MoveTuning(NamedTuple):
    """The moves of the repair search. Chances are in percent."""

    switch_chance: int = 10
    """The chance of closing a hospital, and again of filling one whose free seats block."""
    guard_chance: int = 30
    """The chance of closing, filling or letting go a hospital whose group may guard its seats."""
    swap_chance: int = 50
    """The chance of closing a rival when a hospital opens, or freeing a seat there as it fills."""
    lengthen_chance: int = 50
    """The chance that a move is not one that shortens a cutoff."""
    stop_shortening: int = 70
    """The chance that a cutoff stops shortening, at each resident whom it turns away."""
    stop_lengthening: int = 30
    """The greatest chance that one stops lengthening, at each resident who wants the place."""
    envy_draws: int = 3
    """The hospitals that are drawn, to find one to shorten that causes envy."""
    stride: int = 2
    """A path may pass over about so many residents at a cutoff."""
    long_stride_every: int = 16
    """In one move of so many, the stride is that many times as long."""
    noise: int = 32
    """The most added at random to a path that passes someone over, in 32nds of the objective."""
    most_work: int = 400_000
    """A move that takes longer to repair is given up."""
    exceptions: int = 16
    """Suggested cutoffs are kept to, except by so many paths that cannot; then by none."""


class AnnealingTuning(NamedTuple):
    cold: float = 0.01
    """The least chance of accepting a move that costs one more unit."""
    hot: float = 0.2
    """That chance at the start of a cycle, from which it falls evenly."""
    first_cycle_per_pair: int = 10_000
    """The work of the first cycle, which is cold. Each later one is twice as long."""
    annealing_share: float = 0.3
    """The share of a round that suggestions cannot take."""
    suggestions_kept: int = 16
    """The most suggestions that wait to be tried."""
    spell_per_pair: int = 130
    """The work of a spell: the annealing between two changes of penalty, or on one suggestion."""


class PenaltyTuning(NamedTuple):
    """What the search pays for breaking a cap by one, in units of the objective."""

    first: float = 2.0
    """The penalty at the start."""
    least: float = 0.15
    """The lowest that it falls."""
    most: float = 1 << 16
    """The highest that it rises."""
    rise: float = 1.5
    """What it is multiplied by after a spell that ends over the cap."""
    fall: float = 1.2
    """What it is divided by after one that ends within it."""
    suggestion_factor: float = 1.3
    """A suggestion's penalty, as a multiple of the cap's weight in the bound."""
    suggestion_spells: int = 3
    """A suggestion gets so many spells to meet the caps."""
    suggestion_rise: float = 2.5
    """What its penalty is multiplied by after each of those."""
    strict: float = 1024.0
    """The penalty of the search that stays near the best matching."""
    strict_share: float = 0.3
    """The share of the annealing that this search gets."""


class ScheduleTuning(NamedTuple):
    opening_per_pair: int = 200
    """The search has this much work to itself, to find a first good matching."""
    first_work: int = 200_000
    """The work of each lane in the first round."""
    growth: float = 1.5
    """Each round is so many times as long as the last."""
    most_work: int = 3_000_000
    """The most work of a lane in a round."""
    least_search_share: float = 0.15
    """The least share of the rounds in which a lane searches, once the tree could use it."""
    always_search_stall: float = 45.0
    """That share rises with the tree's stall, and is whole at this one."""


class SatTuning(NamedTuple):
    first_conflicts: int = 2000
    """The budget of the first turn. It doubles after each turn that gives no answer."""
    work_per_conflict: int = 4000
    """What a conflict counts as, whatever the size of the market."""
    work_per_conflict_and_pair: float = 0.5
    """What each pair adds to that."""
    work_to_encode_a_pair: int = 20_000
    """What writing the CNF counts as."""
    first_rest_per_pair: int = 2000
    """The work before the first turn, where no hospital takes more than one resident."""
    cap_handicap: int = 200
    """SAT is poor at counting, so its rests are so many times as long under a cap."""
    least_stall: float = 2.0
    """SAT waits until the tree's stall is this great."""
    narrow_share: float = 0.1
    """A gap is narrow if it is less than this share of the best value, plus `narrow_gap`."""
    narrow_gap: int = 2
    """A smaller gap is always narrow."""
    narrow_handicap: int = 4
    """Prices close a narrow gap far sooner than SAT, whose rests are then so many times as long."""


class FillingTuning(NamedTuple):
    work_per_pair: int = 1000
    """The work of a round, where no hospital may close and no resident ties two."""
    most_work: int = 1_200_000
    """The most that this comes to."""
    extra_work: int = 6
    """Rounds are longer by up to this many times, with the share that may close or tie."""
    most_rounds: int = 8
    """Filling ends after so many rounds."""
    worthwhile_share: float = 0.01
    """Another round follows one that places this share of the residents more."""
    moves: MoveTuning = MoveTuning(most_work=50_000, stop_lengthening=60, noise=24, stride=1)
    """Quicker moves than the search's own."""
    penalty: PenaltyTuning = PenaltyTuning(first=1, least=0.5)
    """The penalty on envy."""


class ThinningTuning(NamedTuple):
    least_ratio: int = 4
    """Last resorts are thinned if that leaves the market so many times smaller."""
    draws: int = 2
    """The last resorts that are drawn for a resident who has a place without them."""
    draws_if_left_over: int = 16
    """The last resorts that are drawn for any other resident."""
    empty_seat_weight: int = 2
    """What each seat that it lacks for its lower quota adds to a hospital's odds of being drawn."""
    work_per_pair: int = 2000
    """The most work in the thin market, for each pair of the whole one."""


class Tuning(NamedTuple):
    ascent: AscentTuning = AscentTuning()
    root: RootTuning = RootTuning()
    tree: TreeTuning = TreeTuning()
    dive: DiveTuning = DiveTuning()
    walk: WalkTuning = WalkTuning()
    moves: MoveTuning = MoveTuning()
    annealing: AnnealingTuning = AnnealingTuning()
    penalty: PenaltyTuning = PenaltyTuning()
    schedule: ScheduleTuning = ScheduleTuning()
    sat: SatTuning = SatTuning()
    filling: FillingTuning = FillingTuning()
    thinning: ThinningTuning = ThinningTuning()


RULE_TUNING = Tuning(
    ascent=AscentTuning(toll_step=0.3),
    tree=TreeTuning(closure_priority=2.0, most_probes=4),
    dive=DiveTuning(
        first_blocks=9,
        most_blocks=72,
        pace=Pace(0.9, 0.015, 0.25),
        near_share=0.5,
        work_share=0.45,
        most_shares=1.5,
    ),
    schedule=ScheduleTuning(least_search_share=0.5),
    sat=SatTuning(cap_handicap=10),
)
"""Under rules."""
