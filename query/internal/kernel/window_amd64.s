//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define LE $0x12
#define GE $0x1d

// BOXES tests the four boxes at offset in the Sides at DX against the range
// from Y8 to Y9.
#define BOXES(offset, meets, within) \
	VMOVUPD (Sides_Low+offset)(DX), Y10  \
	VMOVUPD (Sides_High+offset)(DX), Y11 \
	VCMPPD  GE, Y8, Y11, Y12             \
	VCMPPD  LE, Y9, Y10, Y13             \
	VCMPPD  GE, Y8, Y10, Y10             \
	VCMPPD  LE, Y9, Y11, Y11             \
	VANDPD  Y12, Y13, Y12                \
	VANDPD  Y10, Y11, Y10                \
	VANDPD  Y12, meets, meets            \
	VANDPD  Y10, within, within

// BITS appends the four lanes of y below the bits in r.
#define BITS(y, r) \
	VMOVMSKPD y, DX \
	SHLL      $4, r \
	ORL       DX, r

// func boxesVector(node []Sides, ranges []Range) (meets, within uint32)
TEXT ·boxesVector(SB), NOSPLIT, $0-56
	MOVQ     node_base+0(FP), DI
	MOVQ     ranges_base+24(FP), SI
	MOVQ     ranges_len+32(FP), CX
	VPCMPEQD Y0, Y0, Y0
	VMOVAPD  Y0, Y1
	VMOVAPD  Y0, Y2
	VMOVAPD  Y0, Y3
	VMOVAPD  Y0, Y4
	VMOVAPD  Y0, Y5
	VMOVAPD  Y0, Y6
	VMOVAPD  Y0, Y7
	JMP      more

axis:
	IMUL3Q       $Sides__size, Range_Axis(SI), DX
	ADDQ         DI, DX
	VBROADCASTSD Range_Min(SI), Y8
	VBROADCASTSD Range_Max(SI), Y9
	BOXES(0, Y0, Y4)
	BOXES(32, Y1, Y5)
	BOXES(64, Y2, Y6)
	BOXES(96, Y3, Y7)
	ADDQ         $Range__size, SI

more:
	DECQ CX
	JGE  axis

	VMOVMSKPD Y3, AX
	BITS(Y2, AX)
	BITS(Y1, AX)
	BITS(Y0, AX)
	VMOVMSKPD Y7, BX
	BITS(Y6, BX)
	BITS(Y5, BX)
	BITS(Y4, BX)
	ANDL      AX, BX
	MOVL      AX, meets+48(FP)
	MOVL      BX, within+52(FP)
	VZEROUPPER
	RET

// func pointsVector(columns []float64, n int, ranges []Range, mask Mask)
//
// It tests eight points at a time, and skips every eight with no bit set.
TEXT ·pointsVector(SB), NOSPLIT, $0-80
	MOVQ columns_base+0(FP), DI
	MOVQ n+24(FP), R8
	MOVQ mask_base+56(FP), R9
	MOVQ mask_len+64(FP), R10

word:
	MOVQ  (R9), R11 // points still to test
	XORL  R12, R12  // points inside
	TESTQ R11, R11
	JZ    done

group:
	TZCNTQ   R11, CX
	ANDL     $56, CX
	LEAQ     (DI)(CX*8), R13
	MOVQ     ranges_base+32(FP), SI
	MOVQ     ranges_len+40(FP), BX
	VPCMPEQD Y0, Y0, Y0
	VMOVAPD  Y0, Y1
	JMP      more

axis:
	MOVQ         Range_Axis(SI), DX
	IMULQ        R8, DX
	VBROADCASTSD Range_Min(SI), Y8
	VBROADCASTSD Range_Max(SI), Y9
	VMOVUPD      (R13)(DX*8), Y2
	VMOVUPD      32(R13)(DX*8), Y3
	VCMPPD       GE, Y8, Y2, Y4
	VCMPPD       LE, Y9, Y2, Y2
	VCMPPD       GE, Y8, Y3, Y5
	VCMPPD       LE, Y9, Y3, Y3
	VANDPD       Y4, Y2, Y2
	VANDPD       Y5, Y3, Y3
	VANDPD       Y2, Y0, Y0
	VANDPD       Y3, Y1, Y1
	ADDQ         $Range__size, SI

more:
	DECQ BX
	JGE  axis

	VMOVMSKPD Y1, AX
	BITS(Y0, AX)
	SHLQ      CX, AX
	ORQ       AX, R12
	MOVQ      $-256, AX
	SHLQ      CX, AX
	ANDQ      AX, R11
	JNZ       group

done:
	ANDQ R12, (R9)
	ADDQ $8, R9
	ADDQ $512, DI
	DECQ R10
	JNZ  word
	VZEROUPPER
	RET
