#include "textflag.h"

// The accumulator is Z0 and Z1.

#define LOAD(a)  VMOVUPD (DI)(a*8), Z0; VMOVUPD 64(DI)(a*8), Z1
#define STORE(a) VMOVUPD Z0, (DI)(a*8); VMOVUPD Z1, 64(DI)(a*8)

#define MULADD(a, b) \
	VMOVUPD (DI)(a*8), Z2;   VFMADD231PD (DI)(b*8), Z2, Z0; \
	VMOVUPD 64(DI)(a*8), Z3; VFMADD231PD 64(DI)(b*8), Z3, Z1

#define SCALEADD(a, at) \
	VBROADCASTSD at(SI), Z2; VFMADD231PD (DI)(a*8), Z2, Z0; VFMADD231PD 64(DI)(a*8), Z2, Z1

#define APPLY(OP, a) OP (DI)(a*8), Z0, Z0; OP 64(DI)(a*8), Z1, Z1

// 0xca is the truth table of "if the first, then the second, else the third".
#define CHOOSE(a, b) \
	VMOVUPD (DI)(a*8), Z2;   VPTERNLOGQ $0xca, (DI)(b*8), Z2, Z0; \
	VMOVUPD 64(DI)(a*8), Z3; VPTERNLOGQ $0xca, 64(DI)(b*8), Z3, Z1

#define XOR VPXORQ

// func runAVX512(code *uint16, cells *Cell)
TEXT ·runAVX512(SB), NOSPLIT, $0-16
	MOVQ code+0(FP), SI
	MOVQ cells+8(FP), DI
#include "run_amd64.h"
	RET
