// Codewords that are read off a base matrix, with no elimination.
#pragma once

#include <cstdint>
#include <vector>

#include "search/pattern.h"

namespace qmitten {

class RingBounds {
 public:
  RingBounds(const SearchGroup& group, const Pattern& pattern)
      : group_(group), pattern_(pattern), parity_(group.order()) {}

  // The least of the commutator and element-order bounds (Bhardwaj, Ma et al. 2026), and of the
  // polynomial permanent bound (Smarandache and Vontobel 2012), where they apply.
  uint32_t least(const Terms& terms);

 private:
  uint32_t for_one_row(const Terms& terms);
  uint32_t for_two_rows(const Terms& terms);
  void toggle(Element g);
  uint32_t take_weight();

  const SearchGroup& group_;
  const Pattern& pattern_;
  std::vector<uint8_t> parity_;
  std::vector<Element> touched_;
  std::vector<uint32_t> weights_;
};

}  // namespace qmitten
