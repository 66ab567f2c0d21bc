#pragma once

#include <cstdint>
#include <span>

namespace qmitten {

// A borrowed 0/1 matrix in SciPy's compressed-column form.
struct SparseColumns {
  std::span<const int32_t> start;  // One more than there are columns.
  std::span<const int32_t> rows;

  size_t size() const { return start.size() - 1; }
  std::span<const int32_t> operator[](size_t column) const {
    return rows.subspan(start[column], start[column + 1] - start[column]);
  }
};

// A borrowed matrix with one row of packed bits for each item, least significant bit first.
template <class Byte>
struct PackedRows {
  Byte* data;
  size_t count;
  size_t width;  // In bytes.

  std::span<Byte> operator[](size_t row) const { return {data + row * width, width}; }
};

}  // namespace qmitten
