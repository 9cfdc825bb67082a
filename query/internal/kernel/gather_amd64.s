//go:build !purego

#include "textflag.h"

// For each mask of four values: the halves of those that it has, and then any.
#define HALVES(at, i) DATA orders<>+(at)(SB)/8, $((2*i+1)<<32 | 2*i)
#define ORDER(mask, a, b, c, d) \
	HALVES(32*mask, a); HALVES(32*mask+8, b); HALVES(32*mask+16, c); HALVES(32*mask+24, d)

ORDER(0, 0, 0, 0, 0); ORDER(1, 0, 0, 0, 0); ORDER(2, 1, 0, 0, 0); ORDER(3, 0, 1, 0, 0)
ORDER(4, 2, 0, 0, 0); ORDER(5, 0, 2, 0, 0); ORDER(6, 1, 2, 0, 0); ORDER(7, 0, 1, 2, 0)
ORDER(8, 3, 0, 0, 0); ORDER(9, 0, 3, 0, 0); ORDER(10, 1, 3, 0, 0); ORDER(11, 0, 1, 3, 0)
ORDER(12, 2, 3, 0, 0); ORDER(13, 0, 2, 3, 0); ORDER(14, 1, 2, 3, 0); ORDER(15, 0, 1, 2, 3)
GLOBL orders<>(SB), RODATA|NOPTR, $512

// FOUR gathers from the four values at an offset from R12, by the low bits of DX.
#define FOUR(offset) \
	MOVL    DX, BX                \
	ANDL    $15, BX               \
	POPCNTL BX, R13               \
	SHLL    $5, BX                \
	VMOVDQU (R8)(BX*1), Y0        \
	VPERMD  offset(R12), Y0, Y0   \
	VMOVDQU Y0, (DI)(AX*8)        \
	ADDQ    R13, AX

// func gatherVector(dst, column []uint64, mask Mask) int
//
// It takes eight values at a time, and skips every eight with no bit set.
TEXT ·gatherVector(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ column_base+24(FP), SI
	MOVQ mask_base+48(FP), R9
	MOVQ mask_len+56(FP), R10
	LEAQ orders<>(SB), R8
	XORL AX, AX

word:
	MOVQ  (R9), R11
	TESTQ R11, R11
	JZ    done

group:
	TZCNTQ R11, CX
	ANDL   $56, CX
	LEAQ   (SI)(CX*8), R12
	MOVQ   R11, DX
	SHRQ   CX, DX
	FOUR(0)
	SHRL   $4, DX
	FOUR(32)
	MOVQ   $-256, DX
	SHLQ   CX, DX
	ANDQ   DX, R11
	JNZ    group

done:
	ADDQ $8, R9
	ADDQ $512, SI
	DECQ R10
	JNZ  word
	MOVQ AX, ret+72(FP)
	VZEROUPPER
	RET
