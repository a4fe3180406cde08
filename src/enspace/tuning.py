"""Every number that tunes a search, with its unit and what it trades.

None of them changes a proven answer. A *step* is the unit in which the core counts its work: a few
nanoseconds, and the same on every machine. All shards of a search must cut it alike, so a change to
a number that decides the cut needs a new version.

`python -m benchmarks tuning` shows which of them move a benchmark. The core's numbers are in
core/tuning.hpp, and the sizes past which input is refused in `limits`.
"""

# --------------------------------------------------------------------------------------------------
# The choice of engine
# --------------------------------------------------------------------------------------------------

# Vectors of the span for each point, up to which linear spaces over GF(2) are searched in a bitset.
# A bitset does many points at once, but pays for the absent ones too.
BITSET_SPREAD = 512
# The same for flats, whose bitsets thin out faster with each direction.
BITSET_SPREAD_FOR_FLATS = 128
# Words of a bitset's top layer, up to which other fields use a bitset: for each line in a search
# for linear spaces, and for each point in one for flats. The trade is the same.
FIELD_WORDS_PER_POINT = (2.0, 0.5)
# Words. A bitset this small is used however few its points are, since a list costs more to set up.
FIELD_WORDS_ALWAYS = 16
# Points, up to which a sparse set over GF(2) is paired first. That turns a cubic search into a
# quadratic one, but gives no result and saves no checkpoint while it runs.
PAIRED_POINTS = 1 << 17
# The same for a maximum, whose heuristics could make better use of the time.
PAIRED_POINTS_FOR_MAXIMUM = 1 << 15
# Vectors of the space for each missing one, above which a set is held and searched by its
# complement. That is smaller, but cannot use quotients or a group.
COMPLEMENT_SPREAD = 16
# Points. A smaller set is never searched by its complement, since a bitset needs no elimination.
COMPLEMENT_LEAST_POINTS = 1024
# Dimensions for each parity check, up to which a hard search by checks moves to a bitset. A bitset
# prunes better, but its tree is as deep as the dimension.
DIMENSIONS_PER_CHECK = 4
# Points. A set this small is searched in one call with no job, which saves microseconds but cannot
# be interrupted.
INSTANT_POINTS = 64
# Cosets that one class may have to test, up to which codes are lengthened although their set could
# be listed. Lengthening spares the list, but tests each coset word by word.
LENGTHENING_COSETS = 1 << 24
# Words of a wanted code, for the same choice.
LENGTHENING_WORDS = 1 << 13
# Variables, from which a Boolean function is examined for quadratic pairs and field symmetries.
# With fewer, the search ends sooner than the examination.
STRUCTURE_VARIABLES = 12
# Variables up to which a canonical form starts from the Walsh spectra of all derivatives. They tell
# the directions of a bent function apart, at four times the cost for each variable.
DERIVATIVE_SPECTRA_VARIABLES = 14

# --------------------------------------------------------------------------------------------------
# Slices, which are the stretches of work between two returns to the caller
# --------------------------------------------------------------------------------------------------

# Steps of the first slice, which runs in the caller's thread. With more, more searches end without
# workers; with fewer, a listing's first spaces come sooner.
FIRST_SLICE_STEPS = 500_000
# Factor by which each slice is longer than the last. Fast growth saves calls; slow growth shares
# work out sooner.
SLICE_GROWTH = 4
# Slices that run in the caller's thread if one thread is asked for. That saves starting a worker,
# but the caller answers signals late meanwhile.
SLICES_WITHOUT_WORKER = 12
# Steps of a thread's slice. Long slices hide the cost of suspending; short ones keep progress and
# checkpoints fresh.
THREAD_SLICE_STEPS = 20_000_000
# The same in a listing, whose results should stay in the cache, and in the caller's own thread.
SHORT_SLICE_STEPS = 4_000_000
# Steps of a Dask task. Long tasks hide the scheduler's milliseconds; short ones balance better.
CLUSTER_SLICE_STEPS = 500_000_000
# The same in a listing, where a task's results must also cross the network.
CLUSTER_LISTING_STEPS = 40_000_000
# Steps at each node of an estimate's random path. Long probes vary less; short ones allow more
# paths.
ESTIMATE_PROBE_STEPS = 2_000_000
# Seconds of an estimate, unless the caller names others. More paths give a closer one.
ESTIMATE_SECONDS = 2.0

