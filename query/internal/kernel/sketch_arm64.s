//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "neon_arm64.h"

// The registers of costsVector.
#define FIRST    16
#define STEP     17
#define HALF     18
#define CYCLE    19 // the lookup's Period
#define CYCLES   20 // and its Turns
#define ZERO     21
#define EXCLUDED 22

// MIDDLES sets middles to where four cells lie from the query.
#define MIDDLES(cells, middles) \
	FMUL_S(STEP, cells, middles) \
	FADD_S(FIRST, middles, middles)

// WRAP takes whole periods off them.
#define WRAP(middles) \
	FMUL_S(CYCLES, middles, 8) \
	FRINTN_S(8, 8)             \
	FMUL_S(CYCLE, 8, 8)        \
	FSUB_S(8, middles, middles)

// GAPS turns them into gaps, and COSTS those into integers. Like the twin, they
// compare floats as integers.
#define GAPS(v) \
	FABS_S(v, v)       \
	FSUB_S(HALF, v, v) \
	SMAX_S(ZERO, v, v)

#define COSTS(v) \
	SMIN_S(EXCLUDED, v, v) \
	FCVTZU_S(v, v)

// func costsVector(lookups []Lookup, norm Norm)
TEXT ·costsVector(SB), NOSPLIT, $0-32
	MOVD  lookups_base+0(FP), R0
	MOVD  lookups_len+8(FP), R1
	MOVD  norm+24(FP), R2
	VMOVQ $0x3f80000000000000, $0x4040000040000000, V4 // the cells: 0 to 3 as float32
	VMOVQ $0x40a0000040800000, $0x40e0000040c00000, V5 // 4 to 7
	VMOVQ $0x4110000041000000, $0x4130000041200000, V6 // 8 to 11
	VMOVQ $0x4150000041400000, $0x4170000041600000, V7 // 12 to 15
	VMOVI $0, V21.B16
	BOTH(0x437f0000437f0000, V22)
	VMOVI $const_Excluded, V23.B16
	CBZ   R1, return

lookup:
	ADD     $Lookup_First, R0, R3
	VLD4R.P 16(R3), [V16.S4, V17.S4, V18.S4, V19.S4]
	MIDDLES(4, 0)
	MIDDLES(5, 1)
	MIDDLES(6, 2)
	MIDDLES(7, 3)
	MOVWU   Lookup_Period(R0), R4
	CBZ     R4, gaps
	VLD1R   (R3), [V20.S4]
	WRAP(0)
	WRAP(1)
	WRAP(2)
	WRAP(3)

gaps:
	GAPS(0)
	GAPS(1)
	GAPS(2)
	GAPS(3)
	CMP $const_Sum, R2
	BGE costs
	FMUL_S(0, 0, 0)
	FMUL_S(1, 1, 1)
	FMUL_S(2, 2, 2)
	FMUL_S(3, 3, 3)

costs:
	COSTS(0)
	COSTS(1)
	COSTS(2)
	COSTS(3)
	VUZP1 V1.H8, V0.H8, V0.H8
	VUZP1 V3.H8, V2.H8, V2.H8
	VUZP1 V2.B16, V0.B16, V0.B16
	BLE   store
	VCMEQ V23.B16, V0.B16, V0.B16 // under Largest, a cost excludes or is 0

store:
	FMOVQ F0, Lookup_Costs(R0)
	ADD   $Lookup__size, R0
	SUB   $1, R1
	CBNZ  R1, lookup

return:
	RET

// The 32 bytes that start m before the middle are m zeros, then Excluded.
DATA tail<>+32(SB)/8, $-1
DATA tail<>+40(SB)/8, $-1
DATA tail<>+48(SB)/8, $-1
DATA tail<>+56(SB)/8, $-1
GLOBL tail<>(SB), RODATA|NOPTR, $64

// func scoreVector(sketch []byte, n int, lookups []Lookup, mask Mask) int
//
// It scores 32 points at a time, in V0 and V1. VTBL looks up 16 costs at once.
TEXT ·scoreVector(SB), NOSPLIT, $0-88
	MOVD  sketch_base+0(FP), R0
	MOVD  n+24(FP), R1
	MOVD  lookups_base+32(FP), R2
	MOVD  lookups_len+40(FP), R3
	MOVD  mask_base+56(FP), R4
	MOVD  $tail<>+32(SB), R5
	MOVD  $32, R6
	VMOVI $255, V28.B16 // Excluded
	VMOVI $255, V29.B16 // the least scores
	VMOVI $15, V30.B16
	VMOVQ $0x8040201008040201, $0x8040201008040201, V31

points:
	// Lanes past the last point start out excluded.
	CMP  R6, R1
	CSEL LT, R1, R6, R7
	SUB  R7, R5, R7
	VLD1 (R7), [V0.B16, V1.B16]
	MOVD R2, R7
	MOVD R3, R8
	CBZ  R8, scored

lookup:
	LDP   Lookup_Shift(R7), (R9, R10) // and Row
	FMOVQ Lookup_Costs(R7), F4
	NEG   R9, R9
	VDUP  R9, V5.B16
	ADD   R0, R10
	VLD1  (R10), [V2.B16, V3.B16]
	USHL_B(5, 2, 2)
	USHL_B(5, 3, 3)
	VAND  V30.B16, V2.B16, V2.B16
	VAND  V30.B16, V3.B16, V3.B16
	VTBL  V2.B16, [V4.B16], V2.B16
	VTBL  V3.B16, [V4.B16], V3.B16
	UQADD_B(2, 0, 0)
	UQADD_B(3, 1, 1)
	ADD   $Lookup__size, R7
	SUB   $1, R8
	CBNZ  R8, lookup

scored:
	VUMIN V0.B16, V29.B16, V29.B16
	VUMIN V1.B16, V29.B16, V29.B16

	// Each excluded point keeps a bit, and three pairwise sums make bytes of those.
	VCMEQ  V28.B16, V0.B16, V0.B16
	VCMEQ  V28.B16, V1.B16, V1.B16
	VAND   V31.B16, V0.B16, V0.B16
	VAND   V31.B16, V1.B16, V1.B16
	VADDP  V1.B16, V0.B16, V0.B16
	VADDP  V0.B16, V0.B16, V0.B16
	VADDP  V0.B16, V0.B16, V0.B16
	VMOV   V0.S[0], R7
	MVNW   R7, R7
	MOVW.P R7, 4(R4)
	ADD    $32, R0
	SUBS   $32, R1
	BGT    points

	UMINV_B(29, 29)
	VMOV V29.B[0], R0
	MOVD R0, ret+80(FP)
	RET
