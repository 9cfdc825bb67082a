//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Go's assembler lacks most of NEON's arithmetic, so these macros encode it for
// two lanes of 64 bits. Operands are the numbers of vector registers, in Go's
// order with the result last: FSUB(1, 2, 3) sets V3 to V2 - V1, and FCMGE(1, 2, 3)
// sets each lane of V3 to all ones if V2 >= V1 there.
#define THREE(code, m, n, d) WORD $((code) | (m)<<16 | (n)<<5 | (d))
#define FADD(m, n, d)  THREE(0x4e60d400, m, n, d)
#define FSUB(m, n, d)  THREE(0x4ee0d400, m, n, d)
#define FABD(m, n, d)  THREE(0x6ee0d400, m, n, d) // the size of the difference
#define FMUL(m, n, d)  THREE(0x6e60dc00, m, n, d)
#define FDIV(m, n, d)  THREE(0x6e60fc00, m, n, d)
#define FMAX(m, n, d)  THREE(0x4e60f400, m, n, d)
#define FMIN(m, n, d)  THREE(0x4ee0f400, m, n, d)
#define FMINP(m, n, d) THREE(0x6ee0f400, m, n, d) // the lesser lane of Vn, and that of Vm
#define FCMEQ(m, n, d) THREE(0x4e60e400, m, n, d)
#define FCMGE(m, n, d) THREE(0x6e60e400, m, n, d)
#define FCMGT(m, n, d) THREE(0x6ee0e400, m, n, d)
#define BOTH(m, n, d)  THREE(0x4e201c00, m, n, d) // and
#define ONE(m, n, d)   THREE(0x6e201c00, m, n, d) // exclusive or
#define BUT(m, n, d)   THREE(0x4e601c00, m, n, d) // Vn and not Vm
#define TAKE(m, n, d)  THREE(0x6ea01c00, m, n, d) // copies the bits of Vn that are set in Vm

// FIRST starts a loop over the run's edges, with the vertices at R0.
#define FIRST \
	MOVD run_base+0(FP), R0 \
	MOVD run_len+8(FP), R1  \
	SUB  $1, R1

// EDGES moves R1 back to the first of the next two edges. It loads the x and y of
// their starts into V0 and V1, and those of their ends into V2 and V3.
#define EDGES \
	SUBS $2, R1               \
	CSEL LT, ZR, R1, R1       \
	ADD  R1<<4, R0, R2        \
	VLD2 (R2), [V0.D2, V1.D2] \
	ADD  $16, R2              \
	VLD2 (R2), [V2.D2, V3.D2]

// BITS adds the lanes of v to the bits in r, at the edges' places.
#define BITS(v, r) \
	VMOV v.D[0], R2 \
	VMOV v.D[1], R3 \
	AND  $1, R2     \
	AND  $2, R3     \
	ORR  R3, R2     \
	LSL  R1, R2     \
	ORR  R2, r

// POINT loads p into V16 and V17, the constants into V18 to V20, and 0 into V21.
#define POINT \
	MOVD  p_X+24(FP), R2                 \
	VDUP  R2, V16.D2                     \
	MOVD  p_Y+32(FP), R2                 \
	VDUP  R2, V17.D2                     \
	MOVD  $·constants(SB), R2            \
	VLD3R (R2), [V18.D2, V19.D2, V20.D2] \
	VMOVI $0, V21.B16

// FROM_POINT takes p from the edges' vertices.
#define FROM_POINT \
	FSUB(16, 0, 0) \
	FSUB(17, 1, 1) \
	FSUB(16, 2, 2) \
	FSUB(17, 3, 3)

// func boxesVector(nodes []Node, b *geometry.Box) uint32
TEXT ·boxesVector(SB), NOSPLIT, $0-36
	MOVD nodes_base+0(FP), R0
	MOVD nodes_len+8(FP), R1
	MOVD b+24(FP), R2
	VLD1 (R2), [V16.D2, V17.D2]
	MOVD ZR, R4
	MOVD $1, R5 // the node's bit
	CBZ  R1, done

node:
	VLD1 (R0), [V0.D2, V1.D2]
	FCMGE(0, 17, 0)
	FCMGE(16, 1, 1)
	BOTH(0, 1, 0)
	VMOV V0.D[0], R2
	VMOV V0.D[1], R3
	AND  R3, R2
	AND  R5, R2
	ORR  R2, R4
	LSL  $1, R5
	ADD  $Node__size, R0
	SUB  $1, R1
	CBNZ R1, node

done:
	MOVW R4, ret+32(FP)
	RET

