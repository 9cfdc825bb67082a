//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

#define HALF_PERIOD 28
#define HALF        29
#define LIMIT       30

// STRAIGHT is Term.Difference without a period, and ROUND with one.
#define STRAIGHT(x) \
	FABD_D(AT, x, x) \
	FMUL_D(WEIGHT, x, x)

#define ROUND(x) \
	FSUB_D(AT, x, x)            \
	SHIFT(x, 16)                \
	FABD_D(16, x, x)            \
	FMINNM_D(HALF_PERIOD, x, x) \
	FMUL_D(WEIGHT, x, x)

// MEASURE sets V0 to V3 to the totals of the eight points whose first coordinates
// are at points. R1 is the bytes of a column, R2 the norm, and R3 and R4 the terms
// and their number. It overwrites R12 to R15.
#define MEASURE(points) \
	MOVD R3, R12                               \
	MOVD R4, R13                               \
	FILL4(0, V0, V1, V2, V3)                   \
	CBZ  R13, measured                         \
term:                                          \
	TERM(R12, R14, R15)                        \
	MADD R1, points, R14, R14                  \
	VLD1 (R14), [V8.D2, V9.D2, V10.D2, V11.D2] \
	CBZ  R15, straight                         \
	FMUL_D(HALF, PERIOD, HALF_PERIOD)          \
	ROUND(8); ROUND(9); ROUND(10); ROUND(11)   \
	B    combine                               \
straight:                                      \
	STRAIGHT(8); STRAIGHT(9)                   \
	STRAIGHT(10); STRAIGHT(11)                 \
combine:                                       \
	COMBINE(R2)                                \
	SUB  $1, R13                               \
	CBNZ R13, term                             \
measured:

// DROP clears, in word, the bits of those totals in V0 to V3 that are above the
// limit. They are of the eight points from first on.
#define DROP(first, word, scratch) \
	FCMGT_D(LIMIT, 0, 0)           \
	FCMGT_D(LIMIT, 1, 1)           \
	FCMGT_D(LIMIT, 2, 2)           \
	FCMGT_D(LIMIT, 3, 3)           \
	BITS8(V0, V1, V2, V3, scratch) \
	LSL first, scratch             \
	BIC scratch, word

// func totalsVector(columns []float64, n int, norm Norm, terms []Term, limit float64, mask Mask, totals []float64)
//
// It takes eight points at a time, and skips every eight with no bit set.
TEXT ·totalsVector(SB), NOSPLIT, $0-120
	MOVD  columns_base+0(FP), R0
	MOVD  n+24(FP), R1
	MOVD  norm+32(FP), R2
	MOVD  terms_base+40(FP), R3
	MOVD  terms_len+48(FP), R4
	FMOVD limit+64(FP), F30
	MOVD  mask_base+72(FP), R5
	MOVD  mask_len+80(FP), R6
	MOVD  totals_base+96(FP), R7
	LSL   $3, R1 // the bytes of a column
	VDUP  V30.D[0], V30.D2
	BOTH(0x3fe0000000000000, V29)
	LANE_BITS

word:
	MOVD (R5), R8
	MOVD R8, R9 // points still to measure
	CBZ  R9, done

eight:
	NEXT_GROUP(8, R9, R10, R11)
	ADD  R10<<3, R0, R11
	MEASURE(R11)
	ADD  R10<<3, R7, R11
	VST1 [V0.D2, V1.D2, V2.D2, V3.D2], (R11)
	DROP(R10, R8, R11)
	CBNZ R9, eight

done:
	MOVD.P R8, 8(R5)
	ADD    $512, R0
	ADD    $512, R7
	SUB    $1, R6
	CBNZ   R6, word
	RET

// func allTotalsVector(columns []float64, n int, norm Norm, terms []Term, totals []float64)
//
// It is totalsVector without a mask or a limit.
TEXT ·allTotalsVector(SB), NOSPLIT, $0-88
	MOVD columns_base+0(FP), R0
	MOVD n+24(FP), R5
	MOVD norm+32(FP), R2
	MOVD terms_base+40(FP), R3
	MOVD terms_len+48(FP), R4
	MOVD totals_base+64(FP), R7
	LSL  $3, R5, R1
	BOTH(0x3fe0000000000000, V29)

eight:
	MEASURE(R0)
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R7)
	ADD    $64, R0
	SUBS   $8, R5
	BGT    eight
	RET

// func keepVector(totals []float64, limit float64, mask Mask)
TEXT ·keepVector(SB), NOSPLIT, $0-56
	MOVD  totals_base+0(FP), R0
	FMOVD limit+24(FP), F30
	MOVD  mask_base+32(FP), R1
	MOVD  mask_len+40(FP), R2
	VDUP  V30.D[0], V30.D2
	LANE_BITS

word:
	MOVD (R1), R3
	MOVD R3, R4 // points still to test
	CBZ  R4, done

eight:
	NEXT_GROUP(8, R4, R5, R6)
	ADD  R5<<3, R0, R6
	VLD1 (R6), [V0.D2, V1.D2, V2.D2, V3.D2]
	DROP(R5, R3, R6)
	CBNZ R4, eight

done:
	MOVD.P R3, 8(R1)
	ADD    $512, R0
	SUB    $1, R2
	CBNZ   R2, word
	RET

// In cutoffVector, V0 to V7 are the minima of the sixteen groups.
#define START(minima, unused) AND_B(16, 16, minima) // a copy of V16
#define LOWER(minima, totals) FMINNM_D(totals, minima, minima)

// RANK counts, in ranks, the lanes of minima that V16 is below.
#define RANK(minima, ranks) \
	FCMGT_D(16, minima, 17) \
	SUB_D(17, ranks, ranks)

// CHOOSE raises V17 to the lanes of minima whose rank is below V16.
#define CHOOSE(minima, ranks) \
	CMGT_D(ranks, 16, ranks)     \
	AND_B(ranks, minima, minima) \
	FMAX_D(minima, 17, 17)

// func cutoffVector(totals []float64, k int) float64
//
// The k-th least is the largest of those with fewer than k below them, which
// needs no branch on the data.
TEXT ·cutoffVector(SB), NOSPLIT, $128-40
	MOVD totals_base+0(FP), R0
	MOVD totals_len+8(FP), R1
	BOTH(0x7ff0000000000000, V16) // infinity
	EACH(START)

sixteen:
	VLD1.P 64(R0), [V8.D2, V9.D2, V10.D2, V11.D2]
	VLD1.P 64(R0), [V12.D2, V13.D2, V14.D2, V15.D2]
	EACH(LOWER)
	SUBS   $16, R1
	BGT    sixteen

	MOVD k+24(FP), R2
	CMP  $1, R2
	BEQ  least

	MOVD   $minima-128(SP), R0
	MOVD   R0, R1
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R1)
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], 64(R1)
	FILL4(0, V8, V9, V10, V11)
	FILL4(0, V12, V13, V14, V15)

rank:
	VLD1R.P 8(R0), [V16.D2]
	EACH(RANK)
	CMP     R1, R0
	BLO     rank

	VDUP  R2, V16.D2
	VMOVI $0, V17.B16
	EACH(CHOOSE)
	FMAXP_D(17, 17, 17)
	FMOVD F17, ret+32(FP)
	RET

least:
	LEAST
	FMOVD F0, ret+32(FP)
	RET
