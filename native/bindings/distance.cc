#include "bindings/arrays.h"
#include "distance/clusters.h"
#include "distance/information_set.h"

namespace qmitten {

void bind_distance(nb::module_& m) {
  m.def("walk", [](Matrix<uint64_t> columns, Vector<int32_t> pivots, Vector<int32_t> free,
                   uint32_t check_words, uint64_t steps, uint32_t below, uint64_t seed,
                   const StopFlag& stop) {
    const InformationSet set{static_cast<uint32_t>(pivots.size()),
                             static_cast<uint32_t>(free.size()),
                             check_words,
                             static_cast<uint32_t>(columns.shape(1)),
                             columns.data(),
                             pivots.data(),
                             free.data()};
    return to_numpy(without_gil([&] { return walk(set, steps, below, seed, stop); }));
  });

  m.def("search_clusters", [](Indices column_start, Indices checks, Indices check_start,
                              Indices columns, Matrix<const uint8_t> signatures, int weight,
                              int32_t begin, int32_t end, const StopFlag& stop) {
    ClusterResult result = without_gil([&] {
      return search_clusters({view(column_start), view(checks)}, {view(check_start), view(columns)},
                             view(signatures), weight, begin, end, stop);
    });
    return nb::make_tuple(to_numpy(std::move(result.logical)), result.nodes);
  });
}

}  // namespace qmitten
