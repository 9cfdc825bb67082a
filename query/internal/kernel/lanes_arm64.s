//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// Eight keys take two registers, and eight totals four.

// TOTALS sets V0 to V3 to the totals to one box or point, for the Packet at R0.
// DIFFERENCES turns the queries in V4 to V7 into their differences on the axis at R7.
// That is stride bytes for each axis from base.
#define TOTALS(DIFFERENCES, base, stride) \
	MOVD   Packet_Terms(R0), R5                  \
	MOVD   (Packet_Terms+8)(R0), R6              \
	FILL4(0, V0, V1, V2, V3)                     \
term:                                            \
	VLD1.P 64(R5), [V4.D2, V5.D2, V6.D2, V7.D2]  \
	MOVD.P 8(R5), R7                             \
	VLD1R.P 8(R5), [V10.D2]                      \
	MADD   stride, base, R7, R7                  \
	DIFFERENCES                                  \
	MOVD   Packet_Norm(R0), R7                   \
	CMP    $const_Sum, R7                        \
	BEQ    sum                                   \
	BGT    largest                               \
	FOUR(SQUARE)                                 \
sum:                                             \
	FOUR(SUM)                                    \
largest:                                         \
	FOUR(LARGEST)                                \
combined:                                        \
	SUB    $1, R6                                \
	CBNZ   R6, term

// FOUR takes the differences into the totals. V10 has their weight.
#define FOUR(TAKE) TAKE(4, 0); TAKE(5, 1); TAKE(6, 2); TAKE(7, 3); B combined

#define SQUARE(d, total)  FMUL_D(10, d, d); FMLA_D(d, d, total)
#define SUM(d, total)     FMUL_D(10, d, d); FABS_D(d, d); FADD_D(d, total, total)
#define LARGEST(d, total) FMUL_D(10, d, d); FABS_D(d, d); FMAX_D(d, total, total)

// KEYS turns those totals into keys in V0 and V1. V30 has the bits that come from the
// totals.
#define KEYS(number) \
	VUZP2 V1.S4, V0.S4, V0.S4     \
	VUZP2 V3.S4, V2.S4, V1.S4     \
	VDUP  number, V2.S4           \
	VAND  V30.B16, V0.B16, V0.B16 \
	VAND  V30.B16, V1.B16, V1.B16 \
	VORR  V2.B16, V0.B16, V0.B16  \
	VORR  V2.B16, V1.B16, V1.B16

#define EVERY(value, v) \
	MOVD $value, R7 \
	VDUP R7, v.S4

#define CLAMP(x) \
	FMAX_D(8, x, 11)  \
	FMIN_D(9, 11, 11) \
	FSUB_D(x, 11, x)

#define TO_BOX \
	VLD1R (R7), [V8.D2]    \
	ADD   $Sides_High, R7  \
	VLD1R (R7), [V9.D2]    \
	CLAMP(4); CLAMP(5); CLAMP(6); CLAMP(7)

// func laneBoxesVector(p *Packet, node []Sides, live uint32, gaps *LaneGaps)
TEXT ·laneBoxesVector(SB), NOSPLIT, $0-48
	MOVD  p+0(FP), R0
	MOVD  node_base+8(FP), R1
	MOVWU live+32(FP), R2
	MOVD  gaps+40(FP), R3
	MOVD  $Sides__size, R4
	MOVD  $0, R8
	EVERY(0x7ffffff0, V30)
	EVERY(0x7fffffff, V31)

box:
	VMOV V31.B16, V0.B16
	VMOV V31.B16, V1.B16
	TBZ  $0, R2, store
	TOTALS(TO_BOX, R1, R4)
	KEYS(R8)

store:
	VST1.P [V0.S4, V1.S4], 32(R3)
	LSR    $1, R2
	ADD    $8, R1
	ADD    $1, R8
	CMP    $const_Fanout, R8
	BLT    box
	RET

// WANTED lowers V6 to those of four keys that are not above the last that are wanted.
#define WANTED(keys, v, last) \
	CMGT_S(last, keys, 7)      \
	VORR V7.B16, v.B16, V7.B16 \
	UMIN_S(7, 6, 6)

// func laneNextVector(p *Packet, gaps *LaneGaps) int
TEXT ·laneNextVector(SB), NOSPLIT, $0-24
	MOVD  p+0(FP), R0
	MOVD  gaps+8(FP), R1
	VLD1  (R0), [V4.S4, V5.S4] // Last
	VMOVI $255, V6.B16
	MOVD  R1, R2
	MOVD  $const_Fanout, R3

