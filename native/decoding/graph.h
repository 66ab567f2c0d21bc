// A decoding graph, quantised and laid out for the sweep kernel.
//
// It has one side, or two: the detectors of each basis. With links between the sides it is the
// GARI model of Maan et al. (2025), whose defining rows the kernel evaluates in closed form.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "algebra/sparse.h"
#include "decoding/sweep.h"

namespace qmitten {

// Weights are log-likelihood ratios, ln((1 - p) / p), and must not be negative.
struct SideInput {
  std::span<const int32_t> detectors;  // The detector of each row.
  uint32_t required;                   // Convergence needs only so many rows, from the first.
  SparseColumns checks;
  PackedRows<const uint8_t> observables;
  std::span<const double> prior;
  std::span<const double> direct;  // Infinite where no mechanism is this half alone.
};

struct LinkInput {
  std::span<const int32_t> columns[2];
  std::span<const double> weight;
};

struct Side {
  uint32_t row_count = 0, required_rows = 0, column_count = 0, longest_row = 0;
  bool decisive = false;  // Its correction bears on the observables.
  std::vector<Block> blocks;
  std::vector<uint32_t> row_start, edge_offset;
  std::vector<uint32_t> column_start, edge_row;
  std::vector<uint32_t> input_column;  // The caller's number for each column.
  std::vector<ColumnConstants> columns;
  std::vector<uint64_t> observables;
  std::vector<uint32_t> link_start;
  std::vector<Link> links;

  std::span<const uint32_t> rows_of(uint32_t column) const {
    return {edge_row.data() + column_start[column], edge_row.data() + column_start[column + 1]};
  }
  std::span<const Link> links_of(uint32_t column) const {
    return {links.data() + link_start[column], links.data() + link_start[column + 1]};
  }
};

// A sorted set of columns or rows for each side.
using Selection = std::array<std::vector<uint32_t>, 2>;

class Graph {
 public:
  // `narrow` asks for 8-bit beliefs, which rules out links.
  Graph(const std::vector<SideInput>& inputs, const LinkInput& links, uint32_t detector_count,
        bool narrow);

  std::vector<uint64_t> observables_of(const Selection& columns) const;

  struct Place {
    int32_t side = -1;  // -1 for a detector that the graph leaves out.
    uint32_t row = 0;
  };

  bool narrow;
  double unit;  // Belief units for each unit of log-likelihood.
  size_t observable_words, observable_bytes;
  std::vector<Side> sides;
  std::vector<Place> places;       // Of each detector.
  std::vector<uint8_t> detectors;  // The packed set of the detectors that have a place.
};

}  // namespace qmitten