# --------------------------------------------------------------------------------------------------
# Shards. Those of release 0.2.1 resume only while these stay.
# --------------------------------------------------------------------------------------------------

# Parts of the tree for each shard, which are dealt out in turn. More spread a heavy region over all
# shards, but every shard repeats the cutting.
SLOTS_PER_SHARD = 64
# Branches up to which each is tried before the cut, so that a trivial one takes no slot. Every
# shard repeats those trials.
SHARD_TRIED_BRANCHES = 8
# Steps of one such trial, for the same trade.
TRIVIAL_BRANCH_STEPS = 20_000

# --------------------------------------------------------------------------------------------------
# When to search for the group. Pairs hold the values before and after a first symmetry is found.
# --------------------------------------------------------------------------------------------------

# Steps of plain search before a group is considered at all. Short searches then never load the code
# for one; long ones lose this much.
STEPS_BEFORE_GROUP_SEARCH = 500_000
# Share of the steps so far that the group finder may have. All of it is lost on a set with no
# symmetry.
GROUP_SHARE_OF_DONE = (1 / 32, 1 / 4)
# Share of the projected steps that it may have in advance. That finds a group early in a hopeless
# search, but projections err high.
GROUP_SHARE_OF_PROJECTED = (1 / 200, 1 / 32)
# Multiple of the steps so far that caps the advance, and so the harm of a wrong projection.
GROUP_ADVANCE_OVER_DONE = (8, 16)
# Multiple of the finder's least cost that caps it too. A shard gives the finder exactly this much,
# so shards of release 0.2.1 resume only while it stays.
GROUP_ADVANCE_OVER_LEAST = (64, 512)
# Share of the finder's next turn that a maximum's heuristics get first. They may end the search
# with no group, or else delay it.
HEURISTIC_SHARE_BEFORE_GROUP_SEARCH = 0.25
# Factor by which the known group must grow before a search starts again under it. A restart gains
# the larger group, and loses the work so far.
GROUP_GROWTH_FOR_RESTART = 16
# Steps of plain search between a shard's checks on whether it needs a group. Fewer decide sooner,
# at more calls.
SHARD_TRIAL_STEPS = 20_000_000
# Steps, about a minute's, after which a search for the whole group returns the part that it has.
GROUP_STEPS_WITHOUT_TIMEOUT = 30_000_000_000
# Steps spent on seeing whether a user's group is the whole one. With more, more lists of classes
# are marked complete.
GIVEN_GROUP_CHECKING_STEPS = 500_000_000
# Share of the time left that a classification may spend on its group. The rest finds the classes.
GROUP_SHARE_OF_TIMEOUT = 0.5
# Bits up to which an S-box's group is found on its graph, and not on its Walsh zeroes. The graph is
# far smaller, but in a longer space it is too thin and too regular for colours to tell its points
# apart.
GROUP_OF_GRAPH_BITS = 18
# Vectors of the span for each point, from which every point is a candidate for the group's base.
# Only so thin a set has far shorter orbits than other vectors, and each candidate takes time.
SPREAD_FOR_ALL_BASE_POINTS = 256

# --------------------------------------------------------------------------------------------------
# The search by levels
# --------------------------------------------------------------------------------------------------

