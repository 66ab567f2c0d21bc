// The base matrices with one pattern over one group, as a seeded sequence.
#pragma once

#include <cstdint>
#include <vector>

#include "common.h"
#include "search/pattern.h"

namespace qmitten {

class Family {
 public:
  // `group` and `pattern` must outlive it.
  Family(const SearchGroup& group, const Pattern& pattern, bool self_adjoint, uint64_t seed);

  const SearchGroup& group() const { return group_; }
  const Pattern& pattern() const { return pattern_; }

  // The sequence holds a matrix of every class within so many places. It is -1 if there are too
  // many to number, and the sequence is then an endless random sample.
  int64_t size() const { return size_; }

  void get(uint64_t index, Terms& terms) const;

  // Whether a quick test shows that the sequence holds a lesser equivalent matrix.
  bool is_redundant(const Terms& terms) const;

 private:
  // An entry is a union of orbits: single elements, or in a self-adjoint one also inverse pairs.
  struct Slot {
    int entry;
    bool has_identity;
    Terms choices;
  };

  double count_choices(const Slot& slot, int pairs) const;
  void list_choices(Slot& slot, Terms& chosen, size_t first_orbit) const;
  void keep_leaders(Slot& slot) const;
  void draw(const Slot& slot, Random& random, Element* terms) const;

  const SearchGroup& group_;
  const Pattern& pattern_;
  const bool self_adjoint_;
  const uint64_t seed_;
  std::vector<Element> singles_, paired_;
  std::vector<Slot> slots_;
  int64_t size_ = 1;
  uint64_t stride_ = 1;
};

}  // namespace qmitten
