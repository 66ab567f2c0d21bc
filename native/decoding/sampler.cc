#include "decoding/sampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qmitten {

Sampler::Sampler(SparseColumns checks, PackedRows<const uint8_t> observables,
                 std::span<const double> probabilities)
    : checks_(checks), observables_(observables) {
  std::vector<int32_t> order(probabilities.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater{}, [&](int32_t j) { return probabilities[j]; });
  for (size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    const double rate = probabilities[order[begin]];
    // A band costs one draw for each shot, so the rarest mechanisms all share one.
    const bool rare = rate * static_cast<double>(order.size() - begin) < 1;
    for (; end < order.size() && (rare || probabilities[order[end]] > 0.7 * rate); ++end) {
      const double share = probabilities[order[end]] / rate;
      members_.push_back({static_cast<uint64_t>(share * 0x1p63), order[end]});
    }
    bands_.push_back({begin, end, 1 / std::log1p(-rate)});
  }
}

void Sampler::sample(uint64_t seed, uint64_t first_shot, PackedRows<uint8_t> detectors,
                     PackedRows<uint8_t> observables, const StopFlag& stop) const {
  for (size_t shot = 0; shot < detectors.count && !stop.is_set(); ++shot) {
    Random random(derive_seed(seed, first_shot + shot));
    const std::span<uint8_t> fired = detectors[shot], flipped = observables[shot];
    for (const Band& band : bands_) {
      for (size_t next = band.begin;;) {
        const double skip = std::log(random.unit()) * band.skip_scale;
        if (!(skip < static_cast<double>(band.end - next))) break;
        next += static_cast<size_t>(skip);
        const Member& member = members_[next++];
        if (random.next() >> 1 >= member.keep_below) continue;
        for (const int32_t d : checks_[member.mechanism]) fired[d >> 3] ^= 1 << (d & 7);
        const auto flips = observables_[member.mechanism];
        for (size_t byte = 0; byte < flips.size(); ++byte) flipped[byte] ^= flips[byte];
      }
    }
  }
}

}  // namespace qmitten
