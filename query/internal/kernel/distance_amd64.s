//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LT $0x11
#define LE $0x12

// The numbers of the first four boxes, and the step to the next four.
DATA boxes<>+0(SB)/8, $0
DATA boxes<>+8(SB)/8, $1
DATA boxes<>+16(SB)/8, $2
DATA boxes<>+24(SB)/8, $3
DATA boxes<>+32(SB)/8, $4
GLOBL boxes<>(SB), RODATA|NOPTR, $40

DATA constants<>+0(SB)/8, $0x7fefffffffffffff  // math.MaxFloat64
DATA constants<>+8(SB)/8, $0x23d0000000000000  // minRoot
DATA constants<>+16(SB)/8, $0x3fefffffffffe000 // Shrink
DATA constants<>+24(SB)/8, $0x7ffffffffffffff0 // the bits of a key that hold its bound
GLOBL constants<>(SB), RODATA|NOPTR, $32

// GAPS adds in one axis of the four boxes at offset in the Sides at DX. Y8 is
// the query, Y9 the weight and Y14 zero.
#define GAPS(offset, sum, widest) \
	VMOVUPD (Sides_Low+offset)(DX), Y10      \
	VSUBPD  Y8, Y10, Y10                     \
	VSUBPD  (Sides_High+offset)(DX), Y8, Y11 \
	VMAXPD  Y11, Y10, Y10                    \
	VMAXPD  Y14, Y10, Y10                    \
	VMULPD  Y9, Y10, Y10                     \
	VMAXPD  Y10, widest, widest              \
	VMULPD  Y10, Y10, Y10                    \
	VADDPD  Y10, sum, sum

// KEYS stores four keys at offset from DI. Y8 to Y11 are the constants, and
// Y12 and Y13 the numbers of the boxes and their step.
#define KEYS(offset, sum, widest) \
	VMINPD  Y8, sum, sum     \
	VSQRTPD sum, sum         \
	VSUBPD  Y9, sum, sum     \
	VMAXPD  widest, sum, sum \
	VMULPD  Y10, sum, sum    \
	VPAND   Y11, sum, sum    \
	VPOR    Y12, sum, sum    \
	VPADDQ  Y13, Y12, Y12    \
	VMOVDQU sum, offset(DI)

// func gapsAVX2(node []Sides, terms []Term, keys *Keys)
TEXT ·gapsAVX2(SB), NOSPLIT, $0-56
	MOVQ    node_base+0(FP), DI
	MOVQ    terms_base+24(FP), SI
	MOVQ    terms_len+32(FP), CX
	VXORPD  Y14, Y14, Y14
	VMOVAPD Y14, Y0
	VMOVAPD Y14, Y1
	VMOVAPD Y14, Y2
	VMOVAPD Y14, Y3
	VMOVAPD Y14, Y4
	VMOVAPD Y14, Y5
	VMOVAPD Y14, Y6
	VMOVAPD Y14, Y7
	JMP     more

axis:
	IMUL3Q       $Sides__size, Term_Axis(SI), DX
	ADDQ         DI, DX
	VBROADCASTSD Term_At(SI), Y8
	VBROADCASTSD Term_Weight(SI), Y9
	GAPS(0, Y0, Y4)
	GAPS(32, Y1, Y5)
	GAPS(64, Y2, Y6)
	GAPS(96, Y3, Y7)
	ADDQ         $Term__size, SI

more:
	DECQ CX
	JGE  axis

	MOVQ         keys+48(FP), DI
	VBROADCASTSD constants<>+0(SB), Y8
	VBROADCASTSD constants<>+8(SB), Y9
	VBROADCASTSD constants<>+16(SB), Y10
	VBROADCASTSD constants<>+24(SB), Y11
	VMOVDQU      boxes<>+0(SB), Y12
	VPBROADCASTQ boxes<>+32(SB), Y13
	KEYS(0, Y0, Y4)
	KEYS(32, Y1, Y5)
	KEYS(64, Y2, Y6)
	KEYS(96, Y3, Y7)
	VZEROUPPER
	RET

// func squaresAVX2(columns []float64, n int, terms []Term, limit float64, mask Mask, squares []float64)
//
// It takes eight points at a time, and skips every eight with no bit set.
TEXT ·squaresAVX2(SB), NOSPLIT, $0-112
	MOVQ         columns_base+0(FP), DI
	MOVQ         n+24(FP), R8
	VBROADCASTSD limit+56(FP), Y7
	MOVQ         mask_base+64(FP), R9
	MOVQ         mask_len+72(FP), R10
	MOVQ         squares_base+88(FP), R14

word:
	MOVQ  (R9), R11 // points still to measure
	XORL  R12, R12  // points within the limit
	TESTQ R11, R11
	JZ    done

group:
	TZCNTQ R11, CX
	ANDL   $56, CX
	LEAQ   (DI)(CX*8), R13
	MOVQ   terms_base+32(FP), SI
	MOVQ   terms_len+40(FP), BX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	JMP    more

axis:
	MOVQ         Term_Axis(SI), DX
	IMULQ        R8, DX
	VBROADCASTSD Term_At(SI), Y8
	VBROADCASTSD Term_Weight(SI), Y9
	VSUBPD       (R13)(DX*8), Y8, Y2
	VSUBPD       32(R13)(DX*8), Y8, Y3
	VMULPD       Y9, Y2, Y2
	VMULPD       Y9, Y3, Y3
	VMULPD       Y2, Y2, Y2
	VMULPD       Y3, Y3, Y3
	VADDPD       Y2, Y0, Y0
	VADDPD       Y3, Y1, Y1
	ADDQ         $Term__size, SI

more:
	DECQ BX
	JGE  axis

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

// RANK counts, in ranks, the lanes of minima that Y8 is below.
#define RANK(minima, ranks) \
	VCMPPD LT, minima, Y8, Y9 \
	VPSUBQ Y9, ranks, ranks

// KEEP zeroes the lanes of minima whose rank is not below Y8.
#define KEEP(minima, ranks) \
	VPCMPGTQ ranks, Y8, ranks \
	VANDPD   ranks, minima, minima

// func cutoffAVX2(squares []float64, k int) float64
//
// The k-th least is the largest of those with fewer than k below them, which
// needs no branch on the data.
TEXT ·cutoffAVX2(SB), NOSPLIT, $128-40
	MOVQ    squares_base+0(FP), SI
	MOVQ    squares_len+8(FP), CX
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
