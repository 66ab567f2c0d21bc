// One iteration of serial min-sum belief propagation, in every lane of a vector at once.
//
// A lane is one attempt at one shot. Lanes never mix, and may be at different iterations.
// Beliefs are scaled log-likelihood ratios: negative means "this fault happened".
#pragma once

#include <cstdint>

#include "simd/level.h"
#include "simd/line.h"

namespace qmitten {

// One bit for each lane.
using Lanes = uint64_t;

// The belief of a column of median weight, and the largest message, in 16 bits and in 8. A belief
// that saturates forgets what was added to it, so 8 bits allow only small messages.
inline constexpr int kWideMedian = 256, kWideCap = 1024;
inline constexpr int kNarrowMedian = 16, kNarrowCap = 18;

// A mechanism with a half on each side, seen from one half. The 16-bit values are stored twice
// over, which makes them free to broadcast.
struct Link {
  uint32_t partner;  // The other half's column.
  uint32_t weight;
  uint32_t tag;  // Tells this link from the others at either of its columns.
};

struct ColumnConstants {
  uint32_t prior;                  // Of all the mechanisms that share this half.
  uint32_t direct;                 // Of the mechanism that is this half and nothing else.
  uint32_t memory_key, noise_key;  // Hashed with a lane's keys to draw per-column values.
};

// What a column tells its links: `to_best` goes to the one tagged `best`, `to_rest` to the others.
struct Offer {
  Line to_rest, to_best, best;
};

// A run of rows. Columns are numbered in the order of their first use, so that each is prepared
// just before it is needed, and read out while it is still in the cache.
struct Block {
  uint32_t rows_end;
  uint32_t columns_needed;    // No row so far has a later column.
  uint32_t columns_finished;  // No later row has an earlier column.
};

// A column that some lanes believe to have happened.
struct Flip {
  Lanes lanes;
  uint32_t column;
};

// Per-lane values drawn afresh for each column: centre + spread * u, u uniform on [-1/2, 1/2),
// in units of 2^-14.
struct Draw {
  Line centre, spread;
};

struct LaneControl {
  Line key, multiplier;  // Choose the lane's random draws.
  Draw memory;           // The share of its last belief that a column mixes into its prior.
  Draw noise;            // The relative change to a column's prior.
  Line softness;         // ln 2 in belief units for sum-product lanes, 0 for min-sum lanes.
  Lanes fresh;           // These forget everything and start from the priors.
  Lanes cleared;         // These forget the checks' messages. Includes `fresh`.
  int16_t shrink;        // 1 - the min-sum scale factor, in units of 2^-16.
  bool narrow;           // 64 lanes of 8 bits, with no memory, noise, softness or links.
  bool soft;             // Some lane has softness.
};

// One side of a decoding graph, with its lanes' state.
struct SweepData {
  const Block* blocks;
  uint32_t block_count;
  const uint32_t* row_order;  // Null for the stored order.
  const uint32_t* row_start;
  const uint32_t* edge_offset;  // Of the column's belief, in bytes.
  const ColumnConstants* columns;
  const uint32_t* link_start;  // Null without links.
  const Link* links;

  const Lanes* syndrome;
  const Offer* partner_offers;
  bool partner_is_stale;  // The partner has yet to see the fresh lanes' shots.
  Line* belief;
  Line* bias;
  Offer* offers;
  Line* row_messages;  // Two magnitudes for each row: to its weakest column, and to the others.
  void* edge_bits;     // Two lane masks for each edge: is it the weakest, is its message negative.
  Line* scratch;       // Two lines for each edge of the longest row.
  Flip* flips;         // Room for one more than there are columns.
};

// Runs the iteration, and returns how many entries of `flips` it filled.
QMITTEN_DECLARE(uint32_t sweep(const SweepData& data, const LaneControl& control))

}  // namespace qmitten
