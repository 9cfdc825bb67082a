//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The cells as float32, in the order that packing to bytes will straighten.
DATA cells<>+0(SB)/4, $0x00000000 // 0
DATA cells<>+4(SB)/4, $0x3f800000 // 1
DATA cells<>+8(SB)/4, $0x40000000 // 2
DATA cells<>+12(SB)/4, $0x40400000 // 3
DATA cells<>+16(SB)/4, $0x41000000 // 8
DATA cells<>+20(SB)/4, $0x41100000 // 9
DATA cells<>+24(SB)/4, $0x41200000 // 10
DATA cells<>+28(SB)/4, $0x41300000 // 11
DATA cells<>+32(SB)/4, $0x40800000 // 4
DATA cells<>+36(SB)/4, $0x40a00000 // 5
DATA cells<>+40(SB)/4, $0x40c00000 // 6
DATA cells<>+44(SB)/4, $0x40e00000 // 7
DATA cells<>+48(SB)/4, $0x41400000 // 12
DATA cells<>+52(SB)/4, $0x41500000 // 13
DATA cells<>+56(SB)/4, $0x41600000 // 14
DATA cells<>+60(SB)/4, $0x41700000 // 15
DATA cells<>+64(SB)/4, $0x437f0000 // Excluded
GLOBL cells<>(SB), RODATA|NOPTR, $68

// WRAP takes the nearest whole number of periods off eight middles. Y2 is the
// period and Y3 its inverse.
#define WRAP(middles) \
	VMULPS   Y3, middles, Y4 \
	VROUNDPS $8, Y4, Y4      \
	VMULPS   Y2, Y4, Y4      \
	VSUBPS   Y4, middles, middles

// GAPS turns eight middles into gaps. Y2 is Half, Y12 zero and Y14 all but signs.
#define GAPS(middles) \
	VANDPS Y14, middles, middles \
	VSUBPS Y2, middles, middles  \
	VMAXPS Y12, middles, middles

// func costsVector(lookups []Lookup, norm Norm)
TEXT ·costsVector(SB), NOSPLIT, $0-32
	MOVQ         lookups_base+0(FP), SI
	MOVQ         lookups_len+8(FP), CX
	MOVQ         norm+24(FP), AX
	VMOVUPS      cells<>+0(SB), Y10
	VMOVUPS      cells<>+32(SB), Y11
	VXORPS       Y12, Y12, Y12
	VBROADCASTSS cells<>+64(SB), Y13
	VPCMPEQD     Y9, Y9, Y9
	VPSRLD       $1, Y9, Y14
	JMP          more

lookup:
	VBROADCASTSS Lookup_First(SI), Y2
	VBROADCASTSS Lookup_Step(SI), Y3
	VMULPS       Y10, Y3, Y0
	VMULPS       Y11, Y3, Y1
	VADDPS       Y2, Y0, Y0
	VADDPS       Y2, Y1, Y1
	CMPL         Lookup_Period(SI), $0
	JE           gaps
	VBROADCASTSS Lookup_Period(SI), Y2
	VBROADCASTSS Lookup_Turns(SI), Y3
	WRAP(Y0)
	WRAP(Y1)

gaps:
	VBROADCASTSS Lookup_Half(SI), Y2
	GAPS(Y0)
	GAPS(Y1)
	CMPQ         AX, $const_Squares
	JNE          pack
	VMULPS       Y0, Y0, Y0
	VMULPS       Y1, Y1, Y1

pack:
	VMINPS       Y13, Y0, Y0
	VMINPS       Y13, Y1, Y1
	VCVTTPS2DQ   Y0, Y0
	VCVTTPS2DQ   Y1, Y1
	VPACKUSDW    Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPACKUSWB    X1, X0, X0
	CMPQ         AX, $const_Largest
	JNE          store
	VPCMPEQB     X9, X0, X0

store:
	VMOVDQU X0, Lookup_Costs(SI)
	ADDQ    $Lookup__size, SI

more:
	DECQ CX
	JGE  lookup
	VZEROUPPER
	RET

// The 32 bytes that start m before the middle are m zeros, then Excluded.
DATA tail<>+32(SB)/8, $-1
DATA tail<>+40(SB)/8, $-1
DATA tail<>+48(SB)/8, $-1
DATA tail<>+56(SB)/8, $-1
GLOBL tail<>(SB), RODATA|NOPTR, $64

// func scoreVector(sketch []byte, n int, lookups []Lookup, mask Mask) int
//
// It scores 32 points at a time. VPSHUFB looks up all their costs at once.
TEXT ·scoreVector(SB), NOSPLIT, $0-88
	MOVQ         sketch_base+0(FP), DI
	MOVQ         n+24(FP), R8
	MOVQ         mask_base+56(FP), R9
	LEAQ         tail<>+32(SB), R10
	VPCMPEQB     Y6, Y6, Y6   // Excluded
	VMOVDQA      Y6, Y5       // the least scores
	MOVL         $15, AX
	VMOVD        AX, X7
	VPBROADCASTB X7, Y7

points:
	// Lanes past the last point start out excluded.
	MOVL    $32, AX
	CMPQ    R8, AX
	CMOVQLT R8, AX
	NEGQ    AX
	VMOVDQU (R10)(AX*1), Y0
	MOVQ    lookups_base+32(FP), SI
	MOVQ    lookups_len+40(FP), CX
	JMP     more

lookup:
	MOVQ           Lookup_Row(SI), DX
	VMOVDQU        (DI)(DX*1), Y1
	VPSRLW         Lookup_Shift(SI), Y1, Y1
	VPAND          Y7, Y1, Y1
	VBROADCASTI128 Lookup_Costs(SI), Y2
	VPSHUFB        Y1, Y2, Y1
	VPADDUSB       Y1, Y0, Y0
	ADDQ           $Lookup__size, SI

more:
	DECQ CX
	JGE  lookup

	VPMINUB   Y0, Y5, Y5
	VPCMPEQB  Y6, Y0, Y0
	VPMOVMSKB Y0, AX
	NOTL      AX
	MOVL      AX, (R9)
	ADDQ      $4, R9
	ADDQ      $32, DI
	SUBQ      $32, R8
	JG        points

	// Fold the 32 least scores to eight words, of which one instruction finds
	// the least.
	VEXTRACTI128 $1, Y5, X0
	VPMINUB      X0, X5, X5
	VPSRLW       $8, X5, X0
	VPMINUB      X0, X5, X5
	VPHMINPOSUW  X5, X5
	VPEXTRW      $0, X5, AX
	MOVQ         AX, ret+80(FP)
	VZEROUPPER
	RET
