// RUN: %remarks -O1 -mavx512f -mavx512vl -Rpass-analysis=palloc %s | FileCheck %s
#include <immintrin.h>

// CHECK: checks in mask_load: 1 remain
__m256i mask_load(const int *p, __m256i mask) { return _mm256_maskload_epi32(p, mask); }
// CHECK: checks in mask_store: 1 remain
void mask_store(double *p, __m256i mask, __m256d v) { _mm256_maskstore_pd(p, mask, v); }
// CHECK: checks in mask_move: 1 remain
void mask_move(char *p, __m128i mask, __m128i v) { _mm_maskmoveu_si128(v, mask, p); }
// CHECK: checks in unaligned: 1 remain
__m128i unaligned(const __m128i *p) { return _mm_lddqu_si128(p); }
// CHECK: checks in gather: 8 remain
__m256i gather(const int *p, __m256i index) { return _mm256_i32gather_epi32(p, index, 4); }
// CHECK: checks in gather_two_lanes: 2 remain
__m128i gather_two_lanes(const int *p, __m128i index) { return _mm_i64gather_epi32(p, index, 4); }
// CHECK: checks in wide_gather: 16 remain
__m512i wide_gather(const int *p, __m512i index) { return _mm512_i32gather_epi32(index, p, 4); }
// CHECK: checks in scatter: 8 remain
void scatter(long *p, __m512i index, __m512i v) { _mm512_i64scatter_epi64(p, index, v, 8); }
// CHECK: checks in narrow: 1 remain
void narrow(char *p, __mmask8 mask, __m256i v) { _mm256_mask_cvtepi64_storeu_epi8(p, mask, v); }
