#include "distance/information_set.h"

namespace qmitten::QMITTEN_LEVEL {

void swap_pivot(const InformationSet& set, uint32_t row, uint32_t column) {
  const size_t words = set.words, word = row / 64, count = set.free_count;
  const uint64_t bit = uint64_t{1} << row % 64;
  uint64_t* const pivot = set.columns + column * words;
  // The old pivot's column takes the new one's place, and comes out looking the same.
  pivot[word] ^= bit;
  for (size_t base = 0; base < count; base += 64) {
    uint64_t* const block = set.columns + base * words;
    const size_t size = count - base < 64 ? count - base : 64;
    uint64_t hits = 0;
    for (size_t i = 0; i < size; ++i) hits |= uint64_t{(block[i * words + word] & bit) != 0} << i;
    for (; hits != 0; hits &= hits - 1) {
      uint64_t* const target = block + __builtin_ctzll(hits) * words;
      for (size_t w = 0; w < words; ++w) target[w] ^= pivot[w];
    }
  }
  pivot[word] ^= bit;
  const int32_t leaving = set.pivots[row];
  set.pivots[row] = set.free[column];
  set.free[column] = leaving;
}

Sighting lightest_logical(const InformationSet& set, uint32_t below, uint32_t first_row,
                          uint32_t bits, int32_t* table) {
  const size_t words = set.words, check_words = set.check_words, buckets = size_t{1} << bits;
  int32_t* const previous = table + buckets;
  for (size_t b = 0; b < buckets; ++b) table[b] = -1;

  Sighting best{below, -1, -1};
  const auto consider = [&](int32_t i, int32_t j) {
    const uint64_t* const a = set.columns + i * words;
    const uint64_t* const b = set.columns + (j < 0 ? i : j) * words;
    const uint64_t both = j < 0 ? 0 : ~uint64_t{0};
    uint32_t weight = j < 0 ? 1 : 2;
    for (size_t w = 0; w < check_words && weight < best.weight; ++w) {
      weight += __builtin_popcountll(a[w] ^ (b[w] & both));
    }
    if (weight >= best.weight) return;
    uint64_t logical = 0;
    for (size_t w = check_words; w < words; ++w) logical |= a[w] ^ (b[w] & both);
    if (logical != 0) best = {weight, i, j};
  };
  // Sparse columns crowd into a few buckets, so each meets only the last few there.
  constexpr int kMostPartners = 8;
  for (int32_t i = 0; i < static_cast<int32_t>(set.free_count); ++i) {
    consider(i, -1);
    const size_t bucket = set.columns[i * words + first_row / 64] >> first_row % 64 & (buckets - 1);
    int partners = 0;
    for (int32_t j = table[bucket]; j >= 0 && partners++ < kMostPartners; j = previous[j]) {
      consider(i, j);
    }
    previous[i] = table[bucket];
    table[bucket] = i;
  }
  return best;
}

}  // namespace qmitten::QMITTEN_LEVEL
