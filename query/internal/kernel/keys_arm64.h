// What the kernels that make keys share, in the plane and on the sphere.

#include "neon_arm64.h"

// START sets these registers. V16 and V17 are scratch.
#define ZERO       28
#define HALF       29
#define WRAP_ERROR 30
#define START \
	VMOVI $0, V28.B16             \
	BOTH(0x3fe0000000000000, V29) \
	BOTH(0x3cd0000000000000, V30)

// STRAIGHT is Term.Gap without a period, and ROUND with one. Both leave the gap in
// low. In ROUND, V16 is the shift and V17 the slack. If that overflowed, the last
// maximum turns NaN into zero.
#define STRAIGHT(low, high) \
	FSUB_D(AT, low, low)   \
	FSUB_D(high, AT, high) \
	FMAX_D(high, low, low) \
	FMAX_D(ZERO, low, low) \
	FMUL_D(WEIGHT, low, low)

#define ROUND(low, high) \
	FSUB_D(AT, low, low)       \
	FSUB_D(high, AT, high)     \
	FABS_D(low, 16)            \
	FABS_D(high, 17)           \
	FADD_D(16, 17, 17)         \
	FMUL_D(TURNS, 17, 17)      \
	FMUL_D(PERIOD, 17, 17)     \
	FMUL_D(WRAP_ERROR, 17, 17) \
	FSUB_D(high, low, 16)      \
	FMUL_D(HALF, 16, 16)       \
	SHIFT(16, 16)              \
	FSUB_D(16, low, low)       \
	FADD_D(16, high, high)     \
	FMAX_D(high, low, low)     \
	FSUB_D(17, low, low)       \
	FMAXNM_D(ZERO, low, low)   \
	FMUL_D(WEIGHT, low, low)

// LOAD16 loads the sixteen keys or bounds at r into V0 to V7. It overwrites R15.
#define LOAD16(r) \
	ADD  $64, r, R15                       \
	VLD1 (r), [V0.D2, V1.D2, V2.D2, V3.D2] \
	VLD1 (R15), [V4.D2, V5.D2, V6.D2, V7.D2]

// The registers of FILL.
#define MAX_FLOAT 18
#define LOW_BITS  19 // those of a key that hold the number of its box
#define NUMBERS   20 // of the next two boxes
#define PAIR      21 // the step to the two after those
#define LIVE      22 // a bit for each live box, from the top down
#define NO_KEY    23

#define KEY(bounds, dead) \
	FMINNM_D(MAX_FLOAT, bounds, bounds) \
	BIT_B(LOW_BITS, NUMBERS, bounds)    \
	USHL_D(NUMBERS, LIVE, dead)         \
	CMGE_D(ZERO, dead, dead)            \
	BIT_B(dead, NO_KEY, bounds)         \
	ADD_D(PAIR, NUMBERS, NUMBERS)

// FILL is Keys.fill, for bounds that are stored in place of the keys. It leaves the
// least key in F0.
#define FILL(keys, live) \
	BOTH(0x7fefffffffffffff, V18)             \
	BOTH(15, V19)                             \
	VMOVQ $0, $1, V20                         \
	BOTH(2, V21)                              \
	RBIT live, live                           \
	VDUP live, V22.D2                         \
	BOTH(const_NoKey, V23)                    \
	LOAD16(keys)                              \
	EACH(KEY)                                 \
	VST1 [V0.D2, V1.D2, V2.D2, V3.D2], (keys) \
	VST1 [V4.D2, V5.D2, V6.D2, V7.D2], (R15)  \
	LEAST
