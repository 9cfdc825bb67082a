//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "least_amd64.h"

#define LT $0x11
#define LE $0x12

DATA half<>+0(SB)/8, $0.5
GLOBL half<>(SB), RODATA|NOPTR, $8

// WRAP turns four differences into those from the nearest image. Y10 to Y12 are
// the period, its inverse and its half, and Y14 is all but signs.
#define WRAP(differences) \
	VMULPD   Y11, differences, Y4          \
	VROUNDPD $8, Y4, Y4                    \
	VMULPD   Y10, Y4, Y4                   \
	VSUBPD   Y4, differences, differences  \
	VANDPD   Y14, differences, differences \
	VMINPD   Y12, differences, differences

// DIFFERENCES sets Y2 and Y3 to the weighted differences of the eight points at
// R13, on the axis of the Term at SI. Their signs mean nothing.
#define DIFFERENCES(weigh) \
	MOVQ         Term_Axis(SI), DX     \
	IMULQ        R8, DX                \
	VBROADCASTSD Term_At(SI), Y8       \
	VBROADCASTSD Term_Weight(SI), Y9   \
	VSUBPD       (R13)(DX*8), Y8, Y2   \
	VSUBPD       32(R13)(DX*8), Y8, Y3 \
	CMPQ         Term_Period(SI), $0   \
	JE           weigh                 \
	VBROADCASTSD Term_Period(SI), Y10  \
	VBROADCASTSD Term_Turns(SI), Y11   \
	VMULPD       Y13, Y10, Y12         \
	WRAP(Y2)                           \
	WRAP(Y3)                           \
weigh:                                 \
	VMULPD       Y9, Y2, Y2            \
	VMULPD       Y9, Y3, Y3            \
	ADDQ         $Term__size, SI

// func totalsVector(columns []float64, n int, norm Norm, terms []Term, limit float64, mask Mask, totals []float64)
//
// It takes eight points at a time, and skips every eight with no bit set.
TEXT ·totalsVector(SB), NOSPLIT, $0-120
	MOVQ         columns_base+0(FP), DI
	MOVQ         n+24(FP), R8
	VBROADCASTSD limit+64(FP), Y7
	MOVQ         mask_base+72(FP), R9
	MOVQ         mask_len+80(FP), R10
	MOVQ         totals_base+96(FP), R14
	VBROADCASTSD half<>(SB), Y13
	VPCMPEQD     Y14, Y14, Y14
	VPSRLQ       $1, Y14, Y14

word:
	MOVQ  (R9), R11 // points still to measure
	XORL  R12, R12  // points within the limit
	TESTQ R11, R11
	JZ    done

group:
	TZCNTQ R11, CX
	ANDL   $56, CX
	LEAQ   (DI)(CX*8), R13
	MOVQ   terms_base+40(FP), SI
	MOVQ   terms_len+48(FP), BX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	TESTQ  BX, BX
	JZ     compare
	CMPQ   norm+32(FP), $const_Sum
	JE     sum
	JA     largest

squares:
	DIFFERENCES(weighSquares)
	VMULPD Y2, Y2, Y2
	VMULPD Y3, Y3, Y3
	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	DECQ   BX
	JNZ    squares

compare:
	VMOVUPD   Y0, (R14)(CX*8)
	VMOVUPD   Y1, 32(R14)(CX*8)
	VCMPPD    LE, Y7, Y0, Y0
	VCMPPD    LE, Y7, Y1, Y1
	VMOVMSKPD Y0, DX
	VMOVMSKPD Y1, AX
	SHLL      $4, AX
	ORL       DX, AX
	SHLQ      CX, AX
	ORQ       AX, R12
	MOVQ      $-256, AX
	SHLQ      CX, AX
	ANDQ      AX, R11
	JNZ       group

done:
	ANDQ R12, (R9)
	ADDQ $8, R9
	ADDQ $512, DI
	ADDQ $512, R14
	DECQ R10
	JNZ  word
	VZEROUPPER
	RET

