//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "keys_arm64.h"

// Keys are compared as floats, which sort as their bits do.

// ABOVE puts NoKey in place of the keys that are at most V16.
#define ABOVE(keys, passed) \
	FCMGE_D(keys, 16, passed) \
	BIT_B(passed, NO_KEY, keys)

// func afterVector(keys *Keys, key uint64) uint64
TEXT ·afterVector(SB), NOSPLIT, $0-24
	MOVD  keys+0(FP), R0
	MOVD  key+8(FP), R1
	VDUP  R1, V16.D2
	BOTH(const_NoKey, V23)
	LOAD16(R0)
	EACH(ABOVE)
	LEAST
	FMOVD F0, ret+16(FP)
	RET

#define UP_TO(keys, passed) FCMGE_D(keys, 16, passed)

// func upToVector(keys *Keys, key uint64) uint32
TEXT ·upToVector(SB), NOSPLIT, $0-20
	MOVD keys+0(FP), R0
	MOVD key+8(FP), R1
	VDUP R1, V16.D2
	LOAD16(R0)
	EACH(UP_TO)
	LANE_BITS
	BITS8(V8, V9, V10, V11, R0)
	BITS8(V12, V13, V14, V15, R1)
	ORR  R1<<8, R0
	MOVW R0, ret+16(FP)
	RET

// EXCEEDING counts, in ranks, the lanes of keys that are above V16.
#define EXCEEDING(keys, ranks) \
	CMGT_D(16, keys, 17) \
	SUB_D(17, ranks, ranks)

// func rankVector(keys, ranks *[32]int64, n int)
//
// It holds sixteen keys at a time, and passes all n by them.
TEXT ·rankVector(SB), NOSPLIT, $0-24
	MOVD keys+0(FP), R0
	MOVD ranks+8(FP), R1
	MOVD n+16(FP), R2
	ADD  R2<<3, R0, R3 // the end of the keys
	MOVD R0, R4

sixteen:
	VLD1.P 64(R4), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1.P 64(R4), [V4.D2, V5.D2, V6.D2, V7.D2]
	FILL4(0, V8, V9, V10, V11)
	FILL4(0, V12, V13, V14, V15)
	MOVD   R0, R5

other:
	VLD1R.P 8(R5), [V16.D2]
	EACH(EXCEEDING)
	CMP     R3, R5
	BLO     other

	VST1.P [V8.D2, V9.D2, V10.D2, V11.D2], 64(R1)
	VST1.P [V12.D2, V13.D2, V14.D2, V15.D2], 64(R1)
	CMP    R3, R4
	BLO    sixteen
	RET

// ROOT turns a total of squares into a bound. V8 is math.MaxFloat64 and V9 minRoot.
#define ROOT(total) \
	FMIN_D(8, total, total) \
	FSQRT_D(total, total)   \
	FSUB_D(9, total, total)

// func gapsVector(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys) uint64
//
// It takes eight boxes at a time, with their totals in V0 to V3 and their widest
// gaps in V4 to V7.
TEXT ·gapsVector(SB), NOSPLIT, $0-80
	MOVD node_base+0(FP), R0
	MOVD norm+24(FP), R1
	MOVD $Sides__size, R2
	MOVD keys+64(FP), R3
	ADD  $(8*const_Fanout), R3, R4 // the end of the keys
	START

eight:
	MOVD terms_base+32(FP), R5
	MOVD terms_len+40(FP), R6
	FILL4(0, V0, V1, V2, V3)
	FILL4(0, V4, V5, V6, V7)
	CBZ  R6, measured

term:
	TERM(R5, R7, R8)
	MADD R2, R0, R7, R7
	VLD1 (R7), [V8.D2, V9.D2, V10.D2, V11.D2]
	ADD  $Sides_High, R7
	VLD1 (R7), [V12.D2, V13.D2, V14.D2, V15.D2]
	CBNZ R8, round
	STRAIGHT(8, 12)
	STRAIGHT(9, 13)
	STRAIGHT(10, 14)
	STRAIGHT(11, 15)

combine:
	FMAX_D(8, 4, 4)
	FMAX_D(9, 5, 5)
	FMAX_D(10, 6, 6)
	FMAX_D(11, 7, 7)
	COMBINE(R1)
	SUB  $1, R6
	CBNZ R6, term

measured:
	CMP $const_Squares, R1
	BNE store
	BOTH(0x7fefffffffffffff, V8)
	BOTH(0x23d0000000000000, V9)
	ROOT(0)
	ROOT(1)
	ROOT(2)
	ROOT(3)
	FMAX_D(4, 0, 0)
	FMAX_D(5, 1, 1)
	FMAX_D(6, 2, 2)
	FMAX_D(7, 3, 3)

store:
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], 64(R3)
	ADD    $64, R0
	CMP    R4, R3
	BLO    eight

	MOVD  keys+64(FP), R0
	MOVWU live+56(FP), R1
	FILL(R0, R1)
	FMOVD F0, ret+72(FP)
	RET

round:
	ROUND(8, 12)
	ROUND(9, 13)
	ROUND(10, 14)
	ROUND(11, 15)
	B combine
