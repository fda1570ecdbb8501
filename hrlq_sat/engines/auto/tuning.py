"""Every number that was chosen by experiment. None of them can make an answer wrong.

*Work* counts steps, scaled to a few nanoseconds each. Nothing is measured in seconds, so the
course of a run depends on its seed alone.
"""

from typing import NamedTuple


class Pace(NamedTuple):
    """The step sizes of the ascent. Its noise grows with `reach` times `memory`."""

    reach: float
    """How far along the slopes, from the centre, prices are tried."""
    memory: float
    """The share that the latest choices have in the averages."""
    pull: float
    """The share of the way to the trial that the centre moves."""


class Climb(NamedTuple):
    """One run of the ascent: some blocks at a bold pace, and some that cool to a final one."""

    bold_blocks: int
    cooling_blocks: int
    spare_blocks: int
    """Each half may take so many more, while it is promising or has not caught up."""
    bold: Pace
    final: Pace
    momentum: float = 0.9
    """The share of their last drift that prices make again. It crosses long, slight slopes."""


class AscentTuning(NamedTuple):
    block: int = 28
    """Steps between exact bounds. They see shortened lists, so more let the prices drift."""
    drift_blocks: int = 4
    """The blocks over which momentum measures the drift."""
    toll_reach: float = 0.6
    """Of a toll, as a share of a seat price's: one change of cutoff moves many tolls."""
    row_reach: float = 0.4
    """The same for the price of a rule's row, whose limit is 1."""
    overlap_reach: float = 0.25
    """And for an overlap's."""
    twice_step: float = 0.3
    """How quickly the share that is refunded twice follows an overlap's price less the toll."""
    rule_period: int = 2
    """The rules' prices move in one step of so many."""
    weight_step: float = 0.1
    """The most that the weight of a cap falls in a step, as a share of the reach."""
    tempting: float = 0.25
    """A list is lengthened to a cutoff that costs at most this much more than the cheapest."""
    purge: float = 0.15
    """The memory of a hospital part of whose average a split has ruled out..."""
    negligible: float = 0.05
    """...until that part is down to this."""
    patience: float = 9.0
    """A climb is promising if, at its present rate, it would end the case in so many blocks."""
    upset: float = 0.33
    """A split has upset the prices while the bound is this share of the gap below its parent's."""
    upset_blocks: int = 4
    """The spare bold blocks for that."""
    overcooling: int = 2
    """The spare blocks that go on cooling."""


class RootTuning(NamedTuple):
    epochs: tuple[Climb, ...] = (
        Climb(2, 3, 0, Pace(4, 0.02, 0.3), Pace(1.5, 0.015, 0.2)),
        Climb(8, 8, 0, Pace(4, 0.02, 0.3), Pace(0.35, 0.008, 0.1)),
        Climb(20, 20, 0, Pace(6, 0.015, 0.25), Pace(0.3, 0.004, 0.06)),
        Climb(64, 64, 0, Pace(12, 0.01, 0.2), Pace(0.3, 0.003, 0.05)),
    )
    """The last one repeats."""
    seat_power: float = 0.7
    """Their reach grows with this power of the mean size of a seat price."""
    worthwhile_share: float = 0.3
    """Branching begins once an epoch closes less than this share of the gap that is left..."""
    worthwhile_gain: tuple[float, float] = (0.02, 0.6)
    """...held between these two amounts, the second in units of envy's weight."""
    drowned: float = 4.0
    calming: float = 0.25
    """An epoch that gains less than `drowned` times its noise is run again, at this reach."""
    restless: float = 1000.0
    """The unrest from which the root is climbed once more, at the cases' pace."""