sum:
	DIFFERENCES(weighSum)
	VANDPD Y14, Y2, Y2
	VANDPD Y14, Y3, Y3
	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	DECQ   BX
	JNZ    sum
	JMP    compare

largest:
	DIFFERENCES(weighLargest)
	VANDPD Y14, Y2, Y2
	VANDPD Y14, Y3, Y3
	VMAXPD Y2, Y0, Y0
	VMAXPD Y3, Y1, Y1
	DECQ   BX
	JNZ    largest
	JMP    compare

// These take four differences into a total under each norm.
#define SQUARES(d, total) VMULPD d, d, d; VADDPD d, total, total
#define SUM(d, total) VANDPD Y14, d, d; VADDPD d, total, total
#define LARGEST(d, total) VANDPD Y14, d, d; VMAXPD d, total, total

// SIXTEENS is the loop of allTotalsVector, with one of the three above. Y0 to Y3
// are the differences of sixteen points on one axis, and Y5 to Y8 their totals.
#define SIXTEENS(ADD, points, axis, weigh, add) \
points:                               \
	MOVQ         R9, SI               \
	VXORPD       Y5, Y5, Y5           \
	VXORPD       Y6, Y6, Y6           \
	VXORPD       Y7, Y7, Y7           \
	VXORPD       Y8, Y8, Y8           \
axis:                                 \
	MOVQ         Term_Axis(SI), DX    \
	IMULQ        R8, DX               \
	VBROADCASTSD Term_At(SI), Y3      \
	VSUBPD       (DI)(DX*8), Y3, Y0   \
	VSUBPD       32(DI)(DX*8), Y3, Y1 \
	VSUBPD       64(DI)(DX*8), Y3, Y2 \
	VSUBPD       96(DI)(DX*8), Y3, Y3 \
	CMPQ         Term_Period(SI), $0  \
	JE           weigh                \
	VBROADCASTSD Term_Period(SI), Y10 \
	VBROADCASTSD Term_Turns(SI), Y11  \
	VMULPD       Y13, Y10, Y12        \
	WRAP(Y0); WRAP(Y1); WRAP(Y2); WRAP(Y3) \
weigh:                                \
	CMPQ         Term_Weight(SI), BX  \
	JE           add                  \
	VBROADCASTSD Term_Weight(SI), Y9  \
	VMULPD       Y9, Y0, Y0           \
	VMULPD       Y9, Y1, Y1           \
	VMULPD       Y9, Y2, Y2           \
	VMULPD       Y9, Y3, Y3           \
add:                                  \
	ADD(Y0, Y5); ADD(Y1, Y6); ADD(Y2, Y7); ADD(Y3, Y8) \
	ADDQ         $Term__size, SI      \
	CMPQ         SI, R10              \
	JB           axis                 \
	VMOVUPD      Y5, (R14)            \
	VMOVUPD      Y6, 32(R14)          \
	VMOVUPD      Y7, 64(R14)          \
	VMOVUPD      Y8, 96(R14)          \
	ADDQ         $128, DI             \
	ADDQ         $128, R14            \
	SUBQ         $16, CX              \
	JG           points               \
	VZEROUPPER                        \
	RET

// func allTotalsVector(columns []float64, n int, norm Norm, terms []Term, totals []float64)
//
// It is totalsVector without a mask or a limit, for at least one term. BX is the
// bits of the weight 1, by which nothing need be multiplied.
TEXT ·allTotalsVector(SB), NOSPLIT, $0-88
	MOVQ         columns_base+0(FP), DI
	MOVQ         n+24(FP), R8
	MOVQ         R8, CX
	MOVQ         terms_base+40(FP), R9
	MOVQ         terms_len+48(FP), R10
	IMUL3Q       $Term__size, R10, R10
	ADDQ         R9, R10
	MOVQ         totals_base+64(FP), R14
	MOVQ         $0x3ff0000000000000, BX
	VBROADCASTSD half<>(SB), Y13
	VPCMPEQD     Y14, Y14, Y14
	VPSRLQ       $1, Y14, Y14
	CMPQ         norm+32(FP), $const_Sum
	JE           sum
	JA           largest
	SIXTEENS(SQUARES, squares, axisSquares, weighSquares, addSquares)
	SIXTEENS(SUM, sum, axisSum, weighSum, addSum)
	SIXTEENS(LARGEST, largest, axisLargest, weighLargest, addLargest)

