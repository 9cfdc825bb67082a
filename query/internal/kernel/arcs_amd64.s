//go:build !amd64.v3 && !purego

#include "go_asm.h"
#include "textflag.h"
#include "keys_amd64.h"

// To give the bits of math.Sin and math.Atan, these use the same approximations, which
// are Stephen Moshier's, and round after the same steps.

FOUR(one, 1.0)
FOUR(right, 90.0)
FOUR(degree, 0.017453292519943295)
FOUR(halfDegree, 0.008726646259971648)
FOUR(diameter, 12742017.6)
FOUR(octants, 1.2732395447351628) // in a radian
FOUR(steepest, 0.66)

// A quarter of a turn, in three parts.
FOUR(quarter0, 0x3ff921fb40000000)
FOUR(quarter1, 0x3e74442d00000000)
FOUR(quarter2, 0x3cf8469898cc5170)

FOUR(sin0, 0x3de5d8fd1fd19ccd); FOUR(cos0, 0xbda8fa49a0861a9b)
FOUR(sin1, 0xbe5ae5e5a9291f5d); FOUR(cos1, 0x3e21ee9d7b4e3f05)
FOUR(sin2, 0x3ec71de3567d48a1); FOUR(cos2, 0xbe927e4f7eac4bc6)
FOUR(sin3, 0xbf2a01a019bfdf03); FOUR(cos3, 0x3efa01a019c844f5)
FOUR(sin4, 0x3f8111111110f7d0); FOUR(cos4, 0xbf56c16c16c14f91)
FOUR(sin5, 0xbfc5555555555548); FOUR(cos5, 0x3fa555555555554b)

// The arctangent's numerator and denominator.
FOUR(over0, -8.750608600031904122785e-01); FOUR(under0, 2.485846490142306297962e+01)
FOUR(over1, -1.615753718733365076637e+01); FOUR(under1, 1.650270098316988542046e+02)
FOUR(over2, -7.500855792314704667340e+01); FOUR(under2, 4.328810604912902668951e+02)
FOUR(over3, -1.228866684490136173410e+02); FOUR(under3, 4.853903996359136964868e+02)
FOUR(over4, -6.485021904942025371773e+01); FOUR(under4, 1.945506571482613964425e+02)

// HORNER takes a sum one step further, by the square in Y5.
#define HORNER(sum, next) \
	VMULPD Y5, sum, sum \
	VADDPD next<>(SB), sum, sum

// SIN replaces an angle from 0 to a quarter turn by its sine. If any is past the first
// octant, those take the cosine of what is left of the quarter.
#define SIN(x, low) \
	VMULPD    octants<>(SB), x, Y4  \
	VCMPPD    $0x1d, Y15, Y4, Y4    \
	VTESTPD   Y4, Y4                \
	JZ        low                   \
	VSUBPD    quarter0<>(SB), x, Y5 \
	VSUBPD    quarter1<>(SB), Y5, Y5 \
	VSUBPD    quarter2<>(SB), Y5, Y5 \
	VMULPD    Y5, Y5, Y5            \
	VMOVUPD   cos0<>(SB), Y6        \
	HORNER(Y6, cos1); HORNER(Y6, cos2); HORNER(Y6, cos3); HORNER(Y6, cos4); HORNER(Y6, cos5) \
	VMULPD    Y5, Y5, Y7            \
	VMULPD    Y7, Y6, Y6            \
	VMULPD    half<>(SB), Y5, Y5    \
	VSUBPD    Y5, Y15, Y5           \
	VADDPD    Y6, Y5, Y8            \
low:                                \
	VMULPD    x, x, Y5              \
	VMOVUPD   sin0<>(SB), Y6        \
	HORNER(Y6, sin1); HORNER(Y6, sin2); HORNER(Y6, sin3); HORNER(Y6, sin4); HORNER(Y6, sin5) \
	VMULPD    x, Y5, Y5             \
	VMULPD    Y5, Y6, Y6            \
	VADDPD    Y6, x, x              \
	VBLENDVPD Y4, Y8, x, x

// func arcsVector(from *Place, metres, aparts, lats []float64) bool
TEXT ·arcsVector(SB), NOSPLIT, $0-81
	MOVQ         from+0(FP), AX
	MOVQ         metres_base+8(FP), DI
	MOVQ         metres_len+16(FP), CX
	MOVQ         aparts_base+32(FP), SI
	MOVQ         lats_base+56(FP), DX
	VBROADCASTSD Place_Lat(AX), Y12
	VBROADCASTSD Place_CosLat(AX), Y13
	VMOVUPD      right<>(SB), Y14
	VMOVUPD      one<>(SB), Y15

four:
	// The values were just stored one by one, and a wider load would have to wait.
	VMOVSD      (DX), X1
	VMOVSD      16(DX), X3
	VMOVHPD     8(DX), X1, X1
	VMOVHPD     24(DX), X3, X3
	VINSERTF128 $1, X3, Y1, Y1
	VMOVSD      (SI), X2
	VMOVSD      16(SI), X3
	VMOVHPD     8(SI), X2, X2
	VMOVHPD     24(SI), X3, X3
	VINSERTF128 $1, X3, Y2, Y2

	VSUBPD Y12, Y1, Y0
	VANDPD magnitude<>(SB), Y0, Y0
	VMULPD halfDegree<>(SB), Y0, Y0
	VANDPD magnitude<>(SB), Y1, Y1
	VSUBPD Y1, Y14, Y1
	VMULPD degree<>(SB), Y1, Y1
	VMULPD halfDegree<>(SB), Y2, Y2
	SIN(Y0, along)
	SIN(Y1, parallel)
	SIN(Y2, across)
	VMULPD Y0, Y0, Y0
	VMULPD Y2, Y2, Y2
	VMULPD Y13, Y1, Y1
	VMULPD Y2, Y1, Y1
	VADDPD Y1, Y0, Y0 // the spread

	VSUBPD  Y0, Y15, Y1
	VSQRTPD Y0, Y0
	VSQRTPD Y1, Y1
	VDIVPD  Y1, Y0, Y0 // the tangent
	VCMPPD  $0x16, steepest<>(SB), Y0, Y4
	VMULPD  Y0, Y0, Y5
	VMOVUPD over0<>(SB), Y1
	VADDPD  under0<>(SB), Y5, Y2
	HORNER(Y1, over1); HORNER(Y1, over2); HORNER(Y1, over3); HORNER(Y1, over4)
	HORNER(Y2, under1); HORNER(Y2, under2); HORNER(Y2, under3); HORNER(Y2, under4)
	VMULPD  Y5, Y1, Y1
	VDIVPD  Y2, Y1, Y1
	VMULPD  Y0, Y1, Y1
	VADDPD  Y0, Y1, Y1
	VMULPD  diameter<>(SB), Y1, Y1
	VORPD   Y4, Y1, Y1
	VMOVUPD Y1, (DI)

	ADDQ $32, DI
	ADDQ $32, SI
	ADDQ $32, DX
	SUBQ $4, CX
	CMPQ CX, $4
	JGE  four
	MOVB $1, ret+80(FP)
	VZEROUPPER
	RET