# Steps that a batch of classes should take on each worker. Workers wait at the end of each batch,
# but a large one outlives the trial that chose its policy.
BATCH_STEPS = 400_000_000
# Classes in a level's first batch, whose cost is still unknown, for the same trade.
FIRST_BATCH_CLASSES = 64
# Steps after which the deepest level gets turns too. Results then come early, but unmerged classes
# are searched twice.
STEPS_BEFORE_DEEP_BATCHES = 100_000_000
# Steps in all for each one on the deepest level, for the same trade.
STEPS_PER_DEEP_STEP = 8
# Classes that a random set of this density would have, up to which a count adds up the sizes of its
# classes. That prunes more than counting by weights, but must name every class.
EXPECTED_CLASSES_FOR_COUNT = 1000
# Power of the set's size that the group's order must reach for the same choice.
GROUP_EXPONENT_FOR_COUNT = 1.5
# Classes after which such a count starts again by weights, and so loses its work but bounds its
# memory.
MOST_CLASSES_FOR_COUNT = 100_000
# Classes for each shard at which shards part. More balance better, but every shard repeats the
# levels above.
CLASSES_PER_SHARD = 8

# --------------------------------------------------------------------------------------------------
# Handing a class over to the plain engine, where a node costs a hundredth of a class
# --------------------------------------------------------------------------------------------------

# Order of a stabiliser, scalars aside, up to which its class is handed over. The plain engine
# repeats each branch up to this many times.
SMALL_STABILISER_ORDER = 32
# Levels at the top on which so few branches merge that closing orbits does as well as naming them.
CLOSING_LEVELS = 2
# Dimensions to go, below which classes stay on the levels. Nearly every branch is then a result,
# which must be named anyway.
NEAR_DIMENSIONS = 3
# Steps of plain search for each space found, from which the last level but one is skipped. Skipping
# saves naming that level, but meets and names each result more often.
STEPS_PER_RARE_SPACE = 256
# Steps that the plain engine gets when it is tried on a class. They are lost if it does not finish.
HAND_OVER_TRIAL_STEPS = 1_000_000
# Classes of each batch that are tried. More choose the policy better, and cost their steps.
HAND_OVER_TRIALS = 3
# Share of the plain engine's branches that may be left, if closing orbits is to pay for its calls.
CLOSING_BRANCH_SHARE = 0.6

# --------------------------------------------------------------------------------------------------
# The portfolio of heuristics and bounds that runs beside the exact search for a maximum
# --------------------------------------------------------------------------------------------------

