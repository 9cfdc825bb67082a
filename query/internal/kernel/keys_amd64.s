//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "keys_amd64.h"

// ABOVE loads the four keys at offset, with NoKey for those that are not above Y4.
#define ABOVE(offset, keys) \
	VMOVDQU   offset(DI), keys \
	VPCMPGTQ  Y4, keys, Y6     \
	VBLENDVPD Y6, keys, Y5, keys

// func afterVector(keys *Keys, key uint64) uint64
TEXT ·afterVector(SB), NOSPLIT, $0-24
	MOVQ         keys+0(FP), DI
	VPBROADCASTQ key+8(FP), Y4
	VMOVUPD      noKey<>(SB), Y5
	ABOVE(0, Y0)
	ABOVE(32, Y1)
	ABOVE(64, Y2)
	ABOVE(96, Y3)
	LEAST
	VMOVQ        X0, ret+16(FP)
	VZEROUPPER
	RET

// UP_TO appends below the bits in AX those of the four keys at offset.
#define UP_TO(offset) \
	VCMPPD    $0x1d, offset(DI), Y4, Y0 \
	VMOVMSKPD Y0, DX                    \
	SHLL      $4, AX                    \
	ORL       DX, AX

// func upToVector(keys *Keys, key uint64) uint32
TEXT ·upToVector(SB), NOSPLIT, $0-20
	MOVQ         keys+0(FP), DI
	VPBROADCASTQ key+8(FP), Y4
	XORL         AX, AX
	UP_TO(96)
	UP_TO(64)
	UP_TO(32)
	UP_TO(0)
	MOVL         AX, ret+16(FP)
	VZEROUPPER
	RET

// EXCEEDING counts, in ranks, the lanes of keys that are above Y8.
#define EXCEEDING(keys, ranks) \
	VPCMPGTQ Y8, keys, Y9 \
	VPSUBQ   Y9, ranks, ranks

// func rankVector(keys, ranks *[32]int64, n int)
//
// It holds sixteen keys at a time, and passes all n by them.
TEXT ·rankVector(SB), NOSPLIT, $0-24
	MOVQ keys+0(FP), SI
	MOVQ ranks+8(FP), DI
	MOVQ n+16(FP), CX
	XORL AX, AX

sixteen:
	VMOVDQU (SI)(AX*8), Y0
	VMOVDQU 32(SI)(AX*8), Y1
	VMOVDQU 64(SI)(AX*8), Y2
	VMOVDQU 96(SI)(AX*8), Y3
	VPXOR   Y4, Y4, Y4
	VPXOR   Y5, Y5, Y5
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7
	MOVQ    CX, BX

other:
	VPBROADCASTQ -8(SI)(BX*8), Y8
	EXCEEDING(Y0, Y4)
	EXCEEDING(Y1, Y5)
	EXCEEDING(Y2, Y6)
	EXCEEDING(Y3, Y7)
	DECQ         BX
	JNZ          other

	VMOVDQU Y4, (DI)(AX*8)
	VMOVDQU Y5, 32(DI)(AX*8)
	VMOVDQU Y6, 64(DI)(AX*8)
	VMOVDQU Y7, 96(DI)(AX*8)
	ADDQ    $16, AX
	CMPQ    AX, CX
	JB      sixteen
	VZEROUPPER
	RET

// These take the gaps in Y10 into a total under each norm.
#define SQUARES(total, widest) \
	VMAXPD Y10, widest, widest \
	VMULPD Y10, Y10, Y10       \
	VADDPD Y10, total, total

#define SUM(total, widest) VADDPD Y10, total, total

#define LARGEST(total, widest) VMAXPD Y10, total, total

// AXES takes in each of the CX terms at SI, with one of the three above.
#define AXES(ADD, axis, periodic, next) \
axis:                                            \
	IMUL3Q       $Sides__size, Term_Axis(SI), DX \
	ADDQ         DI, DX                          \
	VBROADCASTSD Term_At(SI), Y8                 \
	VBROADCASTSD Term_Weight(SI), Y9             \
	CMPQ         Term_Period(SI), $0             \
	JNE          periodic                        \
	SIDES(0, Y10); STRAIGHT(Y10); ADD(Y0, Y4)    \
	SIDES(32, Y10); STRAIGHT(Y10); ADD(Y1, Y5)   \
	SIDES(64, Y10); STRAIGHT(Y10); ADD(Y2, Y6)   \
	SIDES(96, Y10); STRAIGHT(Y10); ADD(Y3, Y7)   \
	JMP          next                            \
periodic:                                        \
	VBROADCASTSD Term_Period(SI), Y15            \
	VBROADCASTSD Term_Turns(SI), Y11             \
	VMOVUPD      Y11, (SP)                       \
	SIDES(0, Y10); ROUND(Y10, Y15, (SP)); ADD(Y0, Y4)  \
	SIDES(32, Y10); ROUND(Y10, Y15, (SP)); ADD(Y1, Y5) \
	SIDES(64, Y10); ROUND(Y10, Y15, (SP)); ADD(Y2, Y6) \
	SIDES(96, Y10); ROUND(Y10, Y15, (SP)); ADD(Y3, Y7) \
next:                                            \
	ADDQ         $Term__size, SI                 \
	DECQ         CX                              \
	JNZ          axis

// ROOT turns four sums of squares into distances.
#define ROOT(total, widest) \
	VMINPD  maxFloat<>(SB), total, total \
	VSQRTPD total, total                 \
	VSUBPD  minRoot<>(SB), total, total  \
	VMAXPD  widest, total, total

// func gapsVector(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys) uint64
//
// Y0 to Y3 are the totals of the sixteen boxes, and Y4 to Y7 their widest gaps.
TEXT ·gapsVector(SB), NOSPLIT, $32-80
	MOVQ    node_base+0(FP), DI
	MOVQ    terms_base+32(FP), SI
	MOVQ    terms_len+40(FP), CX
	VXORPD  Y14, Y14, Y14
	VMOVAPD Y14, Y0
	VMOVAPD Y14, Y1
	VMOVAPD Y14, Y2
	VMOVAPD Y14, Y3
	TESTQ   CX, CX
	JZ      keys
	CMPQ    norm+24(FP), $const_Sum
	JE      sum
	JA      largest
	VMOVAPD Y14, Y4
	VMOVAPD Y14, Y5
	VMOVAPD Y14, Y6
	VMOVAPD Y14, Y7
	AXES(SQUARES, squares, periodicSquares, nextSquares)
	ROOT(Y0, Y4)
	ROOT(Y1, Y5)
	ROOT(Y2, Y6)
	ROOT(Y3, Y7)

keys:
	MOVL         live+56(FP), AX
	MOVQ         keys+64(FP), DI
	VMOVD        AX, X13
	VPBROADCASTQ X13, Y13
	FILL
	VMOVQ        X0, ret+72(FP)
	VZEROUPPER
	RET

	AXES(SUM, sum, periodicSum, nextSum)
	JMP keys

	AXES(LARGEST, largest, periodicLargest, nextLargest)
	JMP keys
