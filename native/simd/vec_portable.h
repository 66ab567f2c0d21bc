// Vec<T> in two AVX2 registers, or in four of SSE2 or NEON. See vec.h.
//
// The compiler's vector extensions cover most operations; `part` holds the rest.
#pragma once

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#else
#error "qmitten runs on x86-64 and 64-bit ARM processors."
#endif

#include <cstdint>
#include <type_traits>

namespace qmitten::QMITTEN_LEVEL {

template <class T>
using LaneBits = std::conditional_t<sizeof(T) == 1, uint64_t, uint32_t>;

namespace part {

#if defined(__AVX2__)
constexpr int kBytes = 32;
#else
constexpr int kBytes = 16;
#endif
constexpr int kCount = 64 / kBytes;

using I8 = int8_t __attribute__((vector_size(kBytes)));
using U8 = uint8_t __attribute__((vector_size(kBytes)));
using I16 = int16_t __attribute__((vector_size(kBytes)));
using U16 = uint16_t __attribute__((vector_size(kBytes)));
using U32 = uint32_t __attribute__((vector_size(kBytes)));
using U64 = uint64_t __attribute__((vector_size(kBytes)));

inline U8 as_unsigned(I8 a) { return U8(a); }
inline U16 as_unsigned(I16 a) { return U16(a); }

constexpr uint64_t kBitOfEachByte = 0x8040201008040201ULL;

#if defined(__AVX2__)
inline I8 add(I8 a, I8 b) { return I8(_mm256_adds_epi8(__m256i(a), __m256i(b))); }
inline I8 sub(I8 a, I8 b) { return I8(_mm256_subs_epi8(__m256i(a), __m256i(b))); }
inline I16 add(I16 a, I16 b) { return I16(_mm256_adds_epi16(__m256i(a), __m256i(b))); }
inline I16 sub(I16 a, I16 b) { return I16(_mm256_subs_epi16(__m256i(a), __m256i(b))); }
inline I16 mul_high(I16 a, I16 b) { return I16(_mm256_mulhi_epi16(__m256i(a), __m256i(b))); }
inline I8 magnitude(I8 a) { return I8(_mm256_abs_epi8(__m256i(a))); }
inline I16 magnitude(I16 a) { return I16(_mm256_abs_epi16(__m256i(a))); }
inline uint32_t to_bits(I8 m) { return static_cast<uint32_t>(_mm256_movemask_epi8(__m256i(m))); }
inline I8 narrow(I16 a, I16 b) {
  return I8(_mm256_permute4x64_epi64(_mm256_packs_epi16(__m256i(a), __m256i(b)), 0xd8));
}
inline U8 spread_bytes(uint32_t bits) {
  const U64 source{0, 0x0101010101010101ULL, 0x0202020202020202ULL, 0x0303030303030303ULL};
  return U8(_mm256_shuffle_epi8(__m256i(U32{} + bits), __m256i(source)));
}
constexpr U16 kBitOfEachWord{1,   2,   4,    8,    16,   32,   64,    128,
                             256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
#else
#if defined(__x86_64__)
inline I8 add(I8 a, I8 b) { return I8(_mm_adds_epi8(__m128i(a), __m128i(b))); }
inline I8 sub(I8 a, I8 b) { return I8(_mm_subs_epi8(__m128i(a), __m128i(b))); }
inline I16 add(I16 a, I16 b) { return I16(_mm_adds_epi16(__m128i(a), __m128i(b))); }
inline I16 sub(I16 a, I16 b) { return I16(_mm_subs_epi16(__m128i(a), __m128i(b))); }
inline I16 mul_high(I16 a, I16 b) { return I16(_mm_mulhi_epi16(__m128i(a), __m128i(b))); }
inline I8 magnitude(I8 a) { return I8(_mm_min_epu8(__m128i(a), __m128i(-U8(a)))); }
inline I16 magnitude(I16 a) { return I16(_mm_max_epi16(__m128i(a), __m128i(-U16(a)))); }
inline uint32_t to_bits(I8 m) { return static_cast<uint32_t>(_mm_movemask_epi8(__m128i(m))); }
inline I8 narrow(I16 a, I16 b) { return I8(_mm_packs_epi16(__m128i(a), __m128i(b))); }
#else
inline I8 add(I8 a, I8 b) { return I8(vqaddq_s8(int8x16_t(a), int8x16_t(b))); }
inline I8 sub(I8 a, I8 b) { return I8(vqsubq_s8(int8x16_t(a), int8x16_t(b))); }
inline I16 add(I16 a, I16 b) { return I16(vqaddq_s16(int16x8_t(a), int16x8_t(b))); }
inline I16 sub(I16 a, I16 b) { return I16(vqsubq_s16(int16x8_t(a), int16x8_t(b))); }
inline I16 mul_high(I16 a, I16 b) {
  const int32x4_t low = vmull_s16(vget_low_s16(int16x8_t(a)), vget_low_s16(int16x8_t(b)));
  const int32x4_t high = vmull_high_s16(int16x8_t(a), int16x8_t(b));
  return I16(vuzp2q_s16(vreinterpretq_s16_s32(low), vreinterpretq_s16_s32(high)));
}
inline I8 magnitude(I8 a) { return I8(vabsq_s8(int8x16_t(a))); }
inline I16 magnitude(I16 a) { return I16(vabsq_s16(int16x8_t(a))); }
inline uint32_t to_bits(I8 m) {
  const auto bits = uint8x16_t(U64(m) & kBitOfEachByte);
  return vaddv_u8(vget_low_u8(bits)) | uint32_t{vaddv_u8(vget_high_u8(bits))} << 8;
}
inline I8 narrow(I16 a, I16 b) { return I8(vuzp1q_s8(int8x16_t(a), int8x16_t(b))); }
#endif
inline U8 spread_bytes(uint32_t bits) {
  constexpr uint64_t kEachByte = 0x0101010101010101ULL;
  return U8(U64{(bits & 255) * kEachByte, (bits >> 8 & 255) * kEachByte});
}
constexpr U16 kBitOfEachWord{1, 2, 4, 8, 16, 32, 64, 128};
#endif

}  // namespace part

#define QMITTEN_EACH_PART(Result, expression)                      \
  Result out;                                                      \
  _Pragma("GCC unroll 4") for (int i = 0; i < part::kCount; ++i) { \
    out.r[i] = typename Result::Part(expression);                  \
  }                                                                \
  return out

template <class T>
struct Vec {
  using Part = std::conditional_t<sizeof(T) == 1, part::I8, part::I16>;
  Part r[part::kCount];