# Steps that a dimension gets before heuristics, threads and a change of coordinates begin. Most
# dimensions end sooner than those could be set up.
QUICK_DESCENT_STEPS = 300_000
# Digits of a set from which the heuristics run before it is prepared. An early stop then has a
# space to return, and may need no preparation.
DIGITS_FOR_HEURISTICS_FIRST = 1 << 19
# Steps of the portfolio's first turn. More settle more maxima at once, and delay the rest.
FIRST_PORTFOLIO_STEPS = 1_000_000
# Steps added to that turn for each listed vector, since each heuristic must read the set.
FIRST_PORTFOLIO_STEPS_PER_VECTOR = 100
# Share of the exact search's steps that the portfolio gets later on. It is lost if the search would
# have ended anyway.
PORTFOLIO_SHARE = 1 / 12
# Steps for each listed vector during which the portfolio gets half of all steps, since its first
# turns find most.
EARLY_STEPS_PER_VECTOR = 1500
# Ratio of projected steps to steps done, above which it gets half again, since only the portfolio
# can then improve the answer.
HOPELESS_RATIO = 200
# Multiple of the first turn. A search on course to end within it gives the portfolio nothing, and
# so is not slowed.
FIRST_TURNS_OF_PATIENCE = 64
# Steps that the portfolio gets if the exact search cannot go on. More give closer bounds, later.
LAST_PORTFOLIO_STEPS = 2_000_000_000
# Steps that the bounds get after the search has proven a maximum. They buy a certificate, and never
# a better answer.
CERTIFICATE_STEPS = 4_000_000
# Share of the search's steps that is added to those.
CERTIFICATE_SHARE = 1 / 16
# Multiple of the first turn that is added after a shortcut, which gave the bounds no turn.
FIRST_TURNS_FOR_CERTIFICATE = 4
# Steps of a heuristic's usual turn. Long turns save calls; short ones share the work more evenly.
HEURISTIC_TURN_STEPS = 1_000_000
# Steps of the finder's turn, past which the heuristics stop waiting for a larger group.
GROUP_STEPS_FOR_HEURISTICS = 10_000_000_000
# Entries of the largest table of a set. Tables allow dives and spectral bounds, at a few bytes for
# each entry.
HEURISTIC_TABLE_ENTRIES = 1 << 26
# Entries for each point, up to which a table is worth the time to fill it.
TABLE_SPREAD = 1024
# Vectors of the space for each forbidden one, above which heuristics work on the forbidden vectors.
# Their cost grows with the number of those.
FORBIDDEN_SPREAD = 4
# Digits of a set that the first greedy pass reads. More give a larger first space; this many take
# under a second.
FIRST_PASS_DIGITS = 1 << 24
# Directions that it tries at each step in a sparse set, at a sort of the set for each.
FIRST_PASS_DIRECTIONS = 4
# Entries up to which a dive ranks its directions by a transform. Ranked dives go deeper, but cost
# far more than taking directions in order.
DIVE_SCORED_ENTRIES = 1 << 22
# Directions that are ranked at one node. More allow more varied dives, and take longer to sort.
DIVE_RANKED_DIRECTIONS = 1000
# First choices in which dives differ. Below them a planted space stands out, so more variety would
# be wasted.
DIVE_VARIED_LEVELS = 3
# Directions tried before a dive ends. Over a larger field the best-ranked one may keep no whole
# line.
DIVE_DIRECTIONS = 16
# Directions that one move of the random walk may drop. More escape deeper local optima, and take
# longer to climb back.
WALK_DROPPED_DIRECTIONS = 6
# Points through which flats are looked for. Each costs preparing an engine.
ANCHOR_POINTS = 16
# Digits of the forbidden vectors up to which parity checks get a local search, which indexes them
# all.
LOCAL_SEARCH_DIGITS = 1 << 24
# Values of one column, up to which it runs. Each move weighs them all.
LOCAL_SEARCH_SYNDROMES = 1 << 18
# Neighbours compared in each step towards a check that rejects many vectors. More climb higher, and
# slower.
GREEDY_CHECK_NEIGHBOURS = 64
# Highest order of a symmetry whose invariant spaces are searched. All its powers are computed.
ELEMENT_ORDER = 1024
# Points of the largest fixed flat that is searched. A larger one is hardly easier than the set.
FIXED_FLAT_POINTS = 1 << 18
# Turns that one fixed flat gets. More search it further; fewer try more symmetries.
TURNS_PER_FIXED_FLAT = 8
# Symmetries among which the one that fixes least is taken. That has the fewest invariant spaces,
# but each comparison costs a turn.
ELEMENTS_COMPARED = 3
# Steps spent on one symmetry's invariant spaces. More search it further; fewer try more symmetries.
INVARIANT_SPACE_STEPS = 5_000_000
# Random matrices whose eigenspaces split the space under one symmetry. More give smaller
# components, at an elimination for each eigenvalue.
SPLITTING_MATRICES = 6
# Order of the largest field in which that is done, since every element is tried as an eigenvalue.
SPLITTING_FIELD_ORDER = 32
# Differences looked up for the clique bound. More find larger cliques; this many take a fraction of
# a second.
CLIQUE_LOOKUPS = 3_000_000
# Vectors of the largest space whose orbits are computed for a linear programme, at a pass over it
# for each orbit.
ORBIT_PROGRAMME_VECTORS = 1 << 22
# Orbits of the largest such programme. Its time grows with their cube.
ORBIT_PROGRAMME_ORBITS = 400
# Steps of the longest elimination that the polynomial bound begins, since it has no result before
# its end.
POLYNOMIAL_BOUND_STEPS = 1 << 34
# Steps of the longest transform that the spectral bound begins, for the same reason.
SPECTRAL_BOUND_STEPS = 1 << 32
# Factor by which the set's weights may allow more vectors than it has. Past that, their programme
# is unlikely to repay loading the solver.
WEIGHT_BOUND_LOOSENESS = 64

