#include "go_asm.h"
#include "textflag.h"
#include "fibres_amd64.h"

#define SIZE 64
#define P    Z0
#define DP   Z1
#define S    Z2
#define DS   Z3
#define T    Z4
#define DT   Z5
#define A    Z6
#define B    Z7
#define C    Z8
#define D    Z9

// func addProductsAVX512(f *Fibres, x, v, out, stack *float64)
TEXT ·addProductsAVX512(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), AX
	MOVQ x+8(FP), R8
	MOVQ v+16(FP), R9
	MOVQ out+24(FP), R10
	MOVQ stack+32(FP), DI
	KERNEL
	RET
