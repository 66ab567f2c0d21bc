// The lanes' state on one graph: load shots, iterate, and read corrections.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "decoding/graph.h"
#include "decoding/sweep.h"

namespace qmitten {

template <class Visit>
void for_each_lane(Lanes lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(std::countr_zero(lanes));
}

class Engine {
 public:
  explicit Engine(const Graph& graph);

  // Whether the shot fires none of the graph's detectors.
  bool is_quiet(std::span<const uint8_t> shot) const;

  // Empties the syndromes of `lanes`, which `load` needs first.
  void unload(Lanes lanes);
  void load(std::span<const uint8_t> shot, Lanes lanes);

  // From now on, visits the rows in an order drawn from `seed`, or in the stored order.
  void shuffle_rows(uint64_t seed);
  void restore_rows();

  // Iterates once. Returns those `active` lanes that now explain the syndrome on each side that
  // bears on the observables.
  Lanes iterate(const LaneControl& control, Lanes active);

  // Works out the observables that the corrections of `lanes` flip, for `prediction` to return.
  void predict(Lanes lanes);
  std::span<const uint64_t> prediction(int lane) const;

  Selection correction(int lane) const;
  Selection syndrome(int lane) const;

  const Line* beliefs(size_t side) const { return states_[side].belief.data(); }

 private:
  struct SideState {
    std::vector<Lanes> syndrome, residual, edge_bits;
    std::vector<Line> belief, bias, row_messages, scratch;
    std::vector<Offer> offers;
    std::vector<Flip> flips;
    uint32_t flip_count = 0;
    std::vector<uint32_t> row_order;

    std::span<const Flip> flipped() const { return {flips.data(), flip_count}; }
  };

  Lanes unexplained(size_t side, Lanes active);

  const Graph& graph_;
  std::vector<SideState> states_;
  std::vector<uint64_t> predictions_;
  decltype(&baseline::sweep) sweep_;
};

}  // namespace qmitten
