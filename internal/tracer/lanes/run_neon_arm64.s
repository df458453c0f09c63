#include "go_asm.h"
#include "textflag.h"

// The NEON interpreter; program.go has the encoding. R0 walks the code and R1 points
// at the cells. R2 counts an instruction's terms down, and R3 and R4 point at its
// result and its base.
//
// A cell takes eight registers, and is worked on in halves of four. V0 to V23 are
// three accumulators, V24 to V27 hold half of a first factor, and V28 to V31 half of
// any other operand.

// CELL points a at the cell that the word at bit k of R8 names.
#define CELL(k, a) UBFX $k, R8, $16, a; ADD a<<7, R1, a

// Each of these applies DO to the two halves of an accumulator.
#define FIRST(DO, a)  DO(a, V0, V1, V2, V3);     DO(a, V4, V5, V6, V7)
#define SECOND(DO, a) DO(a, V8, V9, V10, V11);   DO(a, V12, V13, V14, V15)
#define THIRD(DO, a)  DO(a, V16, V17, V18, V19); DO(a, V20, V21, V22, V23)

// Each of these moves the pointer a on to the next half.
#define LOAD(a, w, x, y, z)  VLD1.P 64(a), [w.D2, x.D2, y.D2, z.D2]
#define STORE(a, w, x, y, z) VST1.P [w.D2, x.D2, y.D2, z.D2], 64(a)
#define HOLD(a)              LOAD(a, V24, V25, V26, V27)
#define OPERAND(a)           LOAD(a, V28, V29, V30, V31)
#define MULADD(a, w, x, y, z) OPERAND(a); \
	VFMLA V24.D2, V28.D2, w.D2; VFMLA V25.D2, V29.D2, x.D2; VFMLA V26.D2, V30.D2, y.D2; VFMLA V27.D2, V31.D2, z.D2
#define SCALEADD(a, w, x, y, z) OPERAND(a); \
	VFMLA V24.D2, V28.D2, w.D2; VFMLA V24.D2, V29.D2, x.D2; VFMLA V24.D2, V30.D2, y.D2; VFMLA V24.D2, V31.D2, z.D2
#define FLIP(a, w, x, y, z) OPERAND(a); \
	VEOR V28.B16, w.B16, w.B16; VEOR V29.B16, x.B16, x.B16; VEOR V30.B16, y.B16, y.B16; VEOR V31.B16, z.B16, z.B16
#define CLEAR(a, w, x, y, z) VMOVI $0, w.B16; VMOVI $0, x.B16; VMOVI $0, y.B16; VMOVI $0, z.B16

// INSERT copies the operand into w, x, y and z: by VBIT where the masks are set, or by VBIF where they are clear.
#define INSERT(OP, w, x, y, z, mw, mx, my, mz) \
	OP mw.B16, V28.B16, w.B16; OP mx.B16, V29.B16, x.B16; OP my.B16, V30.B16, y.B16; OP mz.B16, V31.B16, z.B16

// Go's assembler lacks these two, so they take the numbers of their registers.
// FDIV is d = n / m, and FCMGT sets the mask d where n > m.
#define FDIV(d, n, m)  WORD $(0x6e60fc00 | (m)<<16 | (n)<<5 | (d))
#define FCMGT(d, n, m) WORD $(0x6ee0e400 | (m)<<16 | (n)<<5 | (d))
#define DIVIDE(a, k)   OPERAND(a); FDIV(k, k, 28); FDIV(k+1, k+1, 29); FDIV(k+2, k+2, 30); FDIV(k+3, k+3, 31)
#define LEAST(a, k, w, x, y, z) OPERAND(a); \
	FCMGT(24, 28, k); FCMGT(25, 29, k+1); FCMGT(26, 30, k+2); FCMGT(27, 31, k+3); \
	INSERT(VBIF, w, x, y, z, V24, V25, V26, V27)

#define NEXTCELL(a)         MOVHU.P 2(R0), a; ADD a<<7, R1, a
#define REPEAT(term)        SUBS $1, R2; BNE term
#define BEGIN(term)         FIRST(CLEAR, R4); CMP R1, R4; BEQ term; FIRST(LOAD, R4)
#define CASE(opcode, label) CMP $opcode, R5; BEQ label

// A tile is done for four lanes at a time. TILE moves three cells of each of its rows.
#define TILE(DO) \
	DO(0(R9), F0, F1);    DO(128(R9), F2, F3);    DO(256(R9), F4, F5); \
	DO(0(R10), F6, F7);   DO(128(R10), F8, F9);   DO(256(R10), F10, F11); \
	DO(0(R11), F12, F13); DO(128(R11), F14, F15); DO(256(R11), F16, F17)
