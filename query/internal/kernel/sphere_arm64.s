//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "keys_arm64.h"

// FROM sets these registers from a *Place in r, which it overwrites. It also sets
// V6 to V11 to the series of Sinc, and the registers of a term to Place.meridians,
// so that WEIGHT is half a degree.
#define LAT          5
#define NINETY       12
#define MINUS_NINETY 13
#define DEGREE       14
#define BEND         15
#define COS_LAT      31
#define FROM(r) \
	VLD1R.P 8(r), [V24.D2]                          \
	VLD1R.P 8(r), [V5.D2]                           \
	VLD1R   (r), [V31.D2]                           \
	MOVD    $·sphereConstants(SB), r                \
	VLD4R.P 32(r), [V6.D2, V7.D2, V8.D2, V9.D2]     \
	VLD4R.P 32(r), [V10.D2, V11.D2, V12.D2, V13.D2] \
	VLD2R.P 16(r), [V14.D2, V15.D2]                 \
	VLD3R   (r), [V25.D2, V26.D2, V27.D2]

// SINE and COSINE are Sine and Cosine, in place.
#define HORNER(coefficient) \
	FADD_D(coefficient, 17, 17) \
	FMUL_D(16, 17, 17)

#define SINE(x) \
	FMUL_D(x, x, 16)   \
	FMUL_D(16, 6, 17)  \
	HORNER(7)          \
	HORNER(8)          \
	HORNER(9)          \
	HORNER(10)         \
	FADD_D(11, 17, 17) \
	FMUL_D(17, x, x)

#define COSINE(lat) \
	FABS_D(lat, lat)         \
	FSUB_D(lat, NINETY, lat) \
	FMUL_D(DEGREE, lat, lat) \
	SINE(lat)

#define CLAMP(lat) \
	FMAX_D(MINUS_NINETY, lat, lat) \
	FMIN_D(NINETY, lat, lat)

// These have the names of the variables in chordsPlain.
#define ACROSS   0
#define SOUTH    1
#define NORTH    2
#define TO_SOUTH 3
#define TO_NORTH 4
#define SAG      18
#define POLAR    19

// func chordsVector(lon, lat *Sides, from *Place, live uint32, keys *Keys) uint64
//
// It takes two boxes at a time, and stops after the last that is live.
TEXT ·chordsVector(SB), NOSPLIT, $0-48
	MOVD  lon+0(FP), R0
	MOVD  lat+8(FP), R1
	MOVD  from+16(FP), R2
	MOVD  keys+32(FP), R3
	MOVWU live+24(FP), R4
	START
	FROM(R2)

two:
	FMOVQ   Sides_High(R0), F1
	FMOVQ.P 16(R0), F0
	ROUND(ACROSS, 1)
	SINE(ACROSS)
	FMUL_D(ACROSS, ACROSS, ACROSS)
	FMUL_D(COS_LAT, ACROSS, ACROSS)

	FMUL_D(HALF, COS_LAT, POLAR)
	FMIN_D(ACROSS, POLAR, POLAR)
	FSUB_D(POLAR, COS_LAT, 16)
	FMUL_D(16, POLAR, POLAR)

	FMOVQ   Sides_High(R1), F2
	FMOVQ.P 16(R1), F1
	CLAMP(SOUTH)
	CLAMP(NORTH)
	FSUB_D(SOUTH, NORTH, SAG)
	FMUL_D(SAG, SAG, SAG)
	FMUL_D(BEND, SAG, SAG)

	FSUB_D(LAT, SOUTH, TO_SOUTH)
	FSUB_D(NORTH, LAT, TO_NORTH)
	FMUL_D(WEIGHT, TO_SOUTH, TO_SOUTH)
	FMUL_D(WEIGHT, TO_NORTH, TO_NORTH)
	SINE(TO_SOUTH)
	SINE(TO_NORTH)

	// From here on, SOUTH and NORTH are atSouth and atNorth.
	COSINE(SOUTH)
	COSINE(NORTH)
	FMUL_D(ACROSS, SOUTH, SOUTH)
	FMUL_D(ACROSS, NORTH, NORTH)

	// The bound that is tight near the query, in V16.
	FMAX_D(TO_NORTH, TO_SOUTH, 16)
	FMAX_D(ZERO, 16, 16)
	FMUL_D(16, 16, 16)
	FMIN_D(NORTH, SOUTH, 17)
	FADD_D(17, 16, 16)

	// The one that is tight far from it, in V17.
	FMUL_D(TO_SOUTH, TO_SOUTH, TO_SOUTH)
	FMUL_D(TO_NORTH, TO_NORTH, TO_NORTH)
	FADD_D(TO_SOUTH, SOUTH, SOUTH)
	FADD_D(TO_NORTH, NORTH, NORTH)
	FMIN_D(NORTH, SOUTH, 17)
	FSUB_D(SAG, 17, 17)

	FMAX_D(17, 16, 16)
	FMAX_D(POLAR, 16, 16)
	FSQRT_D(16, 16)
	VST1.P [V16.D2], 16(R3)
	LSR    $2, R4
	CBNZ   R4, two

	MOVD  keys+32(FP), R0
	MOVWU live+24(FP), R1
	FILL(R0, R1)
	FMOVD F0, ret+40(FP)
	RET

