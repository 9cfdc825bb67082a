//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "keys_amd64.h"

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
	VMULPD       half<>(SB), Y1, Y15
	VMINPD       Y0, Y15, Y15             // capped
	VSUBPD       Y15, Y1, Y1
	VMULPD       Y1, Y15, Y15             // polar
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
	VMAXPD       Y15, Y0, Y0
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
