// Every number that tunes the core's searches, with its unit and what it trades. The steps that
// each piece of work is charged are in search/costs.hpp, and Python's numbers in enspace/tuning.py.
//
// None of them changes an answer. Most change where a search is cut, on which all its shards must
// agree, so a change needs a new version. Half-done shards of release 0.2.1 are cut again by the
// bitsets, pivots and lists, so those three sections must stay as they are.
#pragma once

#include "algebra/bits.hpp"

namespace enspace::tuning {

// -------------------------------------------------------------------------------------------------
// Bitsets over GF(2)
// -------------------------------------------------------------------------------------------------

// Points from which a set's coordinates are chosen. A smaller set is searched sooner than prepared.
inline constexpr u64 kPointsToChooseCoordinates = 100;
// Branches at the root from which a Walsh transform helps to choose them. It takes as long as this
// many.
inline constexpr u64 kBranchesForTransform = 50;
// Rank up to which that transform is made, in 32 times the bitset's memory.
inline constexpr int kTransformRank = 24;
// Vectors of the span for each point, up to which it is quicker than going through the points.
inline constexpr u64 kTransformSpread = 64;
// Coordinates up to which half a node's points are tested for maximality at once. That is quick,
// but cannot be suspended.
inline constexpr int kSweptCoordinates = 16;
// Steps of the longest filter of branches, which cannot be suspended either.
inline constexpr u64 kFilterSteps = u64{1} << 26;
// Words for each point from which a node becomes a list. A list skips the absent points, but
// handles one at a time.
inline constexpr u64 kBinaryWordsForList = 32;
// Pairs for each shift, above which two cosets are not used to filter branches. They would meet
// under nearly every shift.
inline constexpr i64 kPairsPerShift = 4;
// Pairs of top layers that are tested before a quotient is built. More refute more branches, and
// slow those that live.
inline constexpr size_t kTopLayerPairs = 8;
// Layers that must be spared if a quotient's low layers are to be searched first. That work is lost
// if they hold a space.
inline constexpr int kSparedLayers = 3;
// Sixteenths of a branch that may be expected in those layers, for the same trade.
inline constexpr u64 kLowLayerSixteenths = 8;
// Multiple of the cost of the whole quotient, after which that search gives up.
inline constexpr i64 kLowLayerPatience = 4;
// Pairs of points that are counted as fast as eight words of a quotient are built. It decides
// whether a node of flats counts pairs or builds quotients.
inline constexpr u64 kPairsPerEightWords = 4;
// Pairs for each direction, above which directions are not filtered. Nearly all would pass.
inline constexpr u64 kPairsPerDirection = 16;
// Pairs for each coset, below which that filter lists pairs and does not pass over cosets.
inline constexpr u64 kPairsPerCoset = 16;
// Points up to which it may list them, in quadratic time.
inline constexpr u64 kPointsForListedPairs = 256;

// -------------------------------------------------------------------------------------------------
// Pivots, in a search for maximal spaces. A better pivot spares branches, and each try costs a
// quotient.
// -------------------------------------------------------------------------------------------------

// Points of a binary node for each pivot that is tried.
inline constexpr u64 kBinaryPointsPerPivot = 32;
// Pivots that it tries at most.
inline constexpr size_t kBinaryPivots = 8;
// Points for each pair that the pivot joins, up to which it beats testing the top layer in bulk.
inline constexpr u64 kPointsPerPivotPair = 4;
// Points from which a node over another field tries a pivot.
inline constexpr u64 kFieldPointsForPivot = 16;
// Pivots that it tries at most.
inline constexpr size_t kFieldPivots = 4;
// Points for each one that the best pivot joins, below which it tries another.
inline constexpr u64 kPointsPerJoinedPoint = 2;
// Points from which a list tries several pivots, and not only its first point.
inline constexpr size_t kListPointsForPivots = 64;
// Pivots that it then tries.
inline constexpr size_t kListPivots = 4;

// -------------------------------------------------------------------------------------------------
// Bitsets over other fields
// -------------------------------------------------------------------------------------------------

// Words of the top layer for each point, from which a node becomes a list.
inline constexpr u64 kFieldWordsForList = 8;
// Points of the top layer for each open one, up to which all are tested for maximality in bulk, and
// not one by one.
inline constexpr u64 kPointsPerOpenPoint = 4;
// Pairs of points that are tried as fast as one branch of flats. It decides whether pairs filter
// the directions first.
inline constexpr u64 kPairsPerFieldBranch = 20;
// Words of a node that add one pair to that figure.
inline constexpr u64 kFieldWordsPerPair = 2;
// Cosets that are tried for each coordinate of the root. More find a sparser blocking set, and
// delay the start.
inline constexpr int kCosetsPerCoordinate = 16;
// Points of each that are looked up, for the same trade.
inline constexpr size_t kPointsPerTriedCoset = 256;

// -------------------------------------------------------------------------------------------------
// Lists
// -------------------------------------------------------------------------------------------------

// Points from which a node builds a sieve, which speeds up look-ups at the cost of a pass.
inline constexpr size_t kPointsForSieve = 256;
// Bits, as the logarithm of the points in a group that is paired. Large groups make long inner
// loops; small ones stay in the cache.
inline constexpr int kParallelGroupBits = 4;
// Pairs with equal sums that are kept. More prune more, and take memory.
inline constexpr size_t kParallelPairs = size_t{1} << 19;
// Lines that are collected at a time. More save passes, and take memory.
inline constexpr u64 kLinesPerBatch = 1 << 14;

// -------------------------------------------------------------------------------------------------
// The group finder and canonical forms
// -------------------------------------------------------------------------------------------------

// Vectors of the largest span that is coloured in a table, at 4 bytes for each. A table tells far
// more points apart than a list.
inline constexpr u64 kColouredVectors = u64{1} << 26;
// Vectors for each point, up to which a small set gets a table.
inline constexpr u64 kColouredVectorsPerPoint = 4096;
// Vectors of a table that are searched as fast as one path on a list is tried. It chooses between
// the two.
inline constexpr u64 kVectorsPerListPath = 16;
// Characteristic up to which there are tables. A transform takes p products for each digit.
inline constexpr u32 kTransformCharacteristic = 127;
// Points up to which a list is refined by all its pairs, which splits more cells in quadratic time.
inline constexpr size_t kPointsRefinedByPairs = size_t{1} << 15;
// Points up to which it is also refined by the sums that pairs share, in quadratic memory.
inline constexpr size_t kPointsRefinedBySums = size_t{1} << 11;
// Colours in a sample for each new one that may be chance. With fewer, refinement ends sooner and
// coarser.
inline constexpr u64 kColoursPerChanceColour = 8;
// Vectors among which a path chooses its cells. More find smaller cells, and slow each round.
inline constexpr size_t kSampledVectors = 96;
// Failed images after which a cell is taken to hold many orbits, and another base is tried. Each
// failure costs a path.
inline constexpr int kFailuresForManyOrbits = 6;
// Factor by which cells must shrink, if a longer base is to be worth its refinements.
inline constexpr u64 kGainForLongerBase = 64;
// Vectors up to which a canonical form may branch on cells outside the set. Those are often
// smaller, but take a pass to find.
inline constexpr size_t kVectorsForAnyCell = size_t{1} << 13;
// Leaves that a canonical search keeps. More reveal more symmetries, and each is compared with
// every new leaf.
inline constexpr size_t kKeptLeaves = 8;
// Entries of a table for each thread of a pass, which must outlast the start of that thread.
inline constexpr size_t kEntriesPerThread = size_t{1} << 19;

// -------------------------------------------------------------------------------------------------
// Orbits and stabiliser chains
// -------------------------------------------------------------------------------------------------

// Random elements whose fixed vectors are candidates for a base. More find shorter orbits, and so
// smaller tables.
inline constexpr int kElementsForBase = 32;
// Random elements that estimate a candidate's orbit. Fewer are quicker, and may miss a part of it.
inline constexpr size_t kGeneratorsForBase = 3;
// Vectors after which such an orbit is given up as long.
inline constexpr u64 kShortOrbitVectors = 1 << 14;
// Factor by which a short orbit must be smaller than the space, to be worth looking for.
inline constexpr u64 kShortOrbitGain = 64;
// Vectors to be mapped, from which a matrix gets large look-up tables. They are slower to build and
// quicker to use.
inline constexpr size_t kVectorsForLargeTables = 2048;
// Layers in which an orbit must grow fourfold, or else it gets a new generator. That shortens its
// paths, and slows each layer.
inline constexpr int kLayersForShortcut = 8;
// Generators after which it gets no more.
inline constexpr size_t kGeneratorsWithShortcuts = 48;
// Random elements in a row that must add nothing before a chain is checked in full. More leave less
// for that slow check.
inline constexpr int kQuietSifts = 6;
// Vectors of the space for each point, up to which orbits are labelled in a table. A hash table is
// smaller and slower.
inline constexpr u64 kVectorsPerLabelledVector = 16;

// -------------------------------------------------------------------------------------------------
// Naming classes
// -------------------------------------------------------------------------------------------------

// Order up to which a stabiliser's elements are tried one by one, in place of a table of its
// orbits.
inline constexpr u64 kListedOrder = 32;
// Bytes of orbit tables that are kept. Those that are dropped must be made again.
inline constexpr size_t kOrbitTableBytes = size_t{768} << 20;
// Vectors of a table for each use, at which it is made again from more generators. That shortens
// its paths threefold.
inline constexpr size_t kTableVectorsPerUse = 12;
// Generators that it then has. More give shorter paths, and a slower build.
inline constexpr size_t kGeneratorsOfNewTable = 12;
// Pairs of a space's vectors, up to which a few of its images are first looked up among those met
// before. A hit spares naming it, and a miss is lost.
inline constexpr u64 kInvariantPairs = 1 << 14;
// Names that are remembered, at about 140 bytes each. A forgotten one is computed again.
inline constexpr size_t kRememberedNames = size_t{1} << 21;
// Dimension up to which a binary code's hyperplanes are compared to reject it unnamed. Their number
// doubles with each.
inline constexpr size_t kDimensionForParents = 14;

// -------------------------------------------------------------------------------------------------
// Extending classes
// -------------------------------------------------------------------------------------------------

// Vectors for each point, up to which a class's quotient is a bitset, and not a hash table.
// A bitset is quicker to look up, and slower to clear and to list.
inline constexpr u64 kQuotientSpread = 1024;
// Vectors after which the walk of an orbit ends, if its size is not needed. Walks that have not met
// leave a repeat to name, which costs about as much.
inline constexpr size_t kPartialOrbitVectors = 2048;
// Random products that replace the generators in a long walk. Fewer are quicker, and may split
// orbits.
inline constexpr size_t kGeneratorsForWalk = 6;
// Cosets in which points are counted to choose a blocking subspace. More give fewer branches, at a
// larger table.
inline constexpr u64 kMostCountedCosets = u64{1} << 20;
// Vectors of a quotient for each branch that might be saved, up to which a blocking subspace is
// chosen afresh.
inline constexpr u64 kVectorsPerSavedBranch = 256;
// Look-ups for each of its first dimensions, which are chosen by trial. More give fewer branches.
inline constexpr u64 kLookUpsPerBlockingStep = u64{1} << 22;
// Vectors that it may have while it grows by trial, for the same trade.
inline constexpr u64 kVectorsChosenByTrial = u64{1} << 12;

// -------------------------------------------------------------------------------------------------
// Branching on the orbits of a small stabiliser. Each buys fewer or cheaper branches with time at
// the node.
// -------------------------------------------------------------------------------------------------

// Vectors of the largest blocking subspace that is chosen, since it is written out.
inline constexpr u64 kBlockingVectors = u64{1} << 22;
// Points on which each orbit's quotient is measured.
inline constexpr u64 kPointsToWeighOrbits = 1024;
// Orbits up to which that is done.
inline constexpr size_t kWeighedOrbits = size_t{1} << 14;
// Factor by which a quotient of twice the usual size is taken to cost more.
inline constexpr u64 kCostOfDoubling = 64;
// Factor past which that cost grows no further.
inline constexpr u64 kMostOrbitCost = 4096;
// Factor by which an orbit must be shorter than the longest, to be searched after those of its
// cost.
inline constexpr u64 kLongOverShortOrbit = 16;
// Vectors whose invariant spans are computed, as candidates for the blocking subspace.
inline constexpr size_t kSpunVectors = 40'000;
// Invariant subspaces that are kept among those.
inline constexpr size_t kKeptModules = 128;
// Random sums of them that are tried.
inline constexpr int kSumsOfModules = 12;
// Look-ups for each dimension that is added greedily.
inline constexpr size_t kLookUpsPerGreedyStep = size_t{1} << 16;
// Cosets among which that dimension is chosen, at most.
inline constexpr size_t kCosetsPerGreedyStep = 256;

// -------------------------------------------------------------------------------------------------
// Heuristics for a maximum
// -------------------------------------------------------------------------------------------------

// Moves for which a changed column may stay fixed. More avoid cycles, and forbid good moves.
inline constexpr u64 kTabuMoves = 3;
// Columns that are weighed for each move. More choose better, and slower.
inline constexpr size_t kColumnsPerMove = 6;
// Failures in a row after which an invariant space stops growing in one component. More give larger
// spaces, and fewer.
inline constexpr int kFailuresPerComponent = 8;
// Points up to which a space is tested by walking them, and not by reducing the forbidden vectors.
inline constexpr u64 kWalkedPoints = 256;
// Forbidden vectors that add one point to that figure.
inline constexpr u64 kForbiddenPerWalkedPoint = 8;

// -------------------------------------------------------------------------------------------------
// Slices
// -------------------------------------------------------------------------------------------------

// Steps between two checks of a slice's stop flag. Fewer stop sooner, and read shared memory more
// often.
inline constexpr i64 kStepsBetweenStopChecks = 1 << 18;
// Steps that a slice may search for each one that it took to get back to its node. More waste less,
// and overrun the allowance further.
inline constexpr i64 kStepsPerRebuildingStep = 8;

}  // namespace enspace::tuning
