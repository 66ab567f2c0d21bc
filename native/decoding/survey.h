// How likely each column is, averaged over the ends of many legs on one shot. The integer program
// uses it to choose the columns of its sub-models.
#pragma once

#include <vector>

#include "decoding/engine.h"

namespace qmitten {

class Survey {
 public:
  explicit Survey(const Graph& graph);

  void add(const Engine& engine, Lanes lanes);

  // For each column of a side, in the caller's order.
  std::vector<double> chances(size_t side) const;

 private:
  const Graph& graph_;
  std::vector<std::vector<double>> sums_;
  int legs_ = 0;
};

}  // namespace qmitten
