#pragma once

#include <cstdint>

namespace qmitten {

// The storage of one vector, which is also one cache line.
struct alignas(64) Line {
  int16_t lane[32];
};

}  // namespace qmitten
