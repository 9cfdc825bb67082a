// What the kernels that make keys share, in the plane and on the sphere.

#include "least_amd64.h"

// FOUR defines a vector of four equal words.
#define FOUR(name, value) \
	DATA name<>+0(SB)/8, $value  \
	DATA name<>+8(SB)/8, $value  \
	DATA name<>+16(SB)/8, $value \
	DATA name<>+24(SB)/8, $value \
	GLOBL name<>(SB), RODATA|NOPTR, $32

FOUR(magnitude, 0x7fffffffffffffff) // all but the sign
FOUR(boundBits, 0x7ffffffffffffff0) // the bits of a key that hold its bound
FOUR(noKey, 0x7ff0000000000000)
FOUR(maxFloat, 0x7fefffffffffffff)
FOUR(minRoot, 0x23d0000000000000)
FOUR(wrapError, 0x3cd0000000000000)
FOUR(half, 0.5)

// For each box: its number, and the shift that takes its bit to the top of a word.
#define BOX(i) \
	DATA numbers<>+(8*i)(SB)/8, $(i) \
	DATA shifts<>+(8*i)(SB)/8, $(63-i)

BOX(0); BOX(1); BOX(2); BOX(3); BOX(4); BOX(5); BOX(6); BOX(7)
BOX(8); BOX(9); BOX(10); BOX(11); BOX(12); BOX(13); BOX(14); BOX(15)
GLOBL numbers<>(SB), RODATA|NOPTR, $128
GLOBL shifts<>(SB), RODATA|NOPTR, $128

// KEYS turns four bounds into keys, and stores them at offset from DI. Y12 is
// NoKey, and each word of Y13 has the live boxes.
#define KEYS(offset, bounds) \
	VMINPD    maxFloat<>(SB), bounds, bounds       \
	VPAND     boundBits<>(SB), bounds, bounds      \
	VPOR      numbers<>+offset(SB), bounds, bounds \
	VPSLLVQ   shifts<>+offset(SB), Y13, Y11        \
	VBLENDVPD Y11, bounds, Y12, bounds             \
	VMOVDQU   bounds, offset(DI)

// FILL is Keys.fill for the bounds in Y0 to Y3.
#define FILL \
	VMOVUPD noKey<>(SB), Y12 \
	KEYS(0, Y0)              \
	KEYS(32, Y1)             \
	KEYS(64, Y2)             \
	KEYS(96, Y3)             \
	LEAST

// SIDES sets gaps and Y11 to how far the query in Y8 is below and above the four
// boxes at offset in the Sides at DX.
#define SIDES(offset, gaps) \
	VMOVUPD (Sides_Low+offset)(DX), gaps \
	VSUBPD  Y8, gaps, gaps               \
	VSUBPD  (Sides_High+offset)(DX), Y8, Y11

// STRAIGHT follows SIDES on an axis without a period. Y14 is zero, Y9 the weight.
#define STRAIGHT(gaps) \
	VMAXPD Y11, gaps, gaps \
	VMAXPD Y14, gaps, gaps \
	VMULPD Y9, gaps, gaps

// ROUND follows SIDES on an axis with a period, as in Term.Gap. Y12 is the shift
// and Y13 the slack. If that overflowed, the last maximum turns NaN into zero.
#define ROUND(gaps, period, turns) \
	VANDPD   magnitude<>(SB), gaps, Y12 \
	VANDPD   magnitude<>(SB), Y11, Y13  \
	VADDPD   Y12, Y13, Y13              \
	VMULPD   turns, Y13, Y13            \
	VMULPD   period, Y13, Y13           \
	VMULPD   wrapError<>(SB), Y13, Y13  \
	VSUBPD   Y11, gaps, Y12             \
	VMULPD   half<>(SB), Y12, Y12       \
	VMULPD   turns, Y12, Y12            \
	VROUNDPD $8, Y12, Y12               \
	VMULPD   period, Y12, Y12           \
	VSUBPD   Y12, gaps, gaps            \
	VADDPD   Y12, Y11, Y11              \
	VMAXPD   Y11, gaps, gaps            \
	VSUBPD   Y13, gaps, gaps            \
	VMAXPD   Y14, gaps, gaps            \
	VMULPD   Y9, gaps, gaps
