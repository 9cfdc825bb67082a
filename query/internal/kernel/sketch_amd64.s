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

// COSTS sets costs to the squared gaps of eight cells, as integers. Y2 to Y4
// are Below, Above and Step, Y12 is zero and Y13 is Excluded.
#define COSTS(cells, costs) \
	VMULPS     cells, Y4, Y5     \
	VADDPS     Y5, Y2, costs     \
	VSUBPS     Y5, Y3, Y5        \
	VMAXPS     Y5, costs, costs  \
	VMAXPS     Y12, costs, costs \
	VMULPS     costs, costs, Y5  \
	VMINPS     Y13, Y5, costs    \
	VCVTTPS2DQ costs, costs

// func squareCostsAVX2(lookups []Lookup)
TEXT ·squareCostsAVX2(SB), NOSPLIT, $0-24
	MOVQ         lookups_base+0(FP), SI
	MOVQ         lookups_len+8(FP), CX
	VMOVUPS      cells<>+0(SB), Y10
	VMOVUPS      cells<>+32(SB), Y11
	VXORPS       Y12, Y12, Y12
	VBROADCASTSS cells<>+64(SB), Y13
	JMP          more

lookup:
	VBROADCASTSS Lookup_Below(SI), Y2
	VBROADCASTSS Lookup_Above(SI), Y3
	VBROADCASTSS Lookup_Step(SI), Y4
	COSTS(Y10, Y0)
	COSTS(Y11, Y1)
	VPACKUSDW    Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPACKUSWB    X1, X0, X0
	VMOVDQU      X0, Lookup_Costs(SI)
	ADDQ         $Lookup__size, SI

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

// func scoreAVX2(sketch []byte, n int, lookups []Lookup, mask Mask) int
//
// It scores 32 points at a time. VPSHUFB looks up all their costs at once.
TEXT ·scoreAVX2(SB), NOSPLIT, $0-88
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
