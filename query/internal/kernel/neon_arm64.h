// Go's assembler lacks most of NEON's arithmetic, so these macros encode it.
// They have the names in Arm's manual, with a suffix for the lanes: D for two of
// 64 bits, S for four of 32 and B for sixteen of 8.
//
// Operands are the numbers of vector registers, in Go's order with the result
// last. So FSUB_D(1, 2, 3) sets V3 to V2 - V1, and FCMGE_D(1, 2, 3) sets each
// lane of V3 to all ones if V2 >= V1 there, and otherwise to zero.

#define THREE(code, m, n, d) WORD $((code) | (m)<<16 | (n)<<5 | (d))
#define TWO(code, n, d)      WORD $((code) | (n)<<5 | (d))

#define FADD_D(m, n, d)   THREE(0x4e60d400, m, n, d)
#define FSUB_D(m, n, d)   THREE(0x4ee0d400, m, n, d)
#define FABD_D(m, n, d)   THREE(0x6ee0d400, m, n, d) // the size of the difference
#define FMUL_D(m, n, d)   THREE(0x6e60dc00, m, n, d)
#define FMLA_D(m, n, d)   THREE(0x4e60cc00, m, n, d) // adds the product to Vd, and rounds once
#define FDIV_D(m, n, d)   THREE(0x6e60fc00, m, n, d)
#define FMAX_D(m, n, d)   THREE(0x4e60f400, m, n, d) // NaN if either is
#define FMIN_D(m, n, d)   THREE(0x4ee0f400, m, n, d)
#define FMAXNM_D(m, n, d) THREE(0x4e60c400, m, n, d) // the other if one is NaN
#define FMINNM_D(m, n, d) THREE(0x4ee0c400, m, n, d)
#define FMAXP_D(m, n, d)  THREE(0x6e60f400, m, n, d) // the greater lane of Vn, and that of Vm
#define FMINP_D(m, n, d)  THREE(0x6ee0f400, m, n, d)
#define FCMGE_D(m, n, d)  THREE(0x6e60e400, m, n, d)
#define FCMGT_D(m, n, d)  THREE(0x6ee0e400, m, n, d)
#define FABS_D(n, d)      TWO(0x4ee0f800, n, d)
#define FSQRT_D(n, d)     TWO(0x6ee1f800, n, d)
#define FRINTN_D(n, d)    TWO(0x4e618800, n, d) // the nearest whole number, or the even one
#define FCVTZU_D(n, d)    TWO(0x6ee1b800, n, d) // to an unsigned integer, rounding down

#define FADD_S(m, n, d) THREE(0x4e20d400, m, n, d)
#define FSUB_S(m, n, d) THREE(0x4ea0d400, m, n, d)
#define FMUL_S(m, n, d) THREE(0x6e20dc00, m, n, d)
#define FABS_S(n, d)    TWO(0x4ea0f800, n, d)
#define FRINTN_S(n, d)  TWO(0x4e218800, n, d)
#define FCVTZU_S(n, d)  TWO(0x6ea1b800, n, d) // to an unsigned integer, rounding down

#define ADD_D(m, n, d)   THREE(0x4ee08400, m, n, d)
#define SUB_D(m, n, d)   THREE(0x6ee08400, m, n, d)
#define CMGT_D(m, n, d)  THREE(0x4ee03400, m, n, d)
#define CMGE_D(m, n, d)  THREE(0x4ee03c00, m, n, d)
#define USHL_D(m, n, d)  THREE(0x6ee04400, m, n, d) // shifts Vn by Vm, rightwards if that is negative
#define SMAX_S(m, n, d)  THREE(0x4ea06400, m, n, d)
#define SMIN_S(m, n, d)  THREE(0x4ea06c00, m, n, d)
#define UMIN_S(m, n, d)  THREE(0x6ea06c00, m, n, d)
#define CMGT_S(m, n, d)  THREE(0x4ea03400, m, n, d)
#define UMINV_S(n, d)    TWO(0x6eb1a800, n, d)
#define CMGT_B(m, n, d)  THREE(0x4e203400, m, n, d)
#define AND_B(m, n, d)   THREE(0x4e201c00, m, n, d)
#define BIT_B(m, n, d)   THREE(0x6ea01c00, m, n, d) // copies the bits of Vn that are set in Vm
#define USHL_B(m, n, d)  THREE(0x6e204400, m, n, d)
#define UQADD_B(m, n, d) THREE(0x6e200c00, m, n, d) // adds, and saturates at 255
#define UMINV_B(n, d)    TWO(0x6e31a800, n, d)      // the least lane