# --------------------------------------------------------------------------------------------------
# Autosymmetry
# --------------------------------------------------------------------------------------------------

# Inputs up to which a function is a truth table. A table needs no helper process, but doubles with
# each input.
TRUTH_TABLE_INPUTS = 13
# Inputs up to which the closure set of large diagrams is computed by transforms, which take memory
# for every point.
TRANSFORM_INPUTS = 22
# Nodes that the helper process has room for at first. Less memory starts sooner, but a function
# that needs more starts again.
FIRST_DIAGRAM_NODES = 1 << 20
# Pairs of cubes up to which a function is searched on its cubes too. That needs no diagram, but
# compares all pairs.
CUBE_PAIRS = 1 << 26
# Nodes of one gate's diagram at which the inputs are first reordered. Early reordering is cheap,
# but may be needless.
FIRST_REORDERING_NODES = 500
# Factor of growth at which they are reordered again, for the same trade.
REORDERING_GROWTH = 3
# Factor of growth at which sifting stops moving a variable. A higher one finds better orders,
# slowly.
SIFTING_GROWTH = 1.2
# Seconds of each output's first turn. Short turns prove the easy outputs early, but a diagram that
# is cut short is built again.
FIRST_OUTPUT_SECONDS = 1.0
# Share of a timeout that the first round of turns may take, so that hard outputs get a second one.
FIRST_ROUND_SHARE = 0.25
# Seconds below which that share never cuts a turn, since no output could then be proven.
SHORTEST_OUTPUT_SECONDS = 0.25
# Factor by which the turns of a search that starts afresh grow. Fast growth repeats less work; slow
# growth is fairer.
RESTART_GROWTH = 4
# Seconds by which shared diagrams may overrun a turn. Stopping them by force loses their order of
# inputs.
DIAGRAM_OVERRUN_SECONDS = 10.0
# Share of a turn for the diagrams, if there is a search on cubes or keys too. Diagrams prove more,
# but give nothing until they end.
DIAGRAM_SHARE = 0.3
# Share of a turn that goes into XORs of fewer inputs, and not into a higher degree.
TURN_SHARE_FOR_LIGHTER_XORS = 0.1
# XORs up to which all their sums are tried for the lightest basis. The sums double with each.
ENUMERATED_XORS = 10
# Seconds that a proven output waits for its degrees with all don't cares as 0 and as 1, which are
# only for comparison.
FIXED_DONT_CARES_SECONDS = 1.0
# Linear signals over which a nonlinear gate's table is kept, in case a later gate is a XOR of them.
# More reveal XORs that are spelt with more gates, but each doubles the table.
NONLINEAR_CUT_SIGNALS = 4
# Linear signals over which any gate is tested for being a XOR, for the same trade.
PARITY_CUT_SIGNALS = 12
# Random points on which a netlist is simulated. More leave fewer false shifts for the SAT solver to
# refute.
SIMULATED_POINTS = 512
# Solver steps to show an inner gate equal to its shifted copy. Merged gates make later proofs easy,
# but need not be found.
SAT_STEPS_PER_GATE = 20_000
# The same for the output, after which the shift is given up.
SAT_STEPS_PER_OUTPUT = 2_000_000
# Moves in one turn of the local search for inputs to drop. Long turns save calls, and delay the
# other methods.
DROPPED_INPUT_MOVES = 100
# Inputs of the part of a cover that is searched exactly for XORs. Its table doubles with each.
MERGED_INPUTS = 20
# Seconds for one such part. More search it further; fewer try more parts.
MERGE_SECONDS = 0.1
# Solver steps in one turn of the proof that fewer XORs will not do. Long turns save calls, and
# delay the other methods.
SAT_STEPS_PER_TURN = 500_000
# Factor by which that proof gets more time than the heuristics, once its verdict will end the
# search.
DECISIVE_SAT_PRIORITY = 8
# XORs up to which the proof is tried. Its clauses double with each.
SAT_XORS = 8
# Pairs of cubes that are sampled among those that a model fails. A larger sample holds shorter
# parities, which refute sooner.
SAT_SAMPLED_PAIRS = 2000
# Pairs among those whose clauses are added. More need fewer models, and make each one slower.
SAT_PAIRS_PER_MODEL = 64
# Points of the largest closure set that is listed to choose among equally large spaces. That gives
# lighter XORs, never a higher degree.
TIE_POINTS = 1 << 16
# Light XORs that are candidates there, for the same trade.
TIE_CANDIDATE_XORS = 5000
# Steps of the search among those candidates, for the same trade.
TIE_XOR_STEPS = 20_000
# Spaces that are compared if they must be listed instead, for the same trade.
TIE_SPACES = 256