  static Vec splat(T x) { QMITTEN_EACH_PART(Vec, Part{} + x); }
  static Vec repeat(uint32_t pattern) { QMITTEN_EACH_PART(Vec, part::U32{} + pattern); }
  static Vec load(const void* from) { QMITTEN_EACH_PART(Vec, static_cast<const Stored*>(from)[i]); }
  static Vec mask(LaneBits<T> bits) {
    if constexpr (sizeof(T) == 1) {
      const auto bit = part::U8(part::U64{} + part::kBitOfEachByte);
      QMITTEN_EACH_PART(Vec, (part::spread_bytes(uint32_t(bits >> i * part::kBytes)) & bit) == bit);
    } else {
      const part::U16 bit = part::kBitOfEachWord;
      QMITTEN_EACH_PART(Vec, (bit & uint16_t(bits >> i * part::kBytes / 2)) == bit);
    }
  }
  static Vec load_mask(const LaneBits<T>* from) { return mask(*from); }
  void store(void* to) const {
    for (int i = 0; i < part::kCount; ++i) static_cast<Stored*>(to)[i] = Stored(r[i]);
  }

 private:
  using Stored = int8_t __attribute__((vector_size(part::kBytes), may_alias));
};

// All ones in the lanes that are set.
template <class T>
using Mask = Vec<T>;

#define QMITTEN_BINARY(name, expression)   \
  template <class T>                       \
  inline Vec<T> name(Vec<T> a, Vec<T> b) { \
    QMITTEN_EACH_PART(Vec<T>, expression); \
  }

namespace part {
template <class P>
inline P least(P a, P b) {
  return a < b ? a : b;
}
template <class P>
inline P greatest(P a, P b) {
  return a > b ? a : b;
}
}  // namespace part

QMITTEN_BINARY(add, part::add(a.r[i], b.r[i]))
QMITTEN_BINARY(sub, part::sub(a.r[i], b.r[i]))
QMITTEN_BINARY(min, part::least(a.r[i], b.r[i]))
QMITTEN_BINARY(max, part::greatest(a.r[i], b.r[i]))
QMITTEN_BINARY(min_unsigned, part::least(part::as_unsigned(a.r[i]), part::as_unsigned(b.r[i])))
QMITTEN_BINARY(max_unsigned, part::greatest(part::as_unsigned(a.r[i]), part::as_unsigned(b.r[i])))
QMITTEN_BINARY(operator^, a.r[i] ^ b.r[i])
QMITTEN_BINARY(operator&, a.r[i] & b.r[i])
QMITTEN_BINARY(equal, a.r[i] == b.r[i])
QMITTEN_BINARY(negate_where, part::as_unsigned(b.r[i] ^ a.r[i]) - part::as_unsigned(a.r[i]))
QMITTEN_BINARY(mul_low, part::as_unsigned(a.r[i]) * part::as_unsigned(b.r[i]))
QMITTEN_BINARY(mul_high, part::mul_high(a.r[i], b.r[i]))

template <class T>
inline Vec<T> magnitude(Vec<T> a) {
  QMITTEN_EACH_PART(Vec<T>, part::magnitude(a.r[i]));
}

template <class T>
inline Mask<T> negative(Vec<T> a) {
  QMITTEN_EACH_PART(Vec<T>, a.r[i] < 0);
}

template <class T>
inline Vec<T> select(Mask<T> m, Vec<T> a, Vec<T> b) {
  QMITTEN_EACH_PART(Vec<T>, b.r[i] ^ ((a.r[i] ^ b.r[i]) & m.r[i]));
}

template <class T>
inline LaneBits<T> to_bits(Mask<T> m) {
  LaneBits<T> bits = 0;
  if constexpr (sizeof(T) == 1) {
    for (int i = 0; i < part::kCount; ++i) {
      bits |= LaneBits<T>{part::to_bits(m.r[i])} << i * part::kBytes;
    }
  } else {
    for (int i = 0; i < part::kCount; i += 2) {
      bits |= part::to_bits(part::narrow(m.r[i], m.r[i + 1])) << i * part::kBytes / 2;
    }
  }
  return bits;
}

#undef QMITTEN_BINARY
#undef QMITTEN_EACH_PART

}  // namespace qmitten::QMITTEN_LEVEL
