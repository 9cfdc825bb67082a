//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "least_amd64.h"

// FOUR defines a vector of four equal words.
#define FOUR(name, value) \
	DATA name<>+0(SB)/8, $value  \
	DATA name<>+8(SB)/8, $value  \
	DATA name<>+16(SB)/8, $value \
	DATA name<>+24(SB)/8, $value \
	GLOBL name<>(SB), RODATA|NOPTR, $32

FOUR(magnitude, 0x7fffffffffffffff) // all but the sign
FOUR(boundBits, 0x7ffffffffffffff0) // the bits of a key that hold its bound
FOUR(noKey, 0x7ff0000000000000)
FOUR(maxFloat, 0x7fefffffffffffff)
FOUR(minRoot, 0x23d0000000000000)
FOUR(wrapError, 0x3cd0000000000000)
FOUR(half, 0.5)

// For each box: its number, and the shift that takes its bit to the top of a word.
#define BOX(i) \
	DATA numbers<>+(8*i)(SB)/8, $(i) \
	DATA shifts<>+(8*i)(SB)/8, $(63-i)

BOX(0); BOX(1); BOX(2); BOX(3); BOX(4); BOX(5); BOX(6); BOX(7)
BOX(8); BOX(9); BOX(10); BOX(11); BOX(12); BOX(13); BOX(14); BOX(15)
GLOBL numbers<>(SB), RODATA|NOPTR, $128
GLOBL shifts<>(SB), RODATA|NOPTR, $128

// KEYS turns four bounds into keys, and stores them at offset from DI. Y12 is
// NoKey, and each word of Y13 has the live boxes.
#define KEYS(offset, bounds) \
	VMINPD    maxFloat<>(SB), bounds, bounds       \
	VPAND     boundBits<>(SB), bounds, bounds      \
	VPOR      numbers<>+offset(SB), bounds, bounds \
	VPSLLVQ   shifts<>+offset(SB), Y13, Y11        \
	VBLENDVPD Y11, bounds, Y12, bounds             \
	VMOVDQU   bounds, offset(DI)

// FILL is Keys.fill for the bounds in Y0 to Y3.
#define FILL \
	VMOVUPD noKey<>(SB), Y12 \
	KEYS(0, Y0)              \
	KEYS(32, Y1)             \
	KEYS(64, Y2)             \
	KEYS(96, Y3)             \
	LEAST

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

// func chordsVector(lon, lat *Sides, from *Place, live uint32, keys *Keys) uint64
//
// It takes four boxes at a time, and stops after the last that is live. The
// names in the comments are those of chordsPlain.
TEXT ·chordsVector(SB), NOSPLIT, $0-48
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

	MOVL         live+24(FP), AX
	MOVQ         keys+32(FP), DI
	VMOVD        AX, X13
	VPBROADCASTQ X13, Y13
	VMOVUPD      (DI), Y0
	VMOVUPD      32(DI), Y1
	VMOVUPD      64(DI), Y2
	VMOVUPD      96(DI), Y3
	FILL
	VMOVQ        X0, ret+40(FP)
	VZEROUPPER
	RET

// func spreadsVector(lons, lats []float64, from *Place, limit float64, mask Mask, totals []float64)
//
// It takes four points at a time, and skips every four with no bit set. The names
// in the comments are those of spreadsPlain.
TEXT ·spreadsVector(SB), NOSPLIT, $0-112
	MOVQ         lons_base+0(FP), DI
	MOVQ         lats_base+24(FP), SI
	MOVQ         from+48(FP), BX
	VBROADCASTSD limit+56(FP), Y12
	MOVQ         mask_base+64(FP), R9
	MOVQ         mask_len+72(FP), R10
	MOVQ         totals_base+88(FP), R14
	VBROADCASTSD Place_Lon(BX), Y8
	VBROADCASTSD Place_Lat(BX), Y6
	VBROADCASTSD Place_CosLat(BX), Y5
	VMOVUPD      northPole<>(SB), Y7
	VMOVUPD      halfDegree<>(SB), Y9
	VXORPD       Y14, Y14, Y14

word:
	MOVQ  (R9), R11 // points still to measure
	XORL  R12, R12  // points within the limit
	TESTQ R11, R11
	JZ    done

group:
	TZCNTQ    R11, CX
	ANDL      $60, CX
	VMOVUPD   (DI)(CX*8), Y0
	VSUBPD    Y8, Y0, Y0              // d
	VMULPD    perCircle<>(SB), Y0, Y1
	VROUNDPD  $8, Y1, Y1
	VMULPD    circle<>(SB), Y1, Y1
	VSUBPD    Y1, Y0, Y1
	VANDPD    magnitude<>(SB), Y1, Y1
	VANDPD    magnitude<>(SB), Y0, Y0
	VMULPD    wrapError<>(SB), Y0, Y0
	VSUBPD    Y0, Y1, Y0              // gap
	VMAXPD    Y14, Y0, Y0
	VMULPD    Y9, Y0, Y0
	SINE(Y0)                          // across
	VMINPD    (SI)(CX*8), Y7, Y1
	VMAXPD    southPole<>(SB), Y1, Y1 // lat
	VSUBPD    Y6, Y1, Y2
	VMULPD    Y9, Y2, Y2
	SINE(Y2)                          // along
	COSINE(Y1)
	VMULPD    Y0, Y0, Y0
	VMULPD    Y5, Y0, Y0
	VMULPD    Y1, Y0, Y0
	VMULPD    Y2, Y2, Y2
	VADDPD    Y2, Y0, Y0
	VMOVUPD   Y0, (R14)(CX*8)
	VCMPPD    $0x12, Y12, Y0, Y0
	VMOVMSKPD Y0, AX
	SHLQ      CX, AX
	ORQ       AX, R12
	MOVQ      $-16, AX
	SHLQ      CX, AX
	ANDQ      AX, R11
	JNZ       group

done:
	ANDQ R12, (R9)
	ADDQ $8, R9
	ADDQ $512, DI
	ADDQ $512, SI
	ADDQ $512, R14
	DECQ R10
	JNZ  word
	VZEROUPPER
	RET