# --------------------------------------------------------------------------------------------------
# Approximation. Each of these gives a better answer for more time.
# --------------------------------------------------------------------------------------------------

# Table entries after which the exact search of one output gives up, if there is no timeout.
APPROXIMATION_ENTRIES = 10_000_000
# Table entries spent on losing fewer points, once the degree is settled.
LOWER_LOSS_ENTRIES = 3_000_000
# Inputs up to which all shifts are tried on tables. A wider function tries single inputs.
APPROXIMATION_TABLE_INPUTS = 20
# Seconds for the degree that loses no point, from which the search starts, if there is no timeout.
LOSSLESS_SECONDS = 2.0
# Seconds for each later stage, if there is no timeout.
APPROXIMATION_STAGE_SECONDS = 5.0
# Seconds for each of the two searches that bound the degree from above.
APPROXIMATION_BOUND_SECONDS = 0.5
# Points that are listed to find the largest flat, which is one of those bounds.
APPROXIMATION_FLAT_POINTS = 1 << 16
# Seconds for listing those points and searching them.
APPROXIMATION_FLAT_SECONDS = 1.5

# --------------------------------------------------------------------------------------------------
# Building a circuit
# --------------------------------------------------------------------------------------------------

# Share of a timeout that the search leaves for building the circuit. More tries more forms, and may
# prove fewer degrees.
CIRCUIT_SHARE_OF_TIMEOUT = 0.2
# Other spaces of the same dimension whose circuits are priced. More may find a smaller one, at a
# cover for each.
PRICED_TIES = 4
# XORs that are tried without, and rounds of that, for the same trade.
PRICED_SPLITS = 8
# Passes over the outputs in which each may change its form. Later ones rarely find a gain.
FORM_CHOICE_PASSES = 8
# Multiple of the shortest cover so far, or of the source's rows, at which a cover is given up. A
# longer one may still factor better, but seldom does.
COVER_GROWTH = 3
# Inputs up to which the restriction of a netlist's output is also tried as a cover. That may beat
# the designer's gates, but can double with each input.
COVERED_CONE_INPUTS = 16
# Cubes up to which a cover is factored. That saves gates, in about quadratic time.
FACTORED_CUBES = 20_000
# Pairs of inputs up to which the XORs share their commonest ones. Each gate saved costs a count of
# all pairs.
SHARED_XOR_PAIRS = 20_000
# Share of the gates that must be saved if the source is to be replaced under the cost `aig`. Any
# change moves an optimiser's result by a few percent either way, so a smaller gain may be a loss.
LEAST_AIG_GAIN = 0.05
# Share that is added to the price of an output's new gates in an AIG. An optimiser shrinks the
# usual form more than one behind XORs, so a higher one avoids losses, and misses gains.
AIG_SURCHARGE = 0.6
# The same, if the whole circuit then shrinks clearly.
AIG_SURCHARGE_AFTER_CLEAR_GAIN = 0.1
# Share of its size to which it must shrink for that.
CLEAR_GAIN_SHARE = 0.75

