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