// BOTH sets both lanes of a register to the same 64 bits.
#define BOTH(bits, v) VMOVQ $bits, $bits, v

// FILL4 sets every byte of four registers.
#define FILL4(byte, a, b, c, d) \
	VMOVI $byte, a.B16 \
	VMOVI $byte, b.B16 \
	VMOVI $byte, c.B16 \
	VMOVI $byte, d.B16

// EACH applies a macro to the sixteen values in V0 to V7, a register at a time,
// each with the register eight above it.
#define EACH(macro) \
	macro(0, 8)  \
	macro(1, 9)  \
	macro(2, 10) \
	macro(3, 11) \
	macro(4, 12) \
	macro(5, 13) \
	macro(6, 14) \
	macro(7, 15)

// LEAST sets F0 to the least of those sixteen.
#define LEAST \
	FMIN_D(1, 0, 0) \
	FMIN_D(3, 2, 2) \
	FMIN_D(5, 4, 4) \
	FMIN_D(7, 6, 6) \
	FMIN_D(2, 0, 0) \
	FMIN_D(6, 4, 4) \
	FMIN_D(4, 0, 0) \
	FMINP_D(0, 0, 0)

// NEON has no instruction that gathers a bit from each lane. BITS8 does it for the
// eight lanes of comparisons a to d: it narrows them, keeps a different bit of
// each, and adds those up into r. It overwrites a and c, and needs LANE_BITS.
#define BITS8(a, b, c, d, r) \
	VUZP1 b.S4, a.S4, a.S4      \
	VUZP1 d.S4, c.S4, c.S4      \
	VUZP1 c.H8, a.H8, a.H8      \
	VAND  V31.B16, a.B16, a.B16 \
	VADDV a.H8, a               \
	VMOV  a.H[0], r

// LANE_BITS sets lane i of V31, of eight, to 1<<i.
#define LANE_BITS VMOVQ $0x0008000400020001, $0x0080004000200010, V31

// NEXT_GROUP finds the first group of two or eight points that has a bit in points.
// It sets first to the number of the group's first point, and clears its bits.
#define NEXT_GROUP(size, points, first, scratch) \
	RBIT points, first           \
	CLZ  first, first            \
	AND  $(64-size), first       \
	MOVD $(-1<<size), scratch    \
	LSL  first, scratch, scratch \
	AND  scratch, points

// TERM loads the fields of the Term at r into these registers, and moves r on to
// the next. It sets axis to the term's Axis, and period to the bits of its Period.
#define AT     24
#define WEIGHT 25
#define PERIOD 26
#define TURNS  27
#define TERM(r, axis, period) \
	MOVD    Term_Period(r), period \
	MOVD.P  Term_At(r), axis       \
	VLD4R.P 32(r), [V24.D2, V25.D2, V26.D2, V27.D2]

// SHIFT is Term.Shift.
#define SHIFT(difference, shift) \
	FMUL_D(TURNS, difference, shift) \
	FRINTN_D(shift, shift)           \
	FMUL_D(PERIOD, shift, shift)

// COMBINE is Norm.Combine, from the differences in V8 to V11 into the totals in V0
// to V3. A function may use it once, since it has labels.
#define COMBINE(norm) \
	CMP $const_Sum, norm \
	BEQ add              \
	BGT largest          \
	FMUL_D(8, 8, 8)      \
	FMUL_D(9, 9, 9)      \
	FMUL_D(10, 10, 10)   \
	FMUL_D(11, 11, 11)   \
add:                     \
	FADD_D(8, 0, 0)      \
	FADD_D(9, 1, 1)      \
	FADD_D(10, 2, 2)     \
	FADD_D(11, 3, 3)     \
	B   combined         \
largest:                 \
	FMAX_D(8, 0, 0)      \
	FMAX_D(9, 1, 1)      \
	FMAX_D(10, 2, 2)     \
	FMAX_D(11, 3, 3)     \
combined:
