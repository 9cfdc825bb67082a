//go:build !purego

#include "go_asm.h"
#include "textflag.h"

DATA magnitude<>+0(SB)/8, $0x7fffffffffffffff
GLOBL magnitude<>(SB), RODATA|NOPTR, $8

// EVERY sets each of the eight keys of a register to a value, by way of AX.
#define EVERY(value, x, y) \
	MOVL         value, AX \
	VMOVD        AX, x     \
	VPBROADCASTD x, y

// FIRST_TERM starts the totals to four boxes or points. Those of each take
// two of Y0 to Y7.
#define FIRST_TERM \
	MOVQ   Packet_Terms(DI), SI     \
	MOVQ   (Packet_Terms+8)(DI), BX \
	VXORPD Y0, Y0, Y0               \
	VXORPD Y1, Y1, Y1               \
	VXORPD Y2, Y2, Y2               \
	VXORPD Y3, Y3, Y3               \
	VXORPD Y4, Y4, Y4               \
	VXORPD Y5, Y5, Y5               \
	VXORPD Y6, Y6, Y6               \
	VXORPD Y7, Y7, Y7

// TERMS adds every term to those totals. DIFFERENCES sets Y10 and Y11 for one of the four,
// from the queries in Y8 and Y9 and the axis at DX. That is stride bytes for each axis
// from base. R12 is the weight 1, by which nothing need be multiplied.
#define TERMS(DIFFERENCES, base, stride) \
	FIRST_TERM                               \
term:                                        \
	MOVQ         LaneTerm_Axis(SI), DX       \
	IMULQ        stride, DX                  \
	ADDQ         base, DX                    \
	VMOVUPD      LaneTerm_At(SI), Y8         \
	VMOVUPD      (LaneTerm_At+32)(SI), Y9    \
	CMPQ         Packet_Norm(DI), $const_Sum \
	JE           sum                         \
	JA           largest                     \
	CMPQ         LaneTerm_Weight(SI), R12    \
	JNE          weighted                    \
	EACH(DIFFERENCES, SQUARE)                \
weighted:                                    \
	EACH(DIFFERENCES, WEIGHED_SQUARE)        \
sum:                                         \
	EACH(DIFFERENCES, SUM)                   \
largest:                                     \
	EACH(DIFFERENCES, LARGEST)               \
summed:

// EACH takes one term into the four totals, and goes on to the next.
#define EACH(DIFFERENCES, COMBINE) \
	DIFFERENCES(0); COMBINE(Y0, Y1) \
	DIFFERENCES(1); COMBINE(Y2, Y3) \
	DIFFERENCES(2); COMBINE(Y4, Y5) \
	DIFFERENCES(3); COMBINE(Y6, Y7) \
	ADDQ $LaneTerm__size, SI        \
	DECQ BX                         \
	JNZ  term                       \
	JMP  summed

#define WEIGH \
	VBROADCASTSD LaneTerm_Weight(SI), Y12 \
	VMULPD       Y12, Y10, Y10            \
	VMULPD       Y12, Y11, Y11

#define SQUARE(a, b) \
	VFMADD231PD Y10, Y10, a \
	VFMADD231PD Y11, Y11, b

#define UNSIGN \
	VBROADCASTSD magnitude<>(SB), Y12 \
	VANDPD       Y12, Y10, Y10        \
	VANDPD       Y12, Y11, Y11

#define WEIGHED_SQUARE(a, b) WEIGH; SQUARE(a, b)
#define SUM(a, b) WEIGH; UNSIGN; VADDPD Y10, a, a; VADDPD Y11, b, b
#define LARGEST(a, b) WEIGH; UNSIGN; VMAXPD Y10, a, a; VMAXPD Y11, b, b

// KEYS turns the totals in a and b into keys in a. Y13 has the bits that come from
// the totals, and Y14 the number, which then goes up by one. Y15 is all ones.
#define KEYS(a, b) \
	VSHUFPS $0xdd, b, a, a \
	VPERMQ  $0xd8, a, a    \
	VPAND   Y13, a, a      \
	VPOR    Y14, a, a      \
	VPSUBD  Y15, Y14, Y14

