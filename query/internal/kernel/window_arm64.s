//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// The registers that hold a range.
#define MIN 28
#define MAX 29

// KEEP clears the lanes of passed, except where above >= Min and below <= Max.
#define KEEP(above, below, passed) \
	FCMGE_D(MIN, above, 26) \
	FCMGE_D(below, MAX, 27) \
	AND_B(26, 27, 26)       \
	AND_B(26, passed, passed)

// BOXES tests the two boxes whose sides are in low and high.
#define BOXES(low, high, meets, within) \
	KEEP(high, low, meets) \
	KEEP(low, high, within)

// func boxesVector(node []Sides, ranges []Range) (meets, within uint32)
//
// V0 to V7 have a lane for each box that meets the window so far, and V8 to V15
// for each that is within it.
TEXT ·boxesVector(SB), NOSPLIT, $0-56
	MOVD node_base+0(FP), R0
	MOVD ranges_base+24(FP), R1
	MOVD ranges_len+32(FP), R2
	MOVD $Sides__size, R3
	FILL4(255, V0, V1, V2, V3)
	FILL4(255, V4, V5, V6, V7)
	FILL4(255, V8, V9, V10, V11)
	FILL4(255, V12, V13, V14, V15)
	CBZ  R2, done

axis:
	MOVD.P  Range_Min(R1), R4 // the axis; R1 moves on to Min
	VLD2R.P 16(R1), [V28.D2, V29.D2]
	MADD    R3, R0, R4, R4    // the lows
	ADD     $Sides_High, R4, R5
	VLD1.P  64(R4), [V16.D2, V17.D2, V18.D2, V19.D2]
	VLD1.P  64(R5), [V20.D2, V21.D2, V22.D2, V23.D2]
	BOXES(16, 20, 0, 8)
	BOXES(17, 21, 1, 9)
	BOXES(18, 22, 2, 10)
	BOXES(19, 23, 3, 11)
	VLD1    (R4), [V16.D2, V17.D2, V18.D2, V19.D2]
	VLD1    (R5), [V20.D2, V21.D2, V22.D2, V23.D2]
	BOXES(16, 20, 4, 12)
	BOXES(17, 21, 5, 13)
	BOXES(18, 22, 6, 14)
	BOXES(19, 23, 7, 15)
	SUB     $1, R2
	CBNZ    R2, axis

done:
	LANE_BITS
	BITS8(V0, V1, V2, V3, R0)
	BITS8(V4, V5, V6, V7, R1)
	BITS8(V8, V9, V10, V11, R2)
	BITS8(V12, V13, V14, V15, R3)
	ORR  R1<<8, R0
	ORR  R3<<8, R2
	AND  R0, R2
	MOVW R0, meets+48(FP)
	MOVW R2, within+52(FP)
	RET

// func pointsVector(columns []float64, n int, ranges []Range, mask Mask)
//
// It tests eight points at a time, and skips every eight with no bit set.
TEXT ·pointsVector(SB), NOSPLIT, $0-80
	MOVD columns_base+0(FP), R0
	MOVD n+24(FP), R1
	MOVD ranges_base+32(FP), R2
	MOVD ranges_len+40(FP), R3
	MOVD mask_base+56(FP), R4
	MOVD mask_len+64(FP), R5
	LSL  $3, R1 // the bytes of a column
	LANE_BITS
	CBZ  R3, return

word:
	MOVD (R4), R6
	MOVD R6, R7 // points still to test
	MOVD ZR, R8 // points inside
	CBZ  R7, done

eight:
	NEXT_GROUP(8, R7, R9, R10)
	ADD  R9<<3, R0, R10
	MOVD R2, R11
	MOVD R3, R12
	FILL4(255, V0, V1, V2, V3)

axis:
	MOVD.P  Range_Min(R11), R13
	VLD2R.P 16(R11), [V28.D2, V29.D2]
	MADD    R1, R10, R13, R13
	VLD1    (R13), [V16.D2, V17.D2, V18.D2, V19.D2]
	KEEP(16, 16, 0)
	KEEP(17, 17, 1)
	KEEP(18, 18, 2)
	KEEP(19, 19, 3)
	SUB     $1, R12
	CBNZ    R12, axis

	BITS8(V0, V1, V2, V3, R13)
	LSL  R9, R13
	ORR  R13, R8
	CBNZ R7, eight

done:
	AND    R6, R8
	MOVD.P R8, 8(R4)
	ADD    $512, R0
	SUB    $1, R5
	CBNZ   R5, word

return:
	RET
