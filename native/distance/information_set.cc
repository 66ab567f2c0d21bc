#include "distance/information_set.h"

#include <algorithm>
#include <bit>

namespace qmitten {
namespace {

// Reading all the columns costs about as much as this many swaps.
constexpr int kSwapsPerStep = 4;

bool has_row(const InformationSet& set, int32_t column, uint32_t row) {
  return column >= 0 && (set.columns[size_t{set.words} * column + row / 64] >> row % 64 & 1);
}

std::vector<int32_t> support(const InformationSet& set, Sighting sighting) {
  std::vector<int32_t> qubits{set.free[sighting.first]};
  if (sighting.second >= 0) qubits.push_back(set.free[sighting.second]);
  for (uint32_t row = 0; row < set.rank; ++row) {
    if (has_row(set, sighting.first, row) != has_row(set, sighting.second, row)) {
      qubits.push_back(set.pivots[row]);
    }
  }
  std::ranges::sort(qubits);
  return qubits;
}

}  // namespace

std::vector<int32_t> walk(const InformationSet& set, uint64_t steps, uint32_t below, uint64_t seed,
                          const StopFlag& stop) {
  const auto swap = QMITTEN_DISPATCH(swap_pivot);
  const auto look = QMITTEN_DISPATCH(lightest_logical);
  const uint32_t bits = std::min<uint32_t>(std::bit_width(set.free_count), set.rank / 2);
  std::vector<int32_t> table((size_t{1} << bits) + set.free_count), lightest;
  Random random(seed);
  for (uint64_t step = 0; step < steps && set.free_count > 0 && !stop.is_set(); ++step) {
    const uint32_t first_row = random.below(std::max(1u, set.rank - bits));
    const Sighting seen = look(set, below, first_row, bits, table.data());
    if (seen.first >= 0) {
      lightest = support(set, seen);
      below = seen.weight;
    }
    for (int swaps = 0, tries = 0; swaps < kSwapsPerStep && tries < 1000 && set.rank > 0; ++tries) {
      const uint32_t row = random.below(set.rank), column = random.below(set.free_count);
      if (!has_row(set, column, row)) continue;
      swap(set, row, column);
      ++swaps;
    }
  }
  return lightest;
}

}  // namespace qmitten
