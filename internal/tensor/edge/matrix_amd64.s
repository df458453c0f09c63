#include "textflag.h"

// ROW adds one entry of a, times the entries of b in Y8 and Y9, to a row of the tile.
#define ROW(at, low, high) VBROADCASTSD at(AX), Y10; VFMADD231PD Y8, Y10, low; VFMADD231PD Y9, Y10, high
#define CLEAR(low, high)   VXORPD low, low, low; VXORPD high, high, high
#define STORE(low, high)   VMOVUPD low, (AX); VMOVUPD high, 32(AX); ADDQ R9, AX

// func multiplyStripAVX2(c, a, b *float64, aStride, stride, columns, depth int)
TEXT ·multiplyStripAVX2(SB), NOSPLIT, $0-56
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ aStride+24(FP), R8
	MOVQ stride+32(FP), R9
	MOVQ columns+40(FP), R10
	MOVQ depth+48(FP), R11
	SHLQ $3, R8
	SHLQ $3, R9

tile:
	CLEAR(Y0, Y1); CLEAR(Y2, Y3); CLEAR(Y4, Y5); CLEAR(Y6, Y7)
	MOVQ SI, AX
	MOVQ DX, BX
	MOVQ R11, CX

term:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW(0, Y0, Y1); ROW(8, Y2, Y3); ROW(16, Y4, Y5); ROW(24, Y6, Y7)
	ADDQ R8, AX
	ADDQ R9, BX
	DECQ CX
	JGT  term

	MOVQ DI, AX
	STORE(Y0, Y1); STORE(Y2, Y3); STORE(Y4, Y5); STORE(Y6, Y7)
	ADDQ $64, DI
	ADDQ $64, DX
	SUBQ $8, R10
	JGT  tile
	VZEROUPPER
	RET
