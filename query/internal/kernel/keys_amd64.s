//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// FOUR defines a vector of four equal words.
#define FOUR(name, value) \
	DATA name<>+0(SB)/8, $value  \
	DATA name<>+8(SB)/8, $value  \
	DATA name<>+16(SB)/8, $value \
	DATA name<>+24(SB)/8, $value \
	GLOBL name<>(SB), RODATA|NOPTR, $32

FOUR(magnitude, 0x7fffffffffffffff) // all but the sign, and also NoKey
FOUR(boundBits, 0x7ffffffffffffff0) // the bits of a key that hold its bound
FOUR(maxFloat, 0x7fefffffffffffff)
FOUR(minRoot, 0x23d0000000000000)
FOUR(shrink, 0x3fefffffffffe000)
FOUR(wrapError, 0x3cd0000000000000)
FOUR(half, 0.5)
FOUR(four, 4)

// The numbers of the first four boxes.
DATA boxes<>+0(SB)/8, $0
DATA boxes<>+8(SB)/8, $1
DATA boxes<>+16(SB)/8, $2
DATA boxes<>+24(SB)/8, $3
GLOBL boxes<>(SB), RODATA|NOPTR, $32

// KEYS stores at offset from DI the keys of four bounds. Y12 has the numbers of
// their boxes, which it advances, and Y13 a bit for each box that is not live.
#define KEYS(offset, bounds) \
	VMULPD   shrink<>(SB), bounds, bounds    \
	VPSRLVQ  Y12, Y13, Y11                   \
	VPSLLQ   $63, Y11, Y11                   \
	VPAND    boundBits<>(SB), bounds, bounds \
	VPOR     Y12, bounds, bounds             \
	VBLENDVPD Y11, magnitude<>(SB), bounds, bounds \
	VPADDQ   four<>(SB), Y12, Y12            \
	VMOVDQU  bounds, offset(DI)

// START_KEYS sets Y12 and Y13 for KEYS, from the live boxes in AX.
#define START_KEYS \
	NOTL         AX      \
	VMOVD        AX, X13 \
	VPBROADCASTQ X13, Y13 \
	VMOVDQU      boxes<>(SB), Y12

// SIDES sets gaps and Y11 to how far the query in Y8 is below and above the four
// boxes at offset in the Sides at DX.
#define SIDES(offset, gaps) \
	VMOVUPD (Sides_Low+offset)(DX), gaps \
	VSUBPD  Y8, gaps, gaps               \
	VSUBPD  (Sides_High+offset)(DX), Y8, Y11

// STRAIGHT follows SIDES on an axis without a period. Y14 is zero, Y9 the weight.
#define STRAIGHT(gaps) \
	VMAXPD Y11, gaps, gaps \
	VMAXPD Y14, gaps, gaps \
	VMULPD Y9, gaps, gaps

// ROUND follows SIDES on an axis with a period, as in Term.Gap. Y12 is the shift
// and Y13 the slack. If that overflowed, the last maximum turns NaN into zero.
#define ROUND(gaps, period, turns) \
	VANDPD   magnitude<>(SB), gaps, Y12 \
	VANDPD   magnitude<>(SB), Y11, Y13  \
	VADDPD   Y12, Y13, Y13              \
	VMULPD   turns, Y13, Y13            \
	VMULPD   period, Y13, Y13           \
	VMULPD   wrapError<>(SB), Y13, Y13  \
	VSUBPD   Y11, gaps, Y12             \
	VMULPD   half<>(SB), Y12, Y12       \
	VMULPD   turns, Y12, Y12            \
	VROUNDPD $8, Y12, Y12               \
	VMULPD   period, Y12, Y12           \
	VSUBPD   Y12, gaps, gaps            \
	VADDPD   Y12, Y11, Y11              \
	VMAXPD   Y11, gaps, gaps            \
	VSUBPD   Y13, gaps, gaps            \
	VMAXPD   Y14, gaps, gaps            \
	VMULPD   Y9, gaps, gaps

// ADD takes in the gaps in Y10. AX is the norm; under Largest, only widest counts.
#define ADD(total, widest, add, done) \
	VMAXPD Y10, widest, widest \
	CMPQ   AX, $const_Sum      \
	JA     done                \
	JE     add                 \
	VMULPD Y10, Y10, Y10       \
add:                           \
	VADDPD Y10, total, total   \
done:

// ROOT turns four sums of squares into distances that are no more than the true.
#define ROOT(total) \
	VMINPD  maxFloat<>(SB), total, total \
	VSQRTPD total, total                 \
	VSUBPD  minRoot<>(SB), total, total

// func gapsVector(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys)
//
// Y0 to Y3 are the totals of the sixteen boxes, and Y4 to Y7 their widest gaps.
TEXT ·gapsVector(SB), NOSPLIT, $64-72
	MOVQ    node_base+0(FP), DI
	MOVQ    norm+24(FP), AX
	MOVQ    terms_base+32(FP), SI
	MOVQ    terms_len+40(FP), CX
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
	CMPQ         Term_Period(SI), $0
	JNE          periodic
	SIDES(0, Y10)
	STRAIGHT(Y10)
	ADD(Y0, Y4, add0, done0)
	SIDES(32, Y10)
	STRAIGHT(Y10)
	ADD(Y1, Y5, add1, done1)
	SIDES(64, Y10)
	STRAIGHT(Y10)
	ADD(Y2, Y6, add2, done2)
	SIDES(96, Y10)
	STRAIGHT(Y10)
	ADD(Y3, Y7, add3, done3)

next:
	ADDQ $Term__size, SI

more:
	DECQ CX
	JGE  axis

	CMPQ AX, $const_Squares
	JNE  keys
	ROOT(Y0)
	ROOT(Y1)
	ROOT(Y2)
	ROOT(Y3)

keys:
	VMAXPD Y4, Y0, Y0
	VMAXPD Y5, Y1, Y1
	VMAXPD Y6, Y2, Y2
	VMAXPD Y7, Y3, Y3
	MOVL   live+56(FP), AX
	MOVQ   keys+64(FP), DI
	START_KEYS
	KEYS(0, Y0)
	KEYS(32, Y1)
	KEYS(64, Y2)
	KEYS(96, Y3)
	VZEROUPPER
	RET

periodic:
	VBROADCASTSD Term_Period(SI), Y10
	VBROADCASTSD Term_Turns(SI), Y11
	VMOVUPD      Y10, (SP)
	VMOVUPD      Y11, 32(SP)
	SIDES(0, Y10)
	ROUND(Y10, (SP), 32(SP))
	ADD(Y0, Y4, add4, done4)
	SIDES(32, Y10)
	ROUND(Y10, (SP), 32(SP))
	ADD(Y1, Y5, add5, done5)
	SIDES(64, Y10)
	ROUND(Y10, (SP), 32(SP))
	ADD(Y2, Y6, add6, done6)
	SIDES(96, Y10)
	ROUND(Y10, (SP), 32(SP))
	ADD(Y3, Y7, add7, done7)
	JMP          next

FOUR(circle, 360.0)
FOUR(perCircle, 0.002777777777777778)
FOUR(northPole, 90.0)
FOUR(southPole, -90.0)
FOUR(degree, 0.017453292519943295)
FOUR(halfDegree, 0.008726646259971648)
FOUR(bend, 1.903858873666929e-05)

// The Taylor series of Sinc.
FOUR(term0, 1.0)
FOUR(term1, -0.16666666666666666)
FOUR(term2, 0.008333333333333333)
FOUR(term3, -0.0001984126984126984)
FOUR(term4, 2.7557319223985893e-06)
FOUR(term5, -2.505210838544172e-08)

// SINE replaces x by its Sine.
#define SINE(x) \
	VMULPD x, x, Y10             \
	VMULPD term5<>(SB), Y10, Y11 \
	VADDPD term4<>(SB), Y11, Y11 \
	VMULPD Y10, Y11, Y11         \
	VADDPD term3<>(SB), Y11, Y11 \
	VMULPD Y10, Y11, Y11         \
	VADDPD term2<>(SB), Y11, Y11 \
	VMULPD Y10, Y11, Y11         \
	VADDPD term1<>(SB), Y11, Y11 \
	VMULPD Y10, Y11, Y11         \
	VADDPD term0<>(SB), Y11, Y11 \
	VMULPD Y11, x, x

// COSINE replaces lat by its Cosine. Y7 is 90.
#define COSINE(lat) \
	VANDPD magnitude<>(SB), lat, lat \
	VSUBPD lat, Y7, lat              \
	VMULPD degree<>(SB), lat, lat    \
	SINE(lat)

// func chordsVector(lon, lat *Sides, from *Place, live uint32, keys *Keys)
//
// It takes four boxes at a time, and stops after the last that is live. The
// names in the comments are those of chordsPlain.
TEXT ·chordsVector(SB), NOSPLIT, $0-40
	MOVQ         lon+0(FP), DX
	MOVQ         lat+8(FP), SI
	MOVQ         from+16(FP), BX
	MOVL         live+24(FP), CX
	MOVQ         keys+32(FP), DI
	VBROADCASTSD Place_Lon(BX), Y8
	VBROADCASTSD Place_Lat(BX), Y6
	VMOVUPD      northPole<>(SB), Y7
	VMOVUPD      halfDegree<>(SB), Y9
	VXORPD       Y14, Y14, Y14

four:
	SIDES(0, Y0)
	ROUND(Y0, circle<>(SB), perCircle<>(SB))
	SINE(Y0)
	VBROADCASTSD Place_CosLat(BX), Y1
	VMULPD       Y0, Y0, Y0
	VMULPD       Y1, Y0, Y0               // across
	VMINPD       Sides_Low(SI), Y7, Y1
	VMINPD       Sides_High(SI), Y7, Y2
	VMAXPD       southPole<>(SB), Y1, Y1  // south
	VMAXPD       southPole<>(SB), Y2, Y2  // north
	VSUBPD       Y1, Y2, Y5
	VMULPD       Y5, Y5, Y5
	VMULPD       bend<>(SB), Y5, Y5       // the sag
	VSUBPD       Y6, Y1, Y3
	VSUBPD       Y2, Y6, Y4
	VMULPD       Y9, Y3, Y3
	VMULPD       Y9, Y4, Y4
	SINE(Y3)                              // toSouth
	SINE(Y4)                              // toNorth
	COSINE(Y1)
	COSINE(Y2)
	VMULPD       Y0, Y1, Y1               // atSouth
	VMULPD       Y0, Y2, Y2               // atNorth
	VMAXPD       Y3, Y4, Y0
	VMAXPD       Y14, Y0, Y0
	VMULPD       Y0, Y0, Y0
	VMINPD       Y1, Y2, Y10
	VADDPD       Y10, Y0, Y0              // near
	VMULPD       Y3, Y3, Y3
	VMULPD       Y4, Y4, Y4
	VADDPD       Y1, Y3, Y3
	VADDPD       Y2, Y4, Y4
	VMINPD       Y3, Y4, Y3
	VSUBPD       Y5, Y3, Y3               // far
	VMAXPD       Y3, Y0, Y0
	VSQRTPD      Y0, Y0
	VMOVUPD      Y0, (DI)
	ADDQ         $32, DX
	ADDQ         $32, SI
	ADDQ         $32, DI
	SHRL         $4, CX
	JNZ          four

	MOVL    live+24(FP), AX
	MOVQ    keys+32(FP), DI
	START_KEYS
	VMOVUPD 0(DI), Y0
	KEYS(0, Y0)
	VMOVUPD 32(DI), Y0
	KEYS(32, Y0)
	VMOVUPD 64(DI), Y0
	KEYS(64, Y0)
	VMOVUPD 96(DI), Y0
	KEYS(96, Y0)
	VZEROUPPER
	RET
