#include "decoding/graph.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "common.h"

namespace qmitten {
namespace {

constexpr uint32_t kRowsPerBlock = 16;
constexpr uint32_t kLine = sizeof(Line);

// Min-sum does not care about scale, so the median weight is put where precision and headroom
// are in balance.
double choose_unit(const std::vector<SideInput>& inputs, bool narrow) {
  std::vector<double> weights;
  for (const SideInput& input : inputs) {
    weights.insert(weights.end(), input.prior.begin(), input.prior.end());
  }
  if (weights.empty()) return 1;
  const auto middle = weights.begin() + weights.size() / 2;
  std::nth_element(weights.begin(), middle, weights.end());
  return (narrow ? kNarrowMedian : kWideMedian) / std::max(*middle, 1.0);
}

// Rounds a weight and repeats it through 32 bits. Zero would leave a column undecided for ever.
uint32_t quantise(double weight, const Graph& graph) {
  const double value =
      std::clamp(std::round(weight * graph.unit), 1.0, graph.narrow ? 120. : 4000.);
  return static_cast<uint32_t>(value) * (graph.narrow ? 0x01010101u : 0x00010001u);
}

// By the block of their first row, and within it by their number of links, so that the loop over
// links keeps its length from one column to the next and the branch predictor can follow it.
std::vector<uint32_t> order_columns(const SideInput& input, std::span<const int32_t> linked) {
  std::vector<std::pair<uint32_t, uint32_t>> keys(input.checks.size());
  for (size_t j = 0; j < keys.size(); ++j) {
    const auto rows = input.checks[j];
    if (!rows.empty()) keys[j].first = *std::ranges::min_element(rows) / kRowsPerBlock;
  }
  for (const int32_t column : linked) ++keys[column].second;
  std::vector<uint32_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t j) { return keys[j]; });
  return order;
}

void lay_out_edges(const SideInput& input, Side& side) {
  side.row_start.assign(side.row_count + 1, 0);
  side.column_start = {0};
  for (const uint32_t j : side.input_column) {
    for (const int32_t row : input.checks[j]) {
      side.edge_row.push_back(row);
      side.longest_row = std::max(side.longest_row, ++side.row_start[row + 1]);
    }
    side.column_start.push_back(side.edge_row.size());
  }
  std::partial_sum(side.row_start.begin(), side.row_start.end(), side.row_start.begin());
  side.edge_offset.resize(side.edge_row.size());
  std::vector<uint32_t> next = side.row_start;
  for (uint32_t j = 0; j < side.column_count; ++j) {
    for (const uint32_t row : side.rows_of(j)) side.edge_offset[next[row]++] = j * kLine;
  }
}

void lay_out_blocks(Side& side) {
  side.blocks.resize(std::max(1u, (side.row_count + kRowsPerBlock - 1) / kRowsPerBlock));
  const auto offsets_of = [&](size_t b) {
    const uint32_t begin = side.row_start[b * kRowsPerBlock];
    return std::span(side.edge_offset)
        .subspan(begin, side.row_start[side.blocks[b].rows_end] - begin);
  };
  uint32_t needed = 0, finished = side.column_count;
  for (uint32_t b = 0; b < side.blocks.size(); ++b) {
    side.blocks[b].rows_end = std::min(side.row_count, (b + 1) * kRowsPerBlock);
    for (const uint32_t offset : offsets_of(b)) needed = std::max(needed, offset / kLine + 1);
    side.blocks[b].columns_needed = needed;
  }
  side.blocks.back().columns_needed = side.column_count;
  for (size_t b = side.blocks.size(); b-- > 0;) {
    side.blocks[b].columns_finished = std::min(finished, side.blocks[b].columns_needed);
    for (const uint32_t offset : offsets_of(b)) finished = std::min(finished, offset / kLine);
  }
}

