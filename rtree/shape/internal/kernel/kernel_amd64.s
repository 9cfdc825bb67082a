//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LT  $0x11
#define LE  $0x12
#define NE  $0x04
#define GT  $0x1e

// FIRST starts a loop over the run's edges, with the vertices at SI.
#define FIRST \
	MOVQ run_base+0(FP), SI \
	MOVQ run_len+8(FP), CX  \
	DECQ CX

// EDGES moves CX back to the first of the next four edges. It loads the x and y
// of their starts into Y0 and Y1, and those of their ends into Y2 and Y3.
#define EDGES \
	XORL        DX, DX                    \
	SUBQ        $4, CX                    \
	CMOVQLT     DX, CX                    \
	LEAQ        (CX)(CX*1), DX            \
	VMOVUPD     (SI)(DX*8), X4            \
	VMOVUPD     16(SI)(DX*8), X5          \
	VMOVUPD     32(SI)(DX*8), X6          \
	VINSERTF128 $1, X6, Y4, Y4            \
	VINSERTF128 $1, 48(SI)(DX*8), Y5, Y5  \
	VINSERTF128 $1, 64(SI)(DX*8), Y6, Y6  \
	VUNPCKLPD   Y5, Y4, Y0                \
	VUNPCKHPD   Y5, Y4, Y1                \
	VUNPCKLPD   Y6, Y5, Y2                \
	VUNPCKHPD   Y6, Y5, Y3

// BITS adds the lanes of y to the bits in r, at the edges' places.
#define BITS(y, r) \
	VMOVMSKPD y, DX  \
	SHLL      CX, DX \
	ORL       DX, r

// func boxesVector(nodes []Node, b *geometry.Box) uint32
//
// With its maxima negated, a box meets b if no lane is above that of Y1.
TEXT ·boxesVector(SB), NOSPLIT, $0-36
	MOVQ     nodes_base+0(FP), SI
	MOVQ     nodes_len+8(FP), CX
	MOVQ     b+24(FP), DI
	VPCMPEQD X0, X0, X0
	VPSLLQ   $63, X0, X0
	VPERMPD  $0x0a, Y0, Y0 // the sign bit in the upper two lanes
	VBROADCASTSD 16(DI), Y1
	VBROADCASTSD 24(DI), Y2
	VBROADCASTSD (DI), Y3
	VBROADCASTSD 8(DI), Y4
	VBLENDPD $2, Y2, Y1, Y1
	VBLENDPD $8, Y4, Y3, Y3
	VBLENDPD $12, Y3, Y1, Y1
	VXORPD   Y0, Y1, Y1
	XORL     AX, AX
	IMUL3Q   $Node__size, CX, CX
	JMP      more

node:
	VXORPD    (SI)(CX*1), Y0, Y2
	VCMPPD    LE, Y1, Y2, Y2
	VMOVMSKPD Y2, DX
	ADDL      $-15, DX // carries if all four lanes passed
	ADCL      AX, AX

more:
	SUBQ $Node__size, CX
	JGE  node
	MOVL AX, ret+32(FP)
	VZEROUPPER
	RET

// func spansVector(run []geometry.Point, b *geometry.Box) uint32
TEXT ·spansVector(SB), NOSPLIT, $0-36
	FIRST
	MOVQ         b+24(FP), DI
	VBROADCASTSD (DI), Y8
	VBROADCASTSD 8(DI), Y9
	VBROADCASTSD 16(DI), Y10
	VBROADCASTSD 24(DI), Y11
	XORL         AX, AX

edges:
	EDGES
	VMINPD Y0, Y2, Y4
	VMINPD Y1, Y3, Y5
	VMAXPD Y0, Y2, Y0
	VMAXPD Y1, Y3, Y1
	VCMPPD LE, Y10, Y4, Y4
	VCMPPD LE, Y11, Y5, Y5
	VCMPPD LE, Y0, Y8, Y0
	VCMPPD LE, Y1, Y9, Y1
	VANDPD Y4, Y5, Y4
	VANDPD Y0, Y1, Y0
	VANDPD Y4, Y0, Y0
	BITS(Y0, AX)
	TESTQ  CX, CX
	JNZ    edges
	MOVL   AX, ret+32(FP)
	VZEROUPPER
	RET

// func crossingsVector(run []geometry.Point, p geometry.Point) (crossed, doubtful uint32)
TEXT ·crossingsVector(SB), NOSPLIT, $0-48
	FIRST
	VBROADCASTSD p_X+24(FP), Y8
	VBROADCASTSD p_Y+32(FP), Y9
	VBROADCASTSD ·constants+0(SB), Y10
	VBROADCASTSD ·constants+8(SB), Y11
	VPCMPEQD     Y12, Y12, Y12
	VPSRLQ       $1, Y12, Y12 // all but the sign
	XORL         AX, AX
	XORL         BX, BX

