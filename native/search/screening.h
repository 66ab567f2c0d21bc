// The tests of single base matrices, cheapest first.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "common.h"
#include "search/family.h"

namespace qmitten {

struct ScreenSettings {
  bool is_wide;       // Whether both base matrices are, so that their distances are tested.
  bool is_canonical;  // Whether it needs an invertible square, or else a rank up to `most_rank`.
  uint32_t most_rank, distance, most_logical_weight;
  uint64_t work;  // For the search of one classical code, roughly in nanoseconds.
  uint64_t seed;
};

enum Filter { kEquivalent, kAlgebraic, kInvertibility, kClassical, kLogicalWeight, kFilters };

struct Survivor {
  Terms terms, key;  // Equivalent matrices have the same key.
  uint32_t logical_weight;
};

struct Screened {
  std::array<uint64_t, kFilters> removed{};
  std::vector<Survivor> survivors;
};

// Each removal for distance has a codeword behind it. The result means nothing if `stop` was set.
Screened screen(const Family& family, uint64_t first, uint64_t count,
                const ScreenSettings& settings, const StopFlag& stop);

}  // namespace qmitten