# --------------------------------------------------------------------------------------------------
# Separating keys
# --------------------------------------------------------------------------------------------------

# Seconds with no XOR saved after which the search ends, if there is no timeout.
SEPARATION_PATIENCE_SECONDS = 5.0
# Share of a timeout that goes into XORs of fewer inputs, and not into fewer XORs.
TIMEOUT_SHARE_FOR_LIGHTER_XORS = 0.2
# Fruitless tries for each XOR after which no lighter one is looked for.
LIGHTER_XOR_TRIES = 4
# Inputs among which a lighter XOR looks for a pair to add. More find lighter ones, in quadratic
# time.
LIGHTER_XOR_INPUTS = 512
# Bits of all differences of keys, up to which they are listed. The list allows an exact search, and
# grows with the square of the keys.
LISTED_DIFFERENCE_BITS = 1 << 24
# Bits of a key up to which a table of the differences allows that too. The table doubles with each.
TABULATED_KEY_BITS = 22
# Seconds of the exact search's first turn, which is lost if it does not end.
FIRST_EXACT_SEPARATION_SECONDS = 0.25
# Share of the exact search's next turn that the local search gets first. That finds fewer XORs, but
# proves nothing.
LOCAL_SEPARATION_SHARE = 0.25
# Differences on which the next XOR is chosen. More choose it better, and slower.
SAMPLED_DIFFERENCES = 2048
# The same for each bit of a long key, since a XOR of many bits could fit a small sample by chance.
SAMPLED_DIFFERENCES_PER_BIT = 16
# Standard deviations that a gain on the sample must reach. More keep XORs light; fewer take smaller
# gains.
SIGNIFICANT_DEVIATIONS = 3
# XORs up to which a move weighs every way to merge hash values. Its table doubles with each.
TABULATED_HASH_BITS = 26
# Cheapest merges among which a move picks at random. More avoid cycles, and take worse moves.
MOVE_CHOICES = 16

# --------------------------------------------------------------------------------------------------
# Steps charged for work that the core does not count. A higher charge gives that work fewer turns.
# --------------------------------------------------------------------------------------------------

# One call of the core, besides a step for each listed vector. Shards of release 0.2.1 need it as it
# is.
STEPS_PER_CALL = 10_000
# Showing that a set has no group, besides the next two. Shards of release 0.2.1 need all three.
LEAST_GROUP_STEPS = 4_000_000
# The same, for each vector of a dense set's span.
GROUP_STEPS_PER_VECTOR = 16
# The same, for each pair of a sparse set's points.
GROUP_STEPS_PER_PAIR = 4
# Naming the class of a space that the plain engine has listed.
STEPS_PER_NAME = 5_000
# The plain engine's pass to a class's node over GF(2), as the vectors that make one step.
BINARY_VECTORS_PER_STEP = 32
# The same over other fields.
FIELD_VECTORS_PER_STEP = 16
# Bringing one listed vector into another form, or looking it up in a sorted list.
STEPS_PER_VECTOR = 40
# Preparing an engine, for each vector.
STEPS_PER_PREPARED_VECTOR = 200
# One node of a dive, besides its table.
STEPS_PER_DIVE_NODE = 200_000
# Each entry of that table, in characteristic 2.
STEPS_PER_DIVE_ENTRY = 8
# Each entry in odd characteristic, which takes a complex Fourier transform.
STEPS_PER_ODD_DIVE_ENTRY = 150
# A linear programme, for each entry of its matrix.
STEPS_PER_PROGRAMME_ENTRY = 2000
# Finding the orbits for such a programme, for each vector and generator.
STEPS_PER_ORBIT_IMAGE = 100
# Loading the solver of linear programmes.
STEPS_TO_LOAD_SOLVER = 50_000_000
