#include "go_asm.h"
#include "textflag.h"
#include "fibres_amd64.h"

#define SIZE 32
#define P    Y0
#define DP   Y1
#define S    Y2
#define DS   Y3
#define T    Y4
#define DT   Y5
#define A    Y6
#define B    Y7
#define C    Y8
#define D    Y9

// func addProductsAVX2(f *Fibres, x, v, out, stack *float64)
TEXT ·addProductsAVX2(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), AX
	MOVQ x+8(FP), R8
	MOVQ v+16(FP), R9
	MOVQ out+24(FP), R10
	MOVQ stack+32(FP), DI
	KERNEL
	RET