#define TO_BOX(i) \
	VBROADCASTSD (Sides_Low+8*i)(DX), Y11  \
	VBROADCASTSD (Sides_High+8*i)(DX), Y12 \
	VMAXPD       Y11, Y8, Y10              \
	VMAXPD       Y11, Y9, Y11              \
	VMINPD       Y12, Y10, Y10             \
	VMINPD       Y12, Y11, Y11             \
	VSUBPD       Y8, Y10, Y10              \
	VSUBPD       Y9, Y11, Y11

// func laneBoxesVector(p *Packet, node []Sides, live uint32, gaps *LaneGaps)
TEXT ·laneBoxesVector(SB), NOSPLIT, $0-48
	MOVQ     p+0(FP), DI
	MOVQ     node_base+8(FP), R8
	MOVL     live+32(FP), R9
	MOVQ     gaps+40(FP), R10
	MOVQ     R10, R11
	MOVQ     $0x3ff0000000000000, R12
	EVERY($0x7ffffff0, X13, Y13)
	VPXOR    Y14, Y14, Y14
	VPCMPEQD Y15, Y15, Y15
	MOVL     R9, CX

four:
	TERMS(TO_BOX, R8, $Sides__size)
	KEYS(Y0, Y1)
	KEYS(Y2, Y3)
	KEYS(Y4, Y5)
	KEYS(Y6, Y7)
	VMOVDQU Y0, (R11)
	VMOVDQU Y2, 32(R11)
	VMOVDQU Y4, 64(R11)
	VMOVDQU Y6, 96(R11)
	ADDQ    $32, R8
	SUBQ    $-128, R11
	SHRL    $4, CX
	JNZ     four

	VPSRLD $1, Y15, Y0
	XORL   $0xffff, R9
	JZ     done

absent:
	TZCNTL  R9, AX
	SHLL    $5, AX
	VMOVDQU Y0, (R10)(AX*1)
	BLSRL   R9, R9
	JNZ     absent

done:
	VZEROUPPER
	RET

// WANTED lowers least to the keys of a box that are wanted. Y4 has the last that are.
#define WANTED(i, least) \
	VMOVDQU  (32*i)(SI), Y2 \
	VPCMPGTD Y4, Y2, Y3     \
	VPOR     Y3, Y2, Y2     \
	VPMINUD  Y2, least, least

// func laneNextVector(p *Packet, gaps *LaneGaps) int
TEXT ·laneNextVector(SB), NOSPLIT, $0-24
	MOVQ     p+0(FP), DI
	MOVQ     gaps+8(FP), SI
	VMOVDQU  Packet_Last(DI), Y4
	VPCMPEQD Y0, Y0, Y0
	VMOVDQA  Y0, Y1
	VPSRLD   $1, Y0, Y5
	WANTED(0, Y0); WANTED(1, Y1); WANTED(2, Y0); WANTED(3, Y1)
	WANTED(4, Y0); WANTED(5, Y1); WANTED(6, Y0); WANTED(7, Y1)
	WANTED(8, Y0); WANTED(9, Y1); WANTED(10, Y0); WANTED(11, Y1)
	WANTED(12, Y0); WANTED(13, Y1); WANTED(14, Y0); WANTED(15, Y1)
	VPMINUD      Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMINUD      X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPMINUD      X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VPMINUD      X1, X0, X0
	VMOVD        X0, AX
	MOVLQSX      AX, AX
	TESTQ        AX, AX
	JS           done
	ANDL         $15, AX
	MOVL         AX, BX
	SHLL         $5, BX
	VMOVDQU      Y5, (SI)(BX*1)

done:
	MOVQ AX, ret+16(FP)
	VZEROUPPER
	RET

#define TO_POINT(i) \
	VBROADCASTSD (8*i)(DX), Y11 \
	VSUBPD       Y11, Y8, Y10   \
	VSUBPD       Y11, Y9, Y11

// PASS puts the keys of a point at R11, and moves that on if the point is live and
// a lane wants it. Y8 has the last keys that are wanted.
#define PASS(a, b) \
	KEYS(a, b)            \
	VMOVDQU   a, (R11)    \
	VPCMPGTD  Y8, a, a    \
	VMOVMSKPS a, AX       \
	CMPL      AX, $0xff   \
	SBBL      AX, AX      \
	ANDL      CX, AX      \
	ANDL      $1, AX      \
	SHLL      $5, AX      \
	ADDQ      AX, R11     \
	SHRL      $1, CX

