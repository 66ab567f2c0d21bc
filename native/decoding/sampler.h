// Samples an error model in time proportional to the faults that happen, by geometric skips.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algebra/sparse.h"
#include "common.h"

namespace qmitten {

class Sampler {
 public:
  // Borrows `checks` and `observables`. Probabilities lie in (0, 1/2].
  Sampler(SparseColumns checks, PackedRows<const uint8_t> observables,
          std::span<const double> probabilities);

  // XORs shots first_shot, first_shot + 1, ... of the stream `seed` into the rows of the outputs.
  // Each shot has a generator of its own, so it is the same however the stream is cut up.
  void sample(uint64_t seed, uint64_t first_shot, PackedRows<uint8_t> detectors,
              PackedRows<uint8_t> observables, const StopFlag& stop) const;

 private:
  // Mechanisms of nearly equal probability. Candidates are drawn at the rate of the likeliest, and
  // each is kept with the ratio of its own probability to that.
  struct Band {
    size_t begin, end;
    double skip_scale;  // 1 / ln(1 - rate).
  };
  struct Member {
    uint64_t keep_below;  // Of a uniform 63-bit draw.
    int32_t mechanism;
  };

  SparseColumns checks_;
  PackedRows<const uint8_t> observables_;
  std::vector<Band> bands_;
  std::vector<Member> members_;
};

}  // namespace qmitten
