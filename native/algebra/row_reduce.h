// Gauss-Jordan elimination over GF(2), on rows packed into 64-bit words.
#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/level.h"

namespace qmitten {

struct BitMatrix {
  uint64_t* data;
  size_t rows;
  size_t pivot_rows;  // Later rows are reduced, but get no pivot.
  size_t words;       // In each row.
};

// Tries the `count` given columns in turn as pivots, taking rows from `rank` on. Each pivot's row
// is moved up into place, and its column is cleared in every other row and appended to `pivots`.
// Returns the new rank.
QMITTEN_DECLARE(size_t row_reduce(BitMatrix matrix, const int32_t* columns, size_t count,
                                  size_t rank, int32_t* pivots))

}  // namespace qmitten