// These, and ACROSS, are the variables in spreadsPlain.
#define LATS  1
#define ALONG 2
#define LIMIT 3

// func spreadsVector(lons, lats []float64, from *Place, limit float64, mask Mask, totals []float64)
//
// It takes two points at a time, and skips every two with no bit set.
TEXT ·spreadsVector(SB), NOSPLIT, $0-112
	MOVD  lons_base+0(FP), R0
	MOVD  lats_base+24(FP), R1
	MOVD  from+48(FP), R2
	FMOVD limit+56(FP), F3
	MOVD  mask_base+64(FP), R3
	MOVD  mask_len+72(FP), R4
	MOVD  totals_base+88(FP), R5
	VDUP  V3.D[0], V3.D2
	START
	FROM(R2)

word:
	MOVD (R3), R6
	MOVD R6, R7 // points still to measure
	CBZ  R7, done

two:
	NEXT_GROUP(2, R7, R8, R9)
	ADD  R8<<3, R0, R9
	ADD  R8<<3, R1, R10
	VLD1 (R9), [V0.D2]
	VLD1 (R10), [V1.D2]

	FSUB_D(AT, ACROSS, ACROSS)
	SHIFT(ACROSS, 16)
	FABD_D(16, ACROSS, 16)
	FABS_D(ACROSS, 17)
	FMUL_D(WRAP_ERROR, 17, 17)
	FSUB_D(17, 16, ACROSS)
	FMAX_D(ZERO, ACROSS, ACROSS)
	FMUL_D(WEIGHT, ACROSS, ACROSS)
	SINE(ACROSS)

	CLAMP(LATS)
	FSUB_D(LAT, LATS, ALONG)
	FMUL_D(WEIGHT, ALONG, ALONG)
	SINE(ALONG)
	COSINE(LATS)

	FMUL_D(ACROSS, ACROSS, ACROSS)
	FMUL_D(COS_LAT, ACROSS, ACROSS)
	FMUL_D(LATS, ACROSS, ACROSS)
	FMUL_D(ALONG, ALONG, ALONG)
	FADD_D(ALONG, ACROSS, 16)
	ADD  R8<<3, R5, R9
	VST1 [V16.D2], (R9)

	// Clear the bits of the totals that are above the limit.
	FCMGT_D(LIMIT, 16, 16)
	VMOV V16.D[0], R9
	VMOV V16.D[1], R10
	AND  $1, R9
	BFI  $1, R10, $1, R9
	LSL  R8, R9
	BIC  R9, R6
	CBNZ R7, two

done:
	MOVD.P R6, 8(R3)
	ADD    $512, R0
	ADD    $512, R1
	ADD    $512, R5
	SUB    $1, R4
	CBNZ   R4, word
	RET
