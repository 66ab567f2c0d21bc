// Passing NumPy arrays to and from the kernels.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <span>
#include <vector>

#include "algebra/sparse.h"

namespace qmitten {

namespace nb = nanobind;

template <class T>
using Vector = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class T>
using Matrix = nb::ndarray<T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Indices = Vector<const int32_t>;

template <class T>
std::span<T> view(const Vector<T>& array) {
  return {array.data(), array.size()};
}

template <class T>
PackedRows<T> view(const Matrix<T>& array) {
  return {array.data(), array.shape(0), array.shape(1)};
}

// Hands a vector's storage over to NumPy.
template <class T>
nb::ndarray<nb::numpy, T, nb::ndim<1>> to_numpy(std::vector<T>&& items) {
  auto* held = new std::vector<T>(std::move(items));
  nb::capsule owner(held, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return {held->data(), {held->size()}, owner};
}

// Runs `work` while other Python threads go on.
template <class Work>
auto without_gil(Work work) {
  const nb::gil_scoped_release release;
  return work();
}

void bind_algebra(nb::module_& m);
void bind_error_models(nb::module_& m);
void bind_decoding(nb::module_& m);
void bind_distance(nb::module_& m);
void bind_circuits(nb::module_& m);
void bind_search(nb::module_& m);
void bind_surgery(nb::module_& m);

}  // namespace qmitten
