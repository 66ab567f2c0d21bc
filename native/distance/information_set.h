// Light logical operators by a walk through information sets (Canteaut and Chabaud 1998).
//
// With the checks reduced to an identity on some pivot columns, each other column is a codeword:
// itself, plus the pivots of the rows that it meets. The logicals are reduced alongside, so the
// column's last words tell whether that codeword is a logical operator. One step swaps one pivot.
#pragma once

#include <cstdint>
#include <vector>

#include "common.h"
#include "simd/level.h"

namespace qmitten {

struct InformationSet {
  uint32_t rank, free_count;
  uint32_t check_words, words;  // Of a column: its check part, and with its logical part.
  uint64_t* columns;
  int32_t* pivots;  // The qubit of each row.
  int32_t* free;    // The qubit of each column.
};

// One column, or the sum of two.
struct Sighting {
  uint32_t weight;
  int32_t first = -1, second = -1;
};

// Makes free column `column` the pivot of `row`, where it must have a 1.
QMITTEN_DECLARE(void swap_pivot(const InformationSet& set, uint32_t row, uint32_t column))

// Looks for a logical lighter than `below` among the columns, and among the pairs of them that
// agree on `bits` rows from `first_row` on (Stern 1989). `table` has 2^bits + free_count entries.
QMITTEN_DECLARE(Sighting lightest_logical(const InformationSet& set, uint32_t below,
                                          uint32_t first_row, uint32_t bits, int32_t* table))

// Walks `steps` steps from `set`, which it changes. Returns the qubits of the lightest logical
// under weight `below` that it sees, or none.
std::vector<int32_t> walk(const InformationSet& set, uint64_t steps, uint32_t below, uint64_t seed,
                          const StopFlag& stop);

}  // namespace qmitten
