// Vec<T> in one AVX-512 register. See vec.h.
#pragma once

#include <immintrin.h>

#include <cstdint>
#include <type_traits>

namespace qmitten::QMITTEN_LEVEL {

template <class T>
using LaneBits = std::conditional_t<sizeof(T) == 1, uint64_t, uint32_t>;

template <class T>
struct Mask {
  std::conditional_t<sizeof(T) == 1, __mmask64, __mmask32> k;
};

template <class T>
struct Vec {
  __m512i r;

  static Vec splat(T x) { return {sizeof(T) == 1 ? _mm512_set1_epi8(x) : _mm512_set1_epi16(x)}; }
  // A 32-bit pattern is broadcast by the load unit alone, which narrower ones are not.
  static Vec repeat(uint32_t pattern) { return {_mm512_set1_epi32(static_cast<int>(pattern))}; }
  static Vec load(const void* from) { return {_mm512_load_si512(from)}; }
  static Mask<T> mask(LaneBits<T> bits) { return {bits}; }
  // Left to itself, GCC goes through a general register, which costs the busiest vector port.
  static Mask<T> load_mask(const LaneBits<T>* from) {
    Mask<T> m;
    if constexpr (sizeof(T) == 1) {
      asm("kmovq %1, %0" : "=k"(m.k) : "m"(*from));
    } else {
      asm("kmovd %1, %0" : "=k"(m.k) : "m"(*from));
    }
    return m;
  }
  void store(void* to) const { _mm512_store_si512(to, r); }
};

#define QMITTEN_BY_WIDTH(Result, name, parameters, bytes, words) \
  template <class T>                                             \
  inline Result<T> name parameters {                             \
    if constexpr (sizeof(T) == 1) {                              \
      return {bytes};                                            \
    } else {                                                     \
      return {words};                                            \
    }                                                            \
  }
#define QMITTEN_BINARY(Result, name, bytes, words) \
  QMITTEN_BY_WIDTH(Result, name, (Vec<T> a, Vec<T> b), bytes(a.r, b.r), words(a.r, b.r))

QMITTEN_BINARY(Vec, add, _mm512_adds_epi8, _mm512_adds_epi16)
QMITTEN_BINARY(Vec, sub, _mm512_subs_epi8, _mm512_subs_epi16)
QMITTEN_BINARY(Vec, min, _mm512_min_epi8, _mm512_min_epi16)
QMITTEN_BINARY(Vec, max, _mm512_max_epi8, _mm512_max_epi16)
QMITTEN_BINARY(Vec, min_unsigned, _mm512_min_epu8, _mm512_min_epu16)
QMITTEN_BINARY(Vec, max_unsigned, _mm512_max_epu8, _mm512_max_epu16)
QMITTEN_BINARY(Vec, operator^, _mm512_xor_si512, _mm512_xor_si512)
QMITTEN_BINARY(Vec, operator&, _mm512_and_si512, _mm512_and_si512)
QMITTEN_BINARY(Mask, equal, _mm512_cmpeq_epi8_mask, _mm512_cmpeq_epi16_mask)
QMITTEN_BY_WIDTH(Vec, magnitude, (Vec<T> a), _mm512_abs_epi8(a.r), _mm512_abs_epi16(a.r))
QMITTEN_BY_WIDTH(Mask, negative, (Vec<T> a), _mm512_cmplt_epi8_mask(a.r, __m512i{}),
                 _mm512_cmplt_epi16_mask(a.r, __m512i{}))
QMITTEN_BY_WIDTH(Vec, select, (Mask<T> m, Vec<T> a, Vec<T> b),
                 _mm512_mask_blend_epi8(m.k, b.r, a.r), _mm512_mask_blend_epi16(m.k, b.r, a.r))
QMITTEN_BY_WIDTH(Vec, negate_where, (Mask<T> m, Vec<T> a),
                 _mm512_mask_sub_epi8(a.r, m.k, __m512i{}, a.r),
                 _mm512_mask_sub_epi16(a.r, m.k, __m512i{}, a.r))

#undef QMITTEN_BINARY
#undef QMITTEN_BY_WIDTH

template <class T>
inline LaneBits<T> to_bits(Mask<T> m) {
  return m.k;
}

inline Vec<int16_t> mul_low(Vec<int16_t> a, Vec<int16_t> b) {
  return {_mm512_mullo_epi16(a.r, b.r)};
}

inline Vec<int16_t> mul_high(Vec<int16_t> a, Vec<int16_t> b) {
  return {_mm512_mulhi_epi16(a.r, b.r)};
}

}  // namespace qmitten::QMITTEN_LEVEL