two:
	VLD1.P 64(R2), [V0.S4, V1.S4, V2.S4, V3.S4]
	WANTED(0, V0, 4); WANTED(1, V1, 5)
	WANTED(2, V2, 4); WANTED(3, V3, 5)
	SUB    $2, R3
	CBNZ   R3, two

	UMINV_S(6, 6)
	VMOV V6.S[0], R2
	SXTW R2, R2
	TBNZ $63, R2, done
	AND  $15, R2
	ADD  R2<<5, R1
	EVERY(0x7fffffff, V0)
	VMOV V0.B16, V1.B16
	VST1 [V0.S4, V1.S4], (R1)

done:
	MOVD R2, ret+16(FP)
	RET

#define TO_POINT \
	VLD1R (R7), [V8.D2]                \
	FSUB_D(8, 4, 4); FSUB_D(8, 5, 5)   \
	FSUB_D(8, 6, 6); FSUB_D(8, 7, 7)

// LOWER sets last to the least of itself and what lies beyond key, but not below V3.
// V2 has the bits of a key's number, and V4 is one more.
#define LOWER(key, v, last) \
	VORR V2.B16, v.B16, v.B16 \
	VADD V4.S4, v.S4, v.S4    \
	SMAX_S(3, key, key)       \
	SMIN_S(key, last, last)

// func laneScanVector(p *Packet, columns []float64, n int, live uint32, tag int)
TEXT ·laneScanVector(SB), NOSPLIT, $0-56
	MOVD  p+0(FP), R0
	MOVD  columns_base+8(FP), R1
	MOVD  n+32(FP), R4
	MOVWU live+40(FP), R2
	MOVD  tag+48(FP), R8
	LSL   $3, R4
	VLD1  (R0), [V28.S4, V29.S4] // Last
	EVERY((0x80000000-const_Tags), V30)

point:
	TBZ $0, R2, next
	TOTALS(TO_POINT, R1, R4)
	KEYS(R8)
	CMGT_S(28, 0, 2)
	CMGT_S(29, 1, 3)
	AND_B(3, 2, 2)
	UMINV_S(2, 2)
	VMOV V2.S[0], R7
	CBNZ R7, next // no lane wants it
	MOVD Packet_Best(R0), R5
	MOVD (Packet_Best+8)(R0), R6

slot:
	VLD1   (R5), [V2.S4, V3.S4]
	SMIN_S(0, 2, 4); SMIN_S(1, 3, 5)
	SMAX_S(0, 2, 0); SMAX_S(1, 3, 1)
	VST1.P [V4.S4, V5.S4], 32(R5)
	SUB    $1, R6
	CBNZ   R6, slot

next:
	ADD  $8, R1
	ADD  $1, R8
	LSR  $1, R2
	CBNZ R2, point

	MOVD Packet_Best(R0), R5
	MOVD Packet_K(R0), R6
	SUB  $1, R6
	ADD  R6<<5, R5
	VLD1 (R5), [V0.S4, V1.S4]
	EVERY((const_Tags-1), V2)
	EVERY(const_Tags, V4)
	MOVW Packet_Floor(R0), R7
	VDUP R7, V3.S4
	LOWER(0, V0, 28)
	LOWER(1, V1, 29)
	VST1 [V28.S4, V29.S4], (R0)
	RET

// GREATEST sets F16 to the greatest of the sixteen values in V0 to V7.
#define GREATEST \
	FMAX_D(1, 0, 16)   \
	FMAX_D(3, 2, 17)   \
	FMAX_D(5, 4, 18)   \
	FMAX_D(7, 6, 19)   \
	FMAX_D(17, 16, 16) \
	FMAX_D(19, 18, 18) \
	FMAX_D(18, 16, 16) \
	FMAXP_D(16, 16, 16)

// func runSidesVector(column []float64, sides *Sides)
TEXT ·runSidesVector(SB), NOSPLIT, $0-32
	MOVD column_base+0(FP), R0
	MOVD column_len+8(FP), R1
	MOVD sides+24(FP), R2
	ADD  R1<<3, R0, R3
	SUB  $128, R3 // the last run

run:
	CMP    R3, R0
	CSEL   HI, R3, R0, R0
	VLD1.P 64(R0), [V0.D2, V1.D2, V2.D2, V3.D2]
	VLD1.P 64(R0), [V4.D2, V5.D2, V6.D2, V7.D2]
	GREATEST
	LEAST
	FMOVD  F0, Sides_Low(R2)
	FMOVD  F16, Sides_High(R2)
	ADD    $8, R2
	SUBS   $16, R1
	BGT    run
	RET
