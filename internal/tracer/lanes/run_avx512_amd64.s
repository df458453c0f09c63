#include "go_asm.h"
#include "textflag.h"

#define VECTOR 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14

#define FIRST(DO, a)  DO(0, a, Z0, Z12); DO(64, a, Z1, Z13)
#define SECOND(DO, a) DO(0, a, Z2, Z12); DO(64, a, Z3, Z13)
#define THIRD(DO, a)  DO(0, a, Z4, Z12); DO(64, a, Z5, Z13)

// 0xb8 is the truth table of "a if held, else sum".
#define CHOOSE(o, a, sum, held) VPTERNLOGQ $0xb8, o(DI)(a*1), held, sum
#define XOR VPXORQ

// func runAVX512(code *uint16, cells *Cell)
TEXT ·runAVX512(SB), NOSPLIT, $0-16
	MOVQ code+0(FP), SI
	MOVQ cells+8(FP), DI
#include "run_amd64.h"
