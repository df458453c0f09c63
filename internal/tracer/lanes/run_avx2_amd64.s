#include "go_asm.h"
#include "textflag.h"

#define VECTOR 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14

#define FIRST(DO, a)  DO(0, a, Y0, Y12); DO(32, a, Y1, Y13); DO(64, a, Y2, Y14); DO(96, a, Y3, Y15)
#define SECOND(DO, a) DO(0, a, Y4, Y12); DO(32, a, Y5, Y13); DO(64, a, Y6, Y14); DO(96, a, Y7, Y15)
#define THIRD(DO, a)  DO(0, a, Y8, Y12); DO(32, a, Y9, Y13); DO(64, a, Y10, Y14); DO(96, a, Y11, Y15)

#define CHOOSE(o, a, sum, held) VBLENDVPD held, o(DI)(a*1), sum, sum
#define XOR VXORPD

// func runAVX2(code *uint16, cells *Cell)
TEXT ·runAVX2(SB), NOSPLIT, $0-16
	MOVQ code+0(FP), SI
	MOVQ cells+8(FP), DI
#include "run_amd64.h"
