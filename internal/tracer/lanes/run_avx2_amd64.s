#include "textflag.h"

// The accumulator is Y0 to Y3.

#define LOAD(a) \
	VMOVUPD (DI)(a*8), Y0;   VMOVUPD 32(DI)(a*8), Y1; \
	VMOVUPD 64(DI)(a*8), Y2; VMOVUPD 96(DI)(a*8), Y3

#define STORE(a) \
	VMOVUPD Y0, (DI)(a*8);   VMOVUPD Y1, 32(DI)(a*8); \
	VMOVUPD Y2, 64(DI)(a*8); VMOVUPD Y3, 96(DI)(a*8)

#define MULADD(a, b) \
	VMOVUPD (DI)(a*8), Y4;   VFMADD231PD (DI)(b*8), Y4, Y0; \
	VMOVUPD 32(DI)(a*8), Y5; VFMADD231PD 32(DI)(b*8), Y5, Y1; \
	VMOVUPD 64(DI)(a*8), Y6; VFMADD231PD 64(DI)(b*8), Y6, Y2; \
	VMOVUPD 96(DI)(a*8), Y7; VFMADD231PD 96(DI)(b*8), Y7, Y3

#define SCALEADD(a, at) \
	VBROADCASTSD at(SI), Y4; \
	VFMADD231PD (DI)(a*8), Y4, Y0;   VFMADD231PD 32(DI)(a*8), Y4, Y1; \
	VFMADD231PD 64(DI)(a*8), Y4, Y2; VFMADD231PD 96(DI)(a*8), Y4, Y3

#define APPLY(OP, a) \
	OP (DI)(a*8), Y0, Y0;   OP 32(DI)(a*8), Y1, Y1; \
	OP 64(DI)(a*8), Y2, Y2; OP 96(DI)(a*8), Y3, Y3

#define CHOOSE(a, b) \
	VMOVUPD (DI)(b*8), Y4;   VBLENDVPD Y0, (DI)(a*8), Y4, Y0; \
	VMOVUPD 32(DI)(b*8), Y5; VBLENDVPD Y1, 32(DI)(a*8), Y5, Y1; \
	VMOVUPD 64(DI)(b*8), Y6; VBLENDVPD Y2, 64(DI)(a*8), Y6, Y2; \
	VMOVUPD 96(DI)(b*8), Y7; VBLENDVPD Y3, 96(DI)(a*8), Y7, Y3

#define XOR VXORPD

// func runAVX2(code *uint16, cells *Cell)
TEXT ·runAVX2(SB), NOSPLIT, $0-16
	MOVQ code+0(FP), SI
	MOVQ cells+8(FP), DI
#include "run_amd64.h"
	RET
