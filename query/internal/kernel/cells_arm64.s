//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

#define LOW       0
#define WIDTH     1
#define ENDS      2
#define SIXTEEN   16
#define FIFTEEN   17
#define NARROWEST 18 // side that has cells, 2^-1000
#define WIDEST    19 // 2^1000
#define NUMBERS   20 // of the cells

// func cellsVector(node []Sides, box, n int, ranges []Range, lookups []Lookup)
//
// It is storage.Grid.Cell for both ends of a range at once.
TEXT ·cellsVector(SB), NOSPLIT, $0-88
	MOVD  node_base+0(FP), R0
	MOVD  box+24(FP), R1
	ADD   R1<<3, R0
	MOVD  n+32(FP), R1
	MOVD  ranges_base+40(FP), R2
	MOVD  ranges_len+48(FP), R3
	MOVD  lookups_base+64(FP), R4
	MOVD  $Sides__size, R5
	BOTH(0x4030000000000000, V16)
	BOTH(0x402e000000000000, V17)
	BOTH(0x0170000000000000, V18)
	BOTH(0x7e70000000000000, V19)
	VMOVQ $0x0706050403020100, $0x0f0e0d0c0b0a0908, V20
	CBZ   R3, done

axis:
	MOVD.P Range_Min(R2), R6 // the axis
	VLD1.P 16(R2), [V2.D2]
	MADD   R5, R0, R6, R7
	VLD1R  (R7), [V0.D2]
	ADD    $Sides_High, R7
	VLD1R  (R7), [V1.D2]
	FSUB_D(LOW, WIDTH, WIDTH)
	FSUB_D(LOW, ENDS, ENDS)
	FDIV_D(WIDTH, SIXTEEN, 3)
	FMUL_D(3, ENDS, ENDS)
	FCMGE_D(NARROWEST, WIDTH, 3)
	FCMGE_D(WIDTH, WIDEST, 4)
	AND_B(3, ENDS, ENDS)
	AND_B(4, ENDS, ENDS)
	FMIN_D(FIFTEEN, ENDS, ENDS)
	FCVTZU_D(ENDS, ENDS) // which makes negative numbers 0

	VDUP V2.B[0], V3.B16 // from
	VDUP V2.B[8], V4.B16 // to
	CMGT_B(NUMBERS, 3, 3)
	CMGT_B(4, NUMBERS, 4)
	VORR V3.B16, V4.B16, V3.B16
	VST1 [V3.B16], (R4)

	// Lookup.Locate
	UBFIZ $2, R6, $1, R7
	LSR   $1, R6
	MUL   R1, R6
	STP   (R7, R6), Lookup_Shift(R4)
	ADD   $Lookup__size, R4
	SUBS  $1, R3
	BNE   axis

done:
	RET
