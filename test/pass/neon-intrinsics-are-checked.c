// RUN: %clang --target=aarch64-linux-gnu -ffreestanding -fpass-plugin=%plugin -O1 -c -o /dev/null \
// RUN:   -Rpass-missed=palloc %s 2>&1 | FileCheck %s
// LINT-FLAGS: --target=aarch64-linux-gnu -ffreestanding
#include <arm_neon.h>

// CHECK: check of a read of size 48 remains
uint8x16_t three_vectors(const uint8_t *p) { return vld3q_u8(p).val[2]; }
// CHECK: check of a read of size 32 remains
uint8x16_t two_in_a_row(const uint8_t *p) { return vld1q_u8_x2(p).val[1]; }
// CHECK: check of a write of size 8 remains
void one_lane_of_two(uint32_t *p, uint32x4x2_t v) { vst2q_lane_u32(p, v, 1); }