#define GET(place, x, y) FLDPQ place, (x, y)
#define PUT(place, x, y) FSTPQ (x, y), place
#define ROW(a, u, v, w, x, y, z) FLDPQ.P 128(a), (F24, F25); \
	VFMLA V24.D2, V18.D2, u.D2; VFMLA V25.D2, V19.D2, v.D2; \
	VFMLA V24.D2, V20.D2, w.D2; VFMLA V25.D2, V21.D2, x.D2; \
	VFMLA V24.D2, V22.D2, y.D2; VFMLA V25.D2, V23.D2, z.D2

// func runNEON(code *uint16, cells *Cell)
TEXT ·runNEON(SB), NOSPLIT, $0-16
	MOVD code+0(FP), R0
	MOVD cells+8(FP), R1
	B    next

dot:
	BEGIN(dotTerm)

dotTerm:
	MOVWU.P 4(R0), R8
	CELL(0, R5)
	CELL(16, R6)
	HOLD(R5); MULADD(R6, V0, V1, V2, V3)
	HOLD(R5); MULADD(R6, V4, V5, V6, V7)
	REPEAT(dotTerm)

store:
	FIRST(STORE, R3)

next:
	MOVD.P 8(R0), R8
	UBFX   $0, R8, $16, R5
	UBFX   $16, R8, $16, R2
	CELL(32, R3)
	CELL(48, R4)
	CASE(const_opDot, dot)
	CASE(const_opFan, fan)
	CASE(const_opMix, mix)
	CASE(const_opDiv, divide)
	CASE(const_opTile, tile)
	CASE(const_opSelect, choose)
	CASE(const_opXor, xor)
	CASE(const_opMin, least)
	RET

fan:
	MOVD.P 8(R0), R8
	CELL(0, R10)
	CELL(32, R11)
	SECOND(CLEAR, R4)
	THIRD(CLEAR, R4)
	BEGIN(fanTerm)
	CELL(16, R5); SECOND(LOAD, R5)
	CELL(48, R5); THIRD(LOAD, R5)

fanTerm:
	MOVD.P 8(R0), R8
	CELL(0, R5)
	CELL(16, R6)
	CELL(32, R7)
	CELL(48, R9)
	HOLD(R5); MULADD(R6, V0, V1, V2, V3); MULADD(R7, V8, V9, V10, V11); MULADD(R9, V16, V17, V18, V19)
	HOLD(R5); MULADD(R6, V4, V5, V6, V7); MULADD(R7, V12, V13, V14, V15); MULADD(R9, V20, V21, V22, V23)
	REPEAT(fanTerm)
	SECOND(STORE, R10)
	THIRD(STORE, R11)
	B store

mix:
	BEGIN(mixTerm)

mixTerm:
	NEXTCELL(R5)
	VLD1R.P 8(R0), [V24.D2]
	FIRST(SCALEADD, R5)
	REPEAT(mixTerm)
	B       store

choose:
	SECOND(LOAD, R4)

chooseTerm:
	MOVD.P 8(R0), R8
	CELL(32, R5); FIRST(LOAD, R5)
	CELL(16, R5)
	OPERAND(R5); INSERT(VBIT, V0, V1, V2, V3, V8, V9, V10, V11)
	OPERAND(R5); INSERT(VBIT, V4, V5, V6, V7, V12, V13, V14, V15)
	CELL(0, R5); FIRST(STORE, R5)
	REPEAT(chooseTerm)
	B next

divide:
	FIRST(LOAD, R4)

divideTerm:
	NEXTCELL(R5)
	DIVIDE(R5, 0)
	DIVIDE(R5, 4)
	REPEAT(divideTerm)
	B store

least:
	FIRST(LOAD, R4)

leastTerm:
	NEXTCELL(R5)
	LEAST(R5, 0, V0, V1, V2, V3)
	LEAST(R5, 4, V4, V5, V6, V7)
	REPEAT(leastTerm)
	B store

xor:
	FIRST(LOAD, R4)

xorTerm:
	NEXTCELL(R5)
	FIRST(FLIP, R5)
	REPEAT(xorTerm)
	B store

// R4 becomes the stride in bytes, and R13 is the offset of the lanes. R9 to R11 point
// at the rows of the result, R5 to R7 at a column of A, and R12 at a row of B.
tile:
	MOVWU.P 4(R0), R8
	SUB     R1, R4
	MOVD    ZR, R13

tileLanes:
	ADD R13, R3, R9;  ADD R4, R9, R10; ADD R4, R10, R11
	CELL(0, R5);      ADD R13, R5;     ADD R4, R5, R6; ADD R4, R6, R7
	CELL(16, R12);    ADD R13, R12
	MOVD R2, R14
	TILE(GET)

tileTerm:
	GET(0(R12), F18, F19); GET(128(R12), F20, F21); GET(256(R12), F22, F23)
	ROW(R5, V0, V1, V2, V3, V4, V5)
	ROW(R6, V6, V7, V8, V9, V10, V11)
	ROW(R7, V12, V13, V14, V15, V16, V17)
	ADD  R4, R12
	SUBS $1, R14
	BNE  tileTerm

	TILE(PUT)
	ADD $32, R13
	CMP $128, R13
	BLT tileLanes
	B   next
