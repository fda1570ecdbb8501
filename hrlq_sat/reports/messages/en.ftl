### The sentences of the letters, in Fluent's syntax: https://projectfluent.org/fluent/guide/
###
### Change any text after an = sign, and pass this file as --language. A sentence that you
### delete is the shipped one again. Write {""} to say nothing.
###
### $hospitals is one or more choices that share the sentence, as in "North and East".
### $any-hospital is "North or East", and $count is how many. Every sentence can use the nouns of
### --words: $resident-one, $resident-many, $hospital-one, $hospital-many, $group-one, $group-many.

format = 1
language = en

## A letter opens with one of these. $place is where the reader is placed.

placed-at-choice = You have a place at { $place }, { $rank ->
        [1] your first choice.
        [2] your second choice.
        [3] your third choice.
        [4] your fourth choice.
        [5] your fifth choice.
       *[other] your choice number { $rank }.
    }
# The reader's choices are in no order, or the place breaks the rules.
placed = You have a place at { $place }.
last-resort = You have a place at { $place }, as a last resort: it was not among your choices.
last-resort-no-choices = You have a place at { $place }, as a last resort: we have no choices from you.
unplaced = You have not been given a place.
unplaced-no-choices = You have not been given a place. We have no choices from you.

## The reason for each better choice.

withdrawn = { $count ->
        [one] { $hospitals } was withdrawn.
       *[other] { $hospitals } were withdrawn.
    }
unranked = You could not be considered for { $hospitals }: you were not ranked, or had no mark.
# This is also said where the reader is kept apart from someone, so that it does not show.
forbidden = The rules of the allocation exclude { $hospitals } for you.
pinned = Your place was fixed at { $place }, which rules out { $hospitals }.
full = { $count ->
        [one] { $hospitals } is full, and everyone there is ranked at least as high as you.
       *[other] { $hospitals } are full, and everyone there is ranked at least as high as you.
    }
full-lottery = { $count ->
        [one] { $hospitals } is full, and everyone there came before you in the lottery.
       *[other] { $hospitals } are full, and everyone there came before you in the lottery.
    }
full-equal = { $count ->
        [one] { $hospitals } is full, and nobody there had a lower priority than you.
       *[other] { $hospitals } are full, and nobody there had a lower priority than you.
    }
full-unranked = { $count ->
        [one] { $hospitals } is full. You were not ranked there, or had no mark, so you had the lowest priority.
       *[other] { $hospitals } are full. You were not ranked there, or had no mark, so you had the lowest priority.
    }
group-full = There is room at { $hospitals }, but the { $group-one } { $group } is full, with a limit of { $limit ->
        [one] { $limit } { $resident-one }.
       *[other] { $limit } { $resident-many }.
    }
passed-over = At { $hospitals }, a place went to someone ranked below you.
passed-over-lottery = At { $hospitals }, a place went to someone who came after you in the lottery.
# The other person was not ranked there.
passed-over-unranked = At { $hospitals }, a place went to someone with a lower priority than you.
needed-for-minimum = A place for you at { $any-hospital } would leave { $place } below its minimum of { $minimum }.
needed-for-group-minimum = A place for you at { $any-hospital } would leave the { $group-one } { $group } below the minimum of { $minimum }.
others-first = There is room at { $hospitals }, but someone with a higher priority than you has a claim to it.
free-seat = There is room at { $hospitals }, and nobody with a higher priority than you has a claim to it.

## A choice that does not run. It $needed so many; $chose chose it, $keen of those would rather
## be there, and $able of those could go.

closed-no-seats = { $hospital } has no places.
closed-few-chose = { $hospital } is closed: it needed { $needed } to run, and only { $chose } chose it.
closed-few-keen = { $hospital } is closed: it needed { $needed } to run, and { $chose } chose it, of whom only { $keen } would rather be there.
closed-few-eligible = { $hospital } is closed: it needed { $needed } to run, and { $chose } chose it, but too few of those who would rather be there could be considered.
closed-group-limit = { $hospital } is closed: it needed { $needed } to run, which would take the { $group-one } { $group } over the limit of { $limit }.
closed-minimums = { $hospital } is closed: it needed { $needed } to run, and too few of those who would rather be there could move without leaving another { $hospital-one } below its minimum.
closed = { $hospital } is closed, although { $chose } chose it and it needed { $needed } to run.

## With a lottery, every letter ends with its seed.

lottery = Priority was decided by a lottery, with seed { $seed }.
tie-lottery = Ties were broken by a lottery, with seed { $seed }.

## With periods, a letter has a part for each, under this heading.

period = { $period }:
repeat = You have { $hospitals } in another period.

## Types, such as years. $type is the name of one, and $types is "Year 8 and Year 9".

ineligible = You are not eligible for { $hospital }, which is open only to { $types }.
type-full = At { $hospitals }, the limit of { $limit } for { $type } has been reached.
kept-for-type = At { $hospitals }, { $minimum ->
        [one] one place is kept for { $type }.
       *[other] { $minimum } places are kept for { $type }.
    }
needed-for-type-minimum = A place for you at { $any-hospital } would leave { $place } below its minimum of { $minimum } for { $type }.

## Teams. The first two are openings, for a reader whose team has a list other than their own.

team-placed-at-choice = You have a place at { $place }, { $rank ->
        [1] your team's first choice.
        [2] your team's second choice.
        [3] your team's third choice.
        [4] your team's fourth choice.
        [5] your team's fifth choice.
       *[other] your team's choice number { $rank }.
    }
team-last-resort = You have a place at { $place }, as a last resort: it was not among your team's choices.
together = Your team stays together, and not all of you could have { $any-hospital }.
no-room-for-team = There is room at { $hospitals }, but not for your whole team.
# Where there are teams, every letter ends with one of these.
teams = The members of a team counted with one list of choices.
teams-lottery = The members of a team counted with one list of choices and one lottery ticket.
teams-mean = The members of a team counted with one list of choices and their mean mark or rank.
