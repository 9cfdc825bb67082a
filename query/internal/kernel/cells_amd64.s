//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LT $0x11
#define LE $0x12
#define GE $0x1d

DATA grid<>+0(SB)/8, $16.0
DATA grid<>+8(SB)/8, $15.0
DATA grid<>+16(SB)/8, $0x0170000000000000 // the narrowest side that has cells, 2^-1000
DATA grid<>+24(SB)/8, $0x7e70000000000000 // and the widest, 2^1000
DATA grid<>+32(SB)/8, $0x0706050403020100 // each cell's number
DATA grid<>+40(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL grid<>(SB), RODATA|NOPTR, $48

// LOCATE is Lookup.Locate for the lookup at BX, the axis in AX and R8 points.
#define LOCATE \
	LEAL  (AX*4), DX           \
	ANDL  $4, DX               \
	MOVQ  DX, Lookup_Shift(BX) \
	SHRL  $1, AX               \
	IMULQ R8, AX               \
	MOVQ  AX, Lookup_Row(BX)

// func cellsVector(node []Sides, box, n int, ranges []Range, lookups []Lookup)
//
// It is storage.Grid.Cell for both ends of a range at once, in X2.
TEXT ·cellsVector(SB), NOSPLIT, $0-88
	MOVQ     node_base+0(FP), DI
	MOVQ     box+24(FP), AX
	LEAQ     (DI)(AX*8), DI
	MOVQ     n+32(FP), R8
	MOVQ     ranges_base+40(FP), SI
	MOVQ     ranges_len+48(FP), CX
	MOVQ     lookups_base+64(FP), BX
	VMOVDDUP grid<>+0(SB), X8
	VMOVDDUP grid<>+8(SB), X9
	VMOVDDUP grid<>+16(SB), X10
	VMOVDDUP grid<>+24(SB), X11
	VMOVDQU  grid<>+32(SB), X12
	VXORPD   X13, X13, X13
	JMP      more

axis:
	MOVQ     Range_Axis(SI), AX
	IMUL3Q   $Sides__size, AX, DX
	VMOVDDUP Sides_Low(DI)(DX*1), X0
	VMOVDDUP Sides_High(DI)(DX*1), X1
	VSUBPD   X0, X1, X1               // the width
	VMOVUPD  Range_Min(SI), X2
	VSUBPD   X0, X2, X2
	VDIVPD   X1, X8, X3
	VMULPD   X3, X2, X2
	VCMPPD   GE, X10, X1, X3
	VCMPPD   LE, X11, X1, X1
	VANDPD   X3, X1, X1
	VANDPD   X1, X2, X2
	VMAXPD   X13, X2, X2
	VMINPD   X9, X2, X2

	VCVTTPD2DQX  X2, X2
	VPBROADCASTB X2, X0      // from
	VPSRLQ       $32, X2, X2
	VPBROADCASTB X2, X1      // to
	VPCMPGTB     X12, X0, X0
	VPCMPGTB     X1, X12, X1
	VPOR         X0, X1, X0
	VMOVDQU      X0, Lookup_Costs(BX)

	LOCATE
	ADDQ  $Range__size, SI
	ADDQ  $Lookup__size, BX

more:
	DECQ CX
	JGE  axis
	RET

DATA spread<>+0(SB)/8, $0x7fffffffffffffff // all but the sign
DATA spread<>+8(SB)/8, $0x3eb0000000000000 // 2^-20
DATA spread<>+16(SB)/8, $0x4630000000000000 // 2^100
DATA spread<>+24(SB)/8, $0.03125
GLOBL spread<>(SB), RODATA|NOPTR, $32

// func arrangeVector(node []Sides, box, n int, terms []Term, unit float64, lookups []Lookup)
//
// The names in the comments are those of spreadCells.
TEXT ·arrangeVector(SB), NOSPLIT, $0-96
	MOVQ     node_base+0(FP), DI
	MOVQ     box+24(FP), AX
	LEAQ     (DI)(AX*8), DI
	MOVQ     n+32(FP), R8
	MOVQ     terms_base+40(FP), SI
	MOVQ     terms_len+48(FP), CX
	VMOVDDUP unit+64(FP), X8
	MOVQ     lookups_base+72(FP), BX
	VMOVDDUP spread<>+0(SB), X9
	VMOVDDUP spread<>+8(SB), X10
	VMOVDDUP spread<>+16(SB), X11
	VMOVDDUP spread<>+24(SB), X12
	JMP      more

axis:
	MOVQ      Term_Axis(SI), AX
	IMUL3Q    $Sides__size, AX, DX
	VMOVSD    Sides_Low(DI)(DX*1), X0
	VMOVSD    Term_At(SI), X1
	VUNPCKLPD X0, X1, X1
	VMOVHPD   Sides_High(DI)(DX*1), X0, X0
	VSUBPD    X1, X0, X0
	VMOVDDUP  Term_Weight(SI), X1
	VMULPD    X8, X1, X1
	VMULPD    X1, X0, X0                   // start and width
	VANDPD    X9, X0, X1
	VPERMILPD $1, X1, X2
	VADDPD    X2, X1, X1
	VMULPD    X10, X1, X1
	VCMPPD    LT, X11, X1, X2
	VANDPD    X2, X0, X0
	VMINPD    X11, X1, X1                  // slack, twice
	VUNPCKHPD X0, X0, X2
	VMULPD    X12, X2, X2                  // half, twice

	VUNPCKLPD  X2, X0, X0
	VADDPD     X2, X0, X0
	VCVTPD2PSX X0, X0
	VMOVSD     X0, Lookup_First(BX) // and Step
	VADDPD     X2, X1, X1
	VCVTPD2PSX X1, X1
	VMOVSS     X1, Lookup_Half(BX)
	MOVL       $0, Lookup_Period(BX)
	LOCATE
	ADDQ       $Term__size, SI
	ADDQ       $Lookup__size, BX

more:
	DECQ CX
	JGE  axis
	RET