edges:
	EDGES
	VMINPD  Y1, Y3, Y4
	VMAXPD  Y1, Y3, Y5
	VCMPPD  LE, Y9, Y4, Y4
	VCMPPD  LE, Y5, Y9, Y5
	VANDPD  Y4, Y5, Y13    // level with p
	VCMPPD  GT, Y9, Y1, Y6
	VCMPPD  GT, Y9, Y3, Y7 // the end is above p
	VXORPD  Y6, Y7, Y6     // one of the two is
	VSUBPD  Y8, Y0, Y0
	VSUBPD  Y9, Y1, Y1
	VSUBPD  Y8, Y2, Y2
	VSUBPD  Y9, Y3, Y3
	VMULPD  Y0, Y3, Y0     // left
	VMULPD  Y1, Y2, Y1     // right
	VCMPPD  GT, Y1, Y0, Y2
	VXORPD  Y2, Y7, Y7
	VANDNPD Y6, Y7, Y6     // crossed, if certain
	VSUBPD  Y1, Y0, Y2
	VANDPD  Y12, Y0, Y0
	VANDPD  Y12, Y1, Y1
	VANDPD  Y12, Y2, Y2
	VADDPD  Y0, Y1, Y0
	VMULPD  Y10, Y0, Y0
	VADDPD  Y11, Y0, Y0
	VCMPPD  GT, Y0, Y2, Y2 // certain
	VANDPD  Y2, Y6, Y6
	VANDNPD Y13, Y2, Y2
	BITS(Y6, AX)
	BITS(Y2, BX)
	TESTQ   CX, CX
	JNZ     edges
	MOVL    AX, crossed+40(FP)
	MOVL    BX, doubtful+44(FP)
	VZEROUPPER
	RET

// DOT sets out to ax*bx + ay*by. It overwrites Y7.
#define DOT(ax, ay, bx, by, out) \
	VMULPD ay, by, Y7  \
	VMULPD ax, bx, out \
	VADDPD Y7, out, out

// GAP sets a to how far the interval between a and b is from 0, with either sign.
#define GAP(a, b) \
	VMINPD a, b, Y7    \
	VMAXPD a, b, a     \
	VMINPD Y12, a, a   \
	VMAXPD Y7, a, a

// func nearestVector(run []geometry.Point, p geometry.Point) float64
TEXT ·nearestVector(SB), NOSPLIT, $0-48
	FIRST
	VBROADCASTSD p_X+24(FP), Y8
	VBROADCASTSD p_Y+32(FP), Y9
	VBROADCASTSD ·constants+16(SB), Y10
	VBROADCASTSD ·constants+8(SB), Y11
	VXORPD       Y12, Y12, Y12
	VPCMPEQD     Y13, Y13, Y13
	VPSLLQ       $53, Y13, Y13
	VPSRLQ       $1, Y13, Y13 // the least so far: +Inf

edges:
	EDGES
	VSUBPD    Y0, Y2, Y4 // ex
	VSUBPD    Y1, Y3, Y5 // ey
	VSUBPD    Y8, Y0, Y0
	VSUBPD    Y9, Y1, Y1
	VSUBPD    Y8, Y2, Y2
	VSUBPD    Y9, Y3, Y3
	DOT(Y0, Y1, Y0, Y1, Y6)
	VMINPD    Y6, Y13, Y13
	DOT(Y2, Y3, Y2, Y3, Y6)
	VMINPD    Y6, Y13, Y13
	DOT(Y0, Y1, Y4, Y5, Y6)
	DOT(Y2, Y3, Y4, Y5, Y14)
	VCMPPD    LT, Y12, Y6, Y6
	VCMPPD    GT, Y12, Y14, Y14
	VANDPD    Y6, Y14, Y14 // p is beside the edge
	VADDPD    Y0, Y2, Y6
	VADDPD    Y1, Y3, Y7
	VMULPD    Y5, Y6, Y6
	VMULPD    Y4, Y7, Y7
	VSUBPD    Y7, Y6, Y6
	VMULPD    Y6, Y6, Y6
	GAP(Y0, Y2)
	GAP(Y1, Y3)
	DOT(Y0, Y1, Y0, Y1, Y0)
	DOT(Y4, Y5, Y4, Y5, Y1)
	VMULPD    Y10, Y1, Y1
	VADDPD    Y11, Y1, Y1
	VDIVPD    Y1, Y6, Y6 // across
	VCMPPD    NE, Y12, Y4, Y4
	VCMPPD    NE, Y12, Y5, Y5
	VANDPD    Y4, Y5, Y4
	VANDPD    Y4, Y6, Y6
	VMAXPD    Y0, Y6, Y6
	VMINPD    Y13, Y6, Y6
	VBLENDVPD Y14, Y6, Y13, Y13
	TESTQ     CX, CX
	JNZ       edges

	VEXTRACTF128 $1, Y13, X0
	VMINPD       X0, X13, X0
	VPERMILPD    $1, X0, X1
	VMINSD       X0, X1, X0
	VMOVSD       X0, ret+40(FP)
	VZEROUPPER
	RET

// func Prefetch(b []byte)
TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVQ       b_base+0(FP), SI
	PREFETCHT0 0(SI)
	PREFETCHT0 64(SI)
	PREFETCHT0 128(SI)
	PREFETCHT0 192(SI)
	PREFETCHT0 256(SI)
	RET
