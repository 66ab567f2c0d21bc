#include "distance/clusters.h"

#include <algorithm>

namespace qmitten {
namespace {

class ClusterSearch {
 public:
  ClusterSearch(SparseColumns by_column, SparseColumns by_check,
                PackedRows<const uint8_t> signatures, const StopFlag& stop)
      : by_column_(by_column),
        by_check_(by_check),
        signatures_(signatures),
        stop_(stop),
        banned_(by_column.size()),
        available_(by_check.size()),
        place_(by_check.size(), -1),
        covered_at_(by_check.size()) {
    for (size_t c = 0; c < by_check.size(); ++c) available_[c] = by_check[c].size();
    for (size_t j = 0; j < by_column.size(); ++j) {
      most_checks_ = std::max(most_checks_, by_column[j].size());
    }
  }

  ClusterResult run(int weight, int32_t begin, int32_t end) {
    for (int32_t j = 0; j < end; ++j) {
      set_banned(j, true);
      if (j >= begin && extend(j, weight - 1)) break;
    }
    std::ranges::sort(chosen_);
    return {chosen_, nodes_};
  }

 private:
  // Adds `column`, and looks for at most `left` more. On success they stay in `chosen_`.
  bool extend(int32_t column, size_t left) {
    ++nodes_;
    chosen_.push_back(column);
    toggle(column);
    if (violated_.empty() ? is_logical() : can_finish(left) && branch(left)) return true;
    toggle(column);
    chosen_.pop_back();
    return false;
  }

  bool branch(size_t left) {
    const int32_t check =
        *std::ranges::min_element(violated_, {}, [&](int32_t c) { return available_[c]; });
    const size_t mark = bans_.size();
    for (const int32_t column : by_check_[check]) {
      if (banned_[column]) continue;
      // It stays banned for the later branches, since this one covers every set that has it.
      set_banned(column, true);
      bans_.push_back(column);
      if (extend(column, left - 1)) return true;
    }
    for (; bans_.size() > mark; bans_.pop_back()) set_banned(bans_.back(), false);
    return false;
  }

  // Violated checks that share no available column each need a column of their own.
  bool can_finish(size_t left) {
    if (violated_.size() > left * most_checks_ || stop_.is_set()) return false;
    if (violated_.size() <= left) return true;
    size_t needed = 0;
    for (const int32_t check : violated_) {
      if (covered_at_[check] == nodes_) continue;
      if (++needed > left) return false;
      for (const int32_t column : by_check_[check]) {
        if (banned_[column]) continue;
        for (const int32_t near : by_column_[column]) covered_at_[near] = nodes_;
      }
    }
    return true;
  }

  bool is_logical() const {
    for (size_t byte = 0; byte < signatures_.width; ++byte) {
      uint8_t sum = 0;
      for (const int32_t column : chosen_) sum ^= signatures_[column][byte];
      if (sum != 0) return true;
    }
    return false;
  }

  void toggle(int32_t column) {
    for (const int32_t check : by_column_[column]) {
      if (place_[check] < 0) {
        place_[check] = static_cast<int32_t>(violated_.size());
        violated_.push_back(check);
      } else {
        violated_[place_[check]] = violated_.back();
        place_[violated_.back()] = place_[check];
        violated_.pop_back();
        place_[check] = -1;
      }
    }
  }

  void set_banned(int32_t column, bool banned) {
    banned_[column] = banned;
    for (const int32_t check : by_column_[column]) available_[check] += banned ? -1 : 1;
  }

  const SparseColumns by_column_, by_check_;
  const PackedRows<const uint8_t> signatures_;
  const StopFlag& stop_;
  size_t most_checks_ = 0;  // On one column.
  uint64_t nodes_ = 0;
  std::vector<int32_t> banned_, available_;
  std::vector<int32_t> place_;  // Of each check in `violated_`, or -1.
  std::vector<uint64_t> covered_at_;
  std::vector<int32_t> violated_, chosen_, bans_;
};

}  // namespace

ClusterResult search_clusters(SparseColumns by_column, SparseColumns by_check,
                              PackedRows<const uint8_t> signatures, int weight, int32_t begin,
                              int32_t end, const StopFlag& stop) {
  return ClusterSearch(by_column, by_check, signatures, stop).run(weight, begin, end);
}

}  // namespace qmitten
