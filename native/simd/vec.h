// Vec<T>: 64 bytes of int8_t or int16_t lanes, whatever the width of the processor's registers.
//
// Every level computes exactly the same integers, so results never depend on the processor.
// Include this from *.simd.cc files only. Those must instantiate no template and call no inline
// function from outside their level's namespace: the linker keeps a single copy of each, and
// might keep the one that uses instructions which the processor lacks.
//
// Both implementations give, lane by lane:
//   add, sub        saturating          min, max, min_unsigned, max_unsigned, ^, &
//   magnitude       |a|, as unsigned    equal, negative -> Mask
//   select(m, a, b) m ? a : b           negate_where(m, a)
//   to_bits, Vec::mask                  Mask <-> an integer with one bit for each lane
//   mul_low, mul_high                   int16_t only: the halves of the 32-bit product
#pragma once

#if defined(__AVX512BW__)
#include "simd/vec_avx512.h"
#else
#include "simd/vec_portable.h"
#endif
