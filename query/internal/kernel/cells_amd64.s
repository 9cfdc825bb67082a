//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LE $0x12
#define GE $0x1d

DATA grid<>+0(SB)/8, $16.0
DATA grid<>+8(SB)/8, $15.0
DATA grid<>+16(SB)/8, $0x0170000000000000 // the narrowest side that has cells, 2^-1000
DATA grid<>+24(SB)/8, $0x7e70000000000000 // and the widest, 2^1000
DATA grid<>+32(SB)/8, $0x0706050403020100 // each cell's number
DATA grid<>+40(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL grid<>(SB), RODATA|NOPTR, $48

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

	// Lookup.Locate
	LEAL  (AX*4), DX
	ANDL  $4, DX
	MOVQ  DX, Lookup_Shift(BX)
	SHRL  $1, AX
	IMULQ R8, AX
	MOVQ  AX, Lookup_Row(BX)
	ADDQ  $Range__size, SI
	ADDQ  $Lookup__size, BX

more:
	DECQ CX
	JGE  axis
	RET