// EIGHT adds to AX, from bit first on, the bits of eight totals within the limit.
#define EIGHT(first) \
	VCMPPD    $0x1d, (8*first)(SI), Y7, Y0    \
	VCMPPD    $0x1d, (8*first+32)(SI), Y7, Y1 \
	VMOVMSKPD Y0, DX                          \
	VMOVMSKPD Y1, BX                          \
	SHLQ      $(first), DX                    \
	SHLQ      $(first+4), BX                  \
	ORQ       BX, DX                          \
	ORQ       DX, AX

// func keepVector(totals []float64, limit float64, mask Mask)
TEXT ·keepVector(SB), NOSPLIT, $0-56
	MOVQ         totals_base+0(FP), SI
	VBROADCASTSD limit+24(FP), Y7
	MOVQ         mask_base+32(FP), DI
	MOVQ         mask_len+40(FP), CX

word:
	XORL AX, AX
	EIGHT(0)
	EIGHT(8)
	EIGHT(16)
	EIGHT(24)
	EIGHT(32)
	EIGHT(40)
	EIGHT(48)
	EIGHT(56)
	ANDQ AX, (DI)
	ADDQ $8, DI
	ADDQ $512, SI
	DECQ CX
	JNZ  word
	VZEROUPPER
	RET

// RANK counts, in ranks, the lanes of minima that Y8 is below.
#define RANK(minima, ranks) \
	VCMPPD LT, minima, Y8, Y9 \
	VPSUBQ Y9, ranks, ranks

// KEEP zeroes the lanes of minima whose rank is not below Y8.
#define KEEP(minima, ranks) \
	VPCMPGTQ ranks, Y8, ranks \
	VANDPD   ranks, minima, minima

// func cutoffVector(totals []float64, k int) float64
//
// The k-th least is the largest of those with fewer than k below them, which
// needs no branch on the data.
TEXT ·cutoffVector(SB), NOSPLIT, $128-40
	MOVQ    totals_base+0(FP), SI
	MOVQ    totals_len+8(FP), CX
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	VMOVUPD 64(SI), Y2
	VMOVUPD 96(SI), Y3

minima:
	VMINPD (SI), Y0, Y0
	VMINPD 32(SI), Y1, Y1
	VMINPD 64(SI), Y2, Y2
	VMINPD 96(SI), Y3, Y3
	ADDQ   $128, SI
	SUBQ   $16, CX
	JG     minima

	CMPQ   k+24(FP), $1
	JE     least

	VMOVUPD Y0, (SP)
	VMOVUPD Y1, 32(SP)
	VMOVUPD Y2, 64(SP)
	VMOVUPD Y3, 96(SP)
	VPXOR   Y4, Y4, Y4
	VPXOR   Y5, Y5, Y5
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7
	MOVQ    $15, CX

rank:
	VBROADCASTSD (SP)(CX*8), Y8
	RANK(Y0, Y4)
	RANK(Y1, Y5)
	RANK(Y2, Y6)
	RANK(Y3, Y7)
	DECQ         CX
	JGE          rank

	MOVQ         k+24(FP), AX
	VMOVQ        AX, X8
	VPBROADCASTQ X8, Y8
	KEEP(Y0, Y4)
	KEEP(Y1, Y5)
	KEEP(Y2, Y6)
	KEEP(Y3, Y7)
	VMAXPD       Y1, Y0, Y0
	VMAXPD       Y3, Y2, Y2
	VMAXPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VMAXPD       X1, X0, X0
	VPERMILPD    $1, X0, X1
	VMAXSD       X1, X0, X0
	VMOVSD       X0, ret+32(FP)
	VZEROUPPER
	RET

least:
	LEAST
	VMOVSD X0, ret+32(FP)
	VZEROUPPER
	RET