Side make_side(const SideInput& input, std::span<const int32_t> linked, const Graph& graph) {
  Side side;
  side.row_count = input.detectors.size();
  side.required_rows = std::min(input.required, side.row_count);
  side.column_count = input.checks.size();
  side.input_column = order_columns(input, linked);
  lay_out_edges(input, side);
  lay_out_blocks(side);
  side.observables.resize(side.column_count * graph.observable_words);
  Random random(graph.sides.size());
  for (uint32_t j = 0; j < side.column_count; ++j) {
    const uint32_t source = side.input_column[j];
    side.columns.push_back({quantise(input.prior[source], graph),
                            quantise(input.direct[source], graph), random.below(65536) * 0x10001u,
                            random.below(65536) * 0x10001u});
    std::ranges::copy(
        input.observables[source],
        reinterpret_cast<uint8_t*>(side.observables.data() + j * graph.observable_words));
  }
  side.decisive = std::ranges::any_of(side.observables, [](uint64_t word) { return word != 0; });
  return side;
}

void add_links(const LinkInput& input, Graph& graph) {
  std::vector<uint32_t> column[2];
  for (int s = 0; s < 2; ++s) {
    const Side& side = graph.sides[s];
    std::vector<uint32_t> stored(side.column_count);
    for (uint32_t j = 0; j < side.column_count; ++j) stored[side.input_column[j]] = j;
    for (const int32_t j : input.columns[s]) column[s].push_back(stored[j]);
  }
  for (int s = 0; s < 2; ++s) {
    Side& side = graph.sides[s];
    side.link_start.assign(side.column_count + 1, 0);
    for (const uint32_t j : column[s]) ++side.link_start[j + 1];
    std::partial_sum(side.link_start.begin(), side.link_start.end(), side.link_start.begin());
    side.links.resize(input.weight.size());
    std::vector<uint32_t> next = side.link_start;
    for (uint32_t i = 0; i < input.weight.size(); ++i) {
      // Two links of a column could share a tag in a huge model. That costs a little accuracy in
      // one message, and never validity, since every correction is checked against the syndrome.
      side.links[next[column[s][i]]++] = {column[1 - s][i], quantise(input.weight[i], graph),
                                          i % 65535 * 0x10001u};
    }
  }
}

}  // namespace

Graph::Graph(const std::vector<SideInput>& inputs, const LinkInput& links, uint32_t detector_count,
             bool narrow)
    : narrow(narrow), places(detector_count), detectors((detector_count + 7) / 8) {
  const bool linked = !links.weight.empty();
  if (inputs.empty() || inputs.size() > 2 || (linked && (narrow || inputs.size() != 2))) {
    throw std::invalid_argument("A graph has one or two sides; links need two wide ones.");
  }
  unit = choose_unit(inputs, narrow);
  observable_bytes = inputs[0].observables.width;
  observable_words = (observable_bytes + 7) / 8;
  for (size_t s = 0; s < inputs.size(); ++s) {
    sides.push_back(make_side(inputs[s], links.columns[s], *this));
    for (uint32_t row = 0; row < sides[s].row_count; ++row) {
      const int32_t detector = inputs[s].detectors[row];
      places.at(detector) = {static_cast<int32_t>(s), row};
      detectors[detector / 8] |= 1 << detector % 8;
    }
  }
  // With no observable at stake, a correction must still explain the syndrome.
  if (std::ranges::none_of(sides, &Side::decisive)) sides.back().decisive = true;
  if (linked) add_links(links, *this);
}

std::vector<uint64_t> Graph::observables_of(const Selection& columns) const {
  std::vector<uint64_t> flipped(observable_words);
  for (size_t s = 0; s < sides.size(); ++s) {
    for (const uint32_t j : columns[s]) {
      for (size_t w = 0; w < flipped.size(); ++w) {
        flipped[w] ^= sides[s].observables[j * flipped.size() + w];
      }
    }
  }
  return flipped;
}

}  // namespace qmitten
