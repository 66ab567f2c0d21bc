// Proves that there is no light logical operator, by growing connected clusters of columns
// (Dumer, Kovalev and Pryadko 2017).
//
// A lightest logical has no proper subset with a zero syndrome. So each proper subset of it
// violates a check, and the logical holds one more column of that check: branching on that column
// reaches it from its first.
#pragma once

#include <cstdint>
#include <vector>

#include "algebra/sparse.h"
#include "common.h"

namespace qmitten {

struct ClusterResult {
  std::vector<int32_t> logical;  // Empty if there is none.
  uint64_t nodes = 0;
};

// Searches every candidate for a lightest logical that has at most `weight` columns, the first of
// which lies in begin .. end - 1. `by_check` is the transpose of `by_column`, and `signatures` has
// the logicals that each column anticommutes with. The result means nothing if `stop` was set.
ClusterResult search_clusters(SparseColumns by_column, SparseColumns by_check,
                              PackedRows<const uint8_t> signatures, int weight, int32_t begin,
                              int32_t end, const StopFlag& stop);

}  // namespace qmitten