// SINK leaves the lesser of key and the slot in Y4 there, and the greater in key.
#define SINK(key, from, to) \
	VPMINSD key, from, to \
	VPMAXSD key, from, key

// func laneScanVector(p *Packet, columns []float64, n int, live uint32, tag int)
//
// The points that pass wait on the stack, and then sink through the best keys four at
// a time, without a branch on any of them.
TEXT ·laneScanVector(SB), NOSPLIT, $640-56
	MOVQ     p+0(FP), DI
	MOVQ     columns_base+8(FP), R8
	MOVQ     n+32(FP), R9
	SHLQ     $3, R9
	MOVL     live+40(FP), CX
	MOVQ     SP, R11
	MOVQ     $0x3ff0000000000000, R12
	EVERY($(0x80000000-const_Tags), X13, Y13)
	MOVQ     tag+48(FP), BX
	EVERY(BX, X14, Y14)
	VPCMPEQD Y15, Y15, Y15

four:
	TERMS(TO_POINT, R8, R9)
	VMOVDQU Packet_Last(DI), Y8
	PASS(Y0, Y1)
	PASS(Y2, Y3)
	PASS(Y4, Y5)
	PASS(Y6, Y7)
	LEAQ    32(R8), R8
	JNZ     four

	MOVQ    SP, R10
	CMPQ    R10, R11
	JE      done
	VPSRLD  $1, Y15, Y0
	VMOVDQU Y0, (R11)
	VMOVDQU Y0, 32(R11)
	VMOVDQU Y0, 64(R11)

passed:
	VMOVDQU (R10), Y0
	VMOVDQU 32(R10), Y1
	VMOVDQU 64(R10), Y2
	VMOVDQU 96(R10), Y3
	MOVQ    Packet_Best(DI), SI
	MOVQ    (Packet_Best+8)(DI), BX

slot:
	VMOVDQU (SI), Y4
	SINK(Y0, Y4, Y5)
	SINK(Y1, Y5, Y4)
	SINK(Y2, Y4, Y5)
	SINK(Y3, Y5, Y4)
	VMOVDQU Y4, (SI)
	ADDQ    $32, SI
	DECQ    BX
	JNZ     slot
	SUBQ    $-128, R10
	CMPQ    R10, R11
	JB      passed

	MOVQ         Packet_Best(DI), SI
	MOVQ         Packet_K(DI), BX
	SHLQ         $5, BX
	EVERY($(const_Tags-1), X1, Y1)
	VPOR         -32(SI)(BX*1), Y1, Y0
	VPADDD       Y1, Y0, Y0
	VPSUBD       Y15, Y0, Y0
	VPBROADCASTD Packet_Floor(DI), Y1
	VPMAXSD      Y1, Y0, Y0
	VPMINSD      Y8, Y0, Y0
	VMOVDQU      Y0, Packet_Last(DI)

done:
	VZEROUPPER
	RET

// EXTREME stores the least or the greatest of the sixteen values in Y0 to Y3.
#define EXTREME(OF, to) \
	OF           Y1, Y0, Y4 \
	OF           Y3, Y2, Y5 \
	OF           Y5, Y4, Y4 \
	VEXTRACTF128 $1, Y4, X5 \
	OF           X5, X4, X4 \
	VPERMILPD    $1, X4, X5 \
	OF           X5, X4, X4 \
	VMOVSD       X4, to

// func runSidesVector(column []float64, sides *Sides)
TEXT ·runSidesVector(SB), NOSPLIT, $0-32
	MOVQ column_base+0(FP), SI
	MOVQ column_len+8(FP), CX
	MOVQ sides+24(FP), DI
	LEAQ -128(SI)(CX*8), R8 // the last run

run:
	CMPQ    SI, R8
	CMOVQHI R8, SI
	VMOVUPD (SI), Y0
	VMOVUPD 32(SI), Y1
	VMOVUPD 64(SI), Y2
	VMOVUPD 96(SI), Y3
	EXTREME(VMINPD, Sides_Low(DI))
	EXTREME(VMAXPD, Sides_High(DI))
	SUBQ    $-128, SI
	ADDQ    $8, DI
	SUBQ    $16, CX
	JG      run
	VZEROUPPER
	RET
