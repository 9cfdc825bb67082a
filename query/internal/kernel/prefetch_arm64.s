//go:build !purego

#include "textflag.h"
#include "neon_arm64.h"

// func Prefetch(b []byte)
TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVD b_base+0(FP), R0
	MOVD b_len+8(FP), R1
	ADD  R0, R1
	AND  $-64, R0
	B    more

line:
	PRFM (R0), PLDL1KEEP
	ADD  $64, R0

more:
	CMP R1, R0
	BLO line
	RET

// func PrefetchPoints(leaf []byte, n int, mask Mask)
//
// Like the scans it takes eight points at a time, which may span two lines.
TEXT ·PrefetchPoints(SB), NOSPLIT, $0-56
	MOVD leaf_base+0(FP), R0
	MOVD leaf_len+8(FP), R1
	CBZ  R1, return
	ADD  R0, R1
	MOVD n+24(FP), R2
	MOVD mask_base+32(FP), R3
	MOVD mask_len+40(FP), R4

word:
	MOVD.P 8(R3), R5
	CBZ    R5, done

eight:
	NEXT_GROUP(8, R5, R6, R7)
	ADD R6<<3, R0, R6

column:
	PRFM (R6), PLDL1KEEP
	PRFM 56(R6), PLDL1KEEP
	ADD  R2<<3, R6
	CMP  R1, R6
	BLO  column
	CBNZ R5, eight

done:
	ADD  $512, R0
	SUB  $1, R4
	CBNZ R4, word

return:
	RET