// func spansVector(run []geometry.Point, b *geometry.Box) uint32
TEXT ·spansVector(SB), NOSPLIT, $0-36
	FIRST
	MOVD  b+24(FP), R2
	VLD4R (R2), [V16.D2, V17.D2, V18.D2, V19.D2]
	MOVD  ZR, R4

edges:
	EDGES
	FMIN(0, 2, 4)
	FMIN(1, 3, 5)
	FMAX(0, 2, 0)
	FMAX(1, 3, 1)
	FCMGE(4, 18, 4)
	FCMGE(5, 19, 5)
	FCMGE(16, 0, 0)
	FCMGE(17, 1, 1)
	BOTH(4, 5, 4)
	BOTH(0, 1, 0)
	BOTH(4, 0, 0)
	BITS(V0, R4)
	CBNZ R1, edges
	MOVW R4, ret+32(FP)
	RET

// func crossingsVector(run []geometry.Point, p geometry.Point) (crossed, doubtful uint32)
TEXT ·crossingsVector(SB), NOSPLIT, $0-48
	FIRST
	POINT
	MOVD ZR, R4
	MOVD ZR, R5

edges:
	EDGES
	FMIN(1, 3, 4)
	FMAX(1, 3, 5)
	FCMGE(4, 17, 4)
	FCMGE(17, 5, 5)
	BOTH(4, 5, 4)   // level with p
	FCMGT(17, 1, 6)
	FCMGT(17, 3, 7) // the end is above p
	ONE(6, 7, 6)    // one of the two is
	FROM_POINT
	FMUL(0, 3, 0)   // left
	FMUL(1, 2, 1)   // right
	FCMGT(1, 0, 2)
	ONE(2, 7, 7)
	BUT(7, 6, 6)    // crossed, if certain
	FABD(1, 0, 2)
	FABD(21, 0, 0)
	FABD(21, 1, 1)
	FADD(0, 1, 0)
	FMUL(18, 0, 0)
	FADD(19, 0, 0)
	FCMGT(0, 2, 2)  // certain
	BOTH(2, 6, 6)
	BUT(2, 4, 4)
	BITS(V6, R4)
	BITS(V4, R5)
	CBNZ R1, edges
	MOVW R4, crossed+40(FP)
	MOVW R5, doubtful+44(FP)
	RET

// DOT sets out to ax*bx + ay*by. It overwrites V7.
#define DOT(ax, ay, bx, by, out) \
	FMUL(ay, by, 7)   \
	FMUL(ax, bx, out) \
	FADD(7, out, out)

// GAP sets a to how far the interval between a and b is from 0, with either sign.
#define GAP(a, b) \
	FMIN(a, b, 7)  \
	FMAX(a, b, a)  \
	FMIN(21, a, a) \
	FMAX(7, a, a)

// func nearestVector(run []geometry.Point, p geometry.Point) float64
TEXT ·nearestVector(SB), NOSPLIT, $0-48
	FIRST
	POINT
	MOVD $0x7ff0000000000000, R2
	VDUP R2, V22.D2 // the least so far: +Inf

edges:
	EDGES
	FSUB(0, 2, 4) // ex
	FSUB(1, 3, 5) // ey
	FROM_POINT
	DOT(0, 1, 0, 1, 6)
	FMIN(6, 22, 22)
	DOT(2, 3, 2, 3, 6)
	FMIN(6, 22, 22)
	DOT(0, 1, 4, 5, 6)
	DOT(2, 3, 4, 5, 23)
	FCMGT(6, 21, 6)
	FCMGT(21, 23, 23)
	BOTH(6, 23, 23) // p is beside the edge
	FADD(0, 2, 6)
	FADD(1, 3, 7)
	FMUL(5, 6, 6)
	FMUL(4, 7, 7)
	FSUB(7, 6, 6)
	FMUL(6, 6, 6)
	GAP(0, 2)
	GAP(1, 3)
	DOT(0, 1, 0, 1, 0)
	DOT(4, 5, 4, 5, 1)
	FMUL(20, 1, 1)
	FADD(19, 1, 1)
	FDIV(1, 6, 6) // across
	FCMEQ(21, 4, 4)
	FCMEQ(21, 5, 5)
	BUT(4, 6, 6)
	BUT(5, 6, 6)
	FMAX(0, 6, 6)
	FMIN(22, 6, 6)
	TAKE(23, 6, 22)
	CBNZ R1, edges

	FMINP(22, 22, 0)
	FMOVD F0, ret+40(FP)
	RET

// func Prefetch(b []byte)
TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVD b_base+0(FP), R0
	PRFM 0(R0), PLDL1KEEP
	PRFM 64(R0), PLDL1KEEP
	PRFM 128(R0), PLDL1KEEP
	PRFM 192(R0), PLDL1KEEP
	PRFM 256(R0), PLDL1KEEP
	RET