class TreeTuning(NamedTuple):
    case: Climb = Climb(2, 4, 14, Pace(2, 0.016, 0.25), Pace(0.45, 0.0026, 0.18), momentum=0.0)
    step_lead: float = 3.0
    step_power: float = 0.45
    """A case's reach grows with this power of its gap, or of `step_lead` usual gains if less."""
    calm: float = 200.0
    unrest_power: float = 1.2
    """It falls with this power of the unrest, from `calm` on."""
    weight_gain: float = 0.015
    weight_steps: tuple[float, float] = (0.2, 0.4)
    """How strongly envy's weight follows its creep, and the most that its log falls and rises."""
    retry_gain: float = 4.0
    """A case is climbed again, not split, if it has just gained so many times what it lacks."""
    narrowing: bool = True
    """Whether reduced costs rule cutoffs out."""
    pseudo_costs: bool = True
    optimism: float = 0.9
    """An untried split counts as this many times as good as the average one."""
    prior_distance: float = 0.8
    """How much experience that guess is worth."""
    closure_bias: float = 8.0
    """How much more a split counts if it closes a hospital."""
    team_bias: float = 1.0
    resident_bias: float = 0.03
    """The same for a split on the place of a team, and of one resident."""
    length_power: float = 0.75
    """A split's distance grows with this power of the residents that the cutoff moves past."""
    balance: float = 0.55
    """The weight of the lesser gain, in the geometric mean of a split's two."""
    unprobed_levels: float = 4.0
    probes_per_level: float = 2.0
    most_probes: int = 16
    """So many splits are candidates, by how many levels deep the case's tree is likely to be."""
    probe_share: float = 0.3
    """Each must promise this share of the best one's score."""
    reliable_after: int = 2
    """A candidate is tried out until its hospital has been split so often."""
    hand: int = 12
    """The cases that a lane is dealt for a round, so that it does not run out."""
    most_open_bytes: int = 1 << 29
    """Past this, new cases are explored depth first."""


class DiveTuning(NamedTuple):
    first_blocks: int = 24
    most_blocks: int = 24
    """The first dive's length. Each later one is twice as long as the last, up to the most."""
    pace: Pace = Pace(0.9, 0.025, 0.25)
    first_bias: float = 0.04
    last_bias: float = 0.7
    """What a hospital pays for each level that it strays, in the first and the last block."""
    first_pair_bias: float = 0.05
    last_pair_bias: float = 1.0
    """With rules, a pair is also this much cheaper for being in the averaged choices..."""
    pair_noise: float = 0.05
    """...and dearer by up to this share of that, at random, which tells equal periods apart."""
    weight_power: float = 0.7
    """The reach grows with this power of envy's weight, and the bias with the weight itself."""
    unrest_power: float = 2.0
    """The reach falls with this power of the unrest for each resident, from 1 on."""
    opening: Climb = Climb(5, 2, 0, Pace(2.4, 0.02, 0.25), Pace(1.2, 0.01, 0.2), momentum=0.0)
    """Lets the prices adapt to cutoffs that have just been fixed."""
    near_share: float = 0.8
    fixed_share: tuple[float, float] = (0.35, 0.7)
    """So many dives stay near the best matching, with so many of its cutoffs."""
    share: float = 0.25
    stall: float = 4.0
    most_shares: float = 3.0
    """Dives get `share` of the search's work, and as much again for each `stall` of the tree."""


class WalkTuning(NamedTuple):
    """The local search under rules. Weights are in units of a complaint's least weight."""

    longest_chain: int = 25
    hopeless: float = 30.0
    """A chain ends once it has raised the cost and the penalties by this much."""
    focus: float = 0.5
    """The share of the chains that start at something broken."""
    tries: int = 3
    """Up to so many residents are asked for a move that uses room which the chain has made."""
    refill_trust: float = 30.0
    """Such a move is taken with this many times the chance that the prices give its place."""
    least_appeal: float = 0.005
    """What is added to that chance, so that every place is tried."""
    appeal_memory: float = 0.1
    """The share that the latest suggestion has in those chances."""
    uphill: float = 0.1
    """Each further rise of this size, in units of the objective, is half as likely to be kept."""
    envy_weight: float = 0.5
    """A complaint's least weight, in units of the objective, unless the prices suggest more."""
    row_weight: float = 2.0
    single_weight: float = 12.0
    """The least weight of a row, and of one with the limit 1, such as an exclusive set's."""
    first_excess: float = 6.0
    """What every weight has above its least at the start."""
    rise: float = 0.2
    decay: float = 0.001
    chains_per_resident: float = 3.0
    """After so many chains, what is broken gains `rise`, and every weight loses the share `decay`
    of what it has gained."""
    patience: float = 20.0
    most_urgency: float = 10.0
    """After each `patience` such spells with no matching, rises are greater by `rise`, up to so
    many times."""
    lost_per_resident: int = 600
    """After so many chains with no matching, the long walk goes back to its best..."""
    returns: int = 4
    """...with twice the excess each time, in a cycle of this length."""
    trial_per_pair: int = 1000
    """The work of the search from one suggestion."""
    trial_share: float = 0.9
    """The most that those take of all the search's work."""


