#include "decoding/symptoms.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "algebra/disjoint_sets.h"
#include "common.h"

namespace qmitten {
namespace {

// A mechanism that meets more families than this is taken to tie them, without a search.
constexpr size_t kMostFamiliesSearched = 10;

// Hashes of sets that add as the sets do: the hash of a sum is the XOR of the hashes.
uint64_t hash_of(int32_t detector) { return mix(detector + kGolden); }

uint64_t hash_of(std::span<const int32_t> detectors) {
  uint64_t hash = 0;
  for (const int32_t detector : detectors) hash ^= hash_of(detector);
  return hash;
}

uint64_t hash_of(std::span<const uint8_t> observables) {
  uint64_t hash = 0;
  for (size_t byte = 0; byte < observables.size(); ++byte) {
    for (unsigned bits = observables[byte]; bits != 0; bits &= bits - 1) {
      hash ^= mix(~(8 * byte + std::countr_zero(bits)));
    }
  }
  return hash;
}

// Mechanisms by hash, in an open-addressed table that allows repeats.
class Index {
 public:
  explicit Index(size_t count) : slots_(std::bit_ceil(2 * count + 1)) {}

  void insert(uint64_t hash, int32_t mechanism) {
    size_t i = hash & (slots_.size() - 1);
    while (slots_[i].mechanism >= 0) i = (i + 1) & (slots_.size() - 1);
    slots_[i] = {hash, mechanism};
  }

  // The earliest mechanism with this hash that `accept` agrees to, or -1.
  template <class Accept>
  int32_t find(uint64_t hash, Accept accept) const {
    for (size_t i = hash & (slots_.size() - 1); slots_[i].mechanism >= 0;
         i = (i + 1) & (slots_.size() - 1)) {
      if (slots_[i].hash == hash && accept(slots_[i].mechanism)) return slots_[i].mechanism;
    }
    return -1;
  }

 private:
  struct Slot {
    uint64_t hash = 0;
    int32_t mechanism = -1;
  };
  std::vector<Slot> slots_;
};

}  // namespace

std::vector<int32_t> first_alike(SparseColumns checks, PackedRows<const uint8_t> observables) {
  std::vector<int32_t> first(checks.size());
  Index index(checks.size());
  for (size_t j = 0; j < checks.size(); ++j) {
    const uint64_t hash = hash_of(checks[j]) ^ hash_of(observables[j]);
    first[j] = index.find(hash, [&](int32_t other) {
      return std::ranges::equal(checks[j], checks[other]) &&
             std::ranges::equal(observables[j], observables[other]);
    });
    if (first[j] < 0) index.insert(hash, first[j] = static_cast<int32_t>(j));
  }
  return first;
}

// Hashes stand in for sets here. A collision could only make the split less useful: the decoding
// graphs are exact for any split.
std::vector<int32_t> detector_families(SparseColumns checks, PackedRows<const uint8_t> observables,
                                       size_t detector_count) {
  Index index(checks.size());
  std::vector<uint64_t> flips(checks.size());
  for (size_t j = 0; j < checks.size(); ++j) {
    flips[j] = hash_of(observables[j]);
    index.insert(hash_of(checks[j]), static_cast<int32_t>(j));
  }
  DisjointSets families(detector_count);

  // A mechanism's detectors within one family.
  struct Part {
    uint32_t family;
    uint64_t hash;
    uint64_t halves = 0;  // A hash of the half that it falls in, over all the ways to halve.
  };
  std::vector<Part> parts;
  const auto try_halving = [&](size_t j) {
    for (unsigned subset = 1; subset < 1u << (parts.size() - 1); ++subset) {
      uint64_t halves[2] = {0, 0};
      for (size_t p = 0; p < parts.size(); ++p) halves[subset >> p & 1] ^= parts[p].hash;
      const auto has_partner = [&](int32_t a) {
        return index.find(halves[1],
                          [&](int32_t b) { return (flips[a] ^ flips[b]) == flips[j]; }) >= 0;
      };
      if (index.find(halves[0], has_partner) < 0) continue;
      for (size_t p = 0; p < parts.size(); ++p) parts[p].halves ^= (subset >> p & 1) * mix(subset);
    }
  };

  // Smallest first, so that a mechanism's halves have tied their detectors before it is tested.
  std::vector<int32_t> order(checks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int32_t j) { return checks[j].size(); });
  for (const int32_t j : order) {
    parts.clear();
    for (const int32_t detector : checks[j]) {
      const uint32_t own = families.find(detector);
      const auto part = std::ranges::find(parts, own, &Part::family);
      if (part == parts.end()) {
        parts.push_back({own, hash_of(detector)});
      } else {
        part->hash ^= hash_of(detector);
      }
      if (parts.size() > kMostFamiliesSearched) break;
    }
    if (parts.size() > kMostFamiliesSearched) {
      for (const int32_t detector : checks[j]) families.join(detector, parts[0].family);
    } else if (parts.size() > 1) {
      try_halving(j);
      for (const Part& part : parts) {
        families.join(part.family, std::ranges::find(parts, part.halves, &Part::halves)->family);
      }
    }
  }
  std::vector<int32_t> family(detector_count);
  for (uint32_t d = 0; d < detector_count; ++d) family[d] = families.find(d);
  return family;
}

}  // namespace qmitten
