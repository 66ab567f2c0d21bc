#include "search/ring_bounds.h"

#include <algorithm>
#include <utility>

namespace qmitten {
namespace {

constexpr uint32_t kNone = UINT32_MAX;

}  // namespace

uint32_t RingBounds::least(const Terms& terms) {
  if (pattern_.rows() == 1) return for_one_row(terms);
  return pattern_.rows() == 2 && group_.commutator_order() == 1 ? for_two_rows(terms) : kNone;
}

uint32_t RingBounds::for_one_row(const Terms& terms) {
  uint32_t bound = kNone;
  weights_.clear();
  for (int j = 0; j < pattern_.columns(); ++j) {
    const auto entry = pattern_.entry(terms, j);
    if (entry.size() == 2) {
      const Element ratio = group_.times(group_.inverse(entry[0]), entry[1]);
      bound = std::min<uint32_t>(bound, group_.element_order(ratio));
    }
    for (const Element g : entry) toggle(group_.commutator_coset(g));
    weights_.push_back(take_weight());
  }
  std::ranges::sort(weights_);
  const uint32_t cosets = weights_[0] == 0 ? 1 : weights_[0] + weights_[1];
  return std::min(bound, cosets * group_.commutator_order());
}

uint32_t RingBounds::for_two_rows(const Terms& terms) {
  const int width = pattern_.columns();
  weights_.resize(width * width);
  for (int i = 0; i < width; ++i) {
    for (int j = 0; j < i; ++j) {
      for (const auto& [top, bottom] : {std::pair(i, j), std::pair(j, i)}) {
        for (const Element g : pattern_.entry(terms, top)) {
          for (const Element h : pattern_.entry(terms, width + bottom)) toggle(group_.times(g, h));
        }
      }
      weights_[i * width + j] = take_weight();
    }
  }
  uint32_t bound = kNone;
  for (int i = 0; i < width; ++i) {
    for (int j = 0; j < i; ++j) {
      for (int k = 0; k < j; ++k) {
        const uint32_t sum =
            weights_[i * width + j] + weights_[i * width + k] + weights_[j * width + k];
        if (sum > 0) bound = std::min(bound, sum);
      }
    }
  }
  return bound;
}

void RingBounds::toggle(Element g) {
  parity_[g] ^= 1;
  touched_.push_back(g);
}

// Of the sum of the elements toggled, which it clears.
uint32_t RingBounds::take_weight() {
  uint32_t weight = 0;
  for (const Element g : touched_) weight += std::exchange(parity_[g], 0);
  touched_.clear();
  return weight;
}

}  // namespace qmitten
