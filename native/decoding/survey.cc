#include "decoding/survey.h"

#include <algorithm>

namespace qmitten {

Survey::Survey(const Graph& graph) : graph_(graph) {
  for (const Side& side : graph.sides) sums_.emplace_back(side.column_count);
}

void Survey::add(const Engine& engine, Lanes lanes) {
  legs_ += std::popcount(lanes);
  for (size_t s = 0; s < sums_.size(); ++s) {
    const Line* const beliefs = engine.beliefs(s);
    for (size_t j = 0; j < sums_[s].size(); ++j) {
      for_each_lane(lanes, [&](int lane) {
        // Min-sum is overconfident, so this falls off more gently than 1 / (1 + e^belief).
        const double x = 1 + std::max<double>(beliefs[j].lane[lane], 0) * (4.0 / kWideMedian);
        sums_[s][j] += 1 / (x * x * x * x);
      });
    }
  }
}

std::vector<double> Survey::chances(size_t side) const {
  std::vector<double> chances(sums_[side].size());
  for (size_t j = 0; j < chances.size(); ++j) {
    chances[graph_.sides[side].input_column[j]] = sums_[side][j] / std::max(legs_, 1);
  }
  return chances;
}

}  // namespace qmitten