class MoveTuning(NamedTuple):
    """Chances are in percent."""

    switch_chance: int = 10
    """Of closing a hospital, and again of filling one whose free seats block."""
    guard_chance: int = 30
    """Of closing, filling or letting go a hospital whose group may guard its seats."""
    swap_chance: int = 50
    """Of closing a rival when a hospital opens, or of freeing a seat there when it fills."""
    lengthen_chance: int = 45
    lengthen_chance_later: int = 55
    """When something other than envy is minimised, which longer cutoffs can only help."""
    stop_shortening: int = 70
    """At each resident turned away."""
    stop_lengthening: int = 30
    """At each one admitted who wants the place. Each move draws its own, up to this."""
    envy_draws: int = 3
    """Hospitals drawn, to find one to shorten that causes envy."""
    stride: int = 2
    """A path may pass over about so many residents at a cutoff..."""
    long_stride_every: int = 16
    """...and in one move of so many, that many times more."""
    noise: int = 32
    """Added at random to a path that passes someone over. One unit of the objective is 32."""
    most_work: int = 400_000
    """A move that takes longer to repair is given up."""
    exceptions: int = 16
    """Suggested cutoffs are kept to, except by so many paths that cannot; then by none."""


class AnnealingTuning(NamedTuple):
    cold: float = 0.01
    hot: float = 0.2
    """Both are the chance of accepting a move that costs one more unit."""
    first_cycle_per_pair: int = 10_000
    """The first cycle is cold. Each later one is twice as long, and cools from hot."""
    cooling_speed: float = 1.3
    """Above 1, so that a cycle ends cold."""
    annealing_share: float = 0.3
    """Of a round, which suggestions cannot take."""
    suggestions_kept: int = 16
    spell_per_pair: int = 130
    least_spell: int = 50_000
    """The work of annealing between two changes of the penalties, or on one suggestion."""


class PenaltyTuning(NamedTuple):
    """What the search pays for breaking a cap by one, in units of the objective."""

    first: float = 2.0
    least: float = 0.15
    most: float = 1 << 16
    rise: float = 1.5
    """After a spell that ends over the cap."""
    fall: float = 1.2
    """After one that ends within it."""
    markup: float = 1.3
    """A suggestion's penalty, as a multiple of the cap's weight in the bound."""
    polishes: int = 3
    polish_rise: float = 2.5
    """A suggestion gets so many spells to meet the caps, and its penalty rises after each."""
    strict: float = 1024.0
    strict_share: float = 0.3
    """The share of the annealing that stays near the best matching, at the strict penalty."""


class ScheduleTuning(NamedTuple):
    opening_per_pair: int = 200
    """The search has this much work to itself, to find a first good matching."""
    first_work: int = 200_000
    growth: float = 1.5
    most_work: int = 3_000_000
    """Of each lane in a round."""
    least_search_share: float = 0.15
    hopeful_share: float = 1.0
    """Once the tree can use both lanes, one searches in a share of the rounds: this many times
    the share of the run that had passed when it last found a better matching."""
    hopeless_stall: float = 45.0
    """It searches more as the tree stalls, and in every round at this stall."""


class SatTuning(NamedTuple):
    first_conflicts: int = 2000
    work_per_conflict: int = 4000
    work_per_conflict_and_pair: float = 0.5
    work_to_encode_a_pair: int = 20_000
    first_rest_per_pair: int = 2000
    """The work before the first turn, where no hospital takes more than one resident."""
    cap_handicap: int = 200
    """SAT is poor at counting: rests are this much longer under a cap, and with large quotas."""
    stall: float = 2.0
    """SAT waits until the gap is this many times what prices gained in the run's second half."""
    narrow_share: float = 0.1
    narrow_gap: int = 2
    narrow_handicap: int = 4
    """Prices close a narrow gap far sooner than clause learning does."""


class FillingTuning(NamedTuple):
    work_per_pair: int = 1000
    most_work: int = 1_200_000
    """Of a round, where no hospital may close and no resident ties two."""
    extra_work: int = 6
    """Rounds are longer by up to this many times, with the share that do."""
    most_rounds: int = 8
    worthwhile_share: float = 0.01
    """Another round follows one that places this share of the residents more."""
    moves: MoveTuning = MoveTuning(most_work=50_000, stop_lengthening=60, noise=24, stride=1)
    penalty: PenaltyTuning = PenaltyTuning(first=1, least=0.5)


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


RULE_TUNING = Tuning(
    ascent=AscentTuning(toll_reach=0.3),
    tree=TreeTuning(closure_bias=2.0, most_probes=4),
    dive=DiveTuning(
        first_blocks=9,
        most_blocks=72,
        pace=Pace(0.9, 0.015, 0.25),
        near_share=0.5,
        share=0.45,
        most_shares=1.5,
    ),
    schedule=ScheduleTuning(least_search_share=0.5),
    sat=SatTuning(cap_handicap=10),
)
"""Under rules."""
