//go:build !purego

#include "textflag.h"

// These need no more than SSE, and so run on every amd64 processor.

// func Prefetch(b []byte)
TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVQ b_base+0(FP), SI
	MOVQ b_len+8(FP), DI
	ADDQ SI, DI
	ANDQ $-64, SI
	JMP  more

line:
	PREFETCHT0 (SI)
	ADDQ       $64, SI

more:
	CMPQ SI, DI
	JB   line
	RET

// func PrefetchPoints(leaf []byte, n int, mask Mask)
//
// Like the scans it takes eight points at a time, which may span two lines.
TEXT ·PrefetchPoints(SB), NOSPLIT, $0-56
	MOVQ leaf_base+0(FP), DI
	MOVQ leaf_len+8(FP), R12
	ADDQ DI, R12
	JZ   return
	MOVQ n+24(FP), R8
	MOVQ mask_base+32(FP), R9
	MOVQ mask_len+40(FP), R10

word:
	MOVQ  (R9), R11
	TESTQ R11, R11
	JZ    done

group:
	BSFQ R11, CX
	ANDL $56, CX
	LEAQ (DI)(CX*8), SI

column:
	PREFETCHT0 (SI)
	PREFETCHT0 56(SI)
	LEAQ       (SI)(R8*8), SI
	CMPQ       SI, R12
	JB         column

	MOVQ $-256, AX
	SHLQ CX, AX
	ANDQ AX, R11
	JNZ  group

done:
	ADDQ $8, R9
	ADDQ $512, DI
	DECQ R10
	JNZ  word

return:
	RET
