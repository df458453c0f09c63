#include "go_asm.h"
#include "textflag.h"

// One register holds an entry of a vector in every lane. R8, R9 and R10 point at x, v
// and out. SI walks the heads up to R11, R12 the tails, R13 the weights and DI the
// stack. DX is the depth. The registers that the two kernels name are:
//
//	p, dp   the product of x over the head, and its derivative in the direction v
//	s, ds   the same for all that comes after one index of the head
//	t, dt   the share of s and ds from every second tail, so that no sum waits for the last
//	a, b    temporaries

#define SETUP \
	MOVQ Fibres_heads(AX), SI; MOVQ (Fibres_heads+8)(AX), R11; LEAQ (SI)(R11*4), R11; \
	MOVQ Fibres_tails(AX), R12; MOVQ Fibres_weights(AX), R13; MOVQ Fibres_depth(AX), DX

// TIMES multiplies the pair r, dr by the entries of x and v at offset AX.
#define TIMES(r, dr, a) \
	VMOVUPD (R8)(AX*8), a; VMULPD a, dr, dr; VFMADD231PD (R9)(AX*8), r, dr; VMULPD a, r, r

// HEAD sets p and dp, and runs KEEP before each factor but the first.
#define HEAD(loop, end, p, dp, a, KEEP) \
	MOVL 4(SI), AX; VMOVUPD (R8)(AX*8), p; VMOVUPD (R9)(AX*8), dp; \
	MOVL $1, BX; CMPQ BX, DX; JEQ end; \
loop: \
	KEEP; MOVL 4(SI)(BX*4), AX; TIMES(p, dp, a); \
	INCQ BX; CMPQ BX, DX; JLT loop; \
end:

// TAIL adds dp, by its weight, to the row of one tail, runs ALSO, and counts CX down.
#define TAIL(dp, a, b, ALSO) \
	MOVL (R12), AX; VBROADCASTSD (R13), a; \
	VMOVUPD (R10)(AX*8), b; VFMADD231PD a, dp, b; VMOVUPD b, (R10)(AX*8); ALSO; \
	ADDQ $4, R12; ADDQ $8, R13; DECL CX

#define NEXT(loop) LEAQ 4(SI)(DX*4), SI; CMPQ SI, R11; JCS loop; VZEROUPPER

#define NOTHING
#define PUSH(size, p, dp) VMOVUPD p, (DI); VMOVUPD dp, size(DI); ADDQ $(2*size), DI
#define GATHER(s, ds, a)  VFMADD231PD (R8)(AX*8), a, s; VFMADD231PD (R9)(AX*8), a, ds

#define TERMS(p, dp, a, b) \
term: \
	HEAD(termHead, termBody, p, dp, a, NOTHING); \
	MOVL (SI), CX; \
termTail: \
	TAIL(dp, a, b, NOTHING); JNE termTail; \
	NEXT(term)

// EDGES then goes back along the head, and gives each node the product of the others.
#define EDGES(size, p, dp, s, ds, a, b, t, dt) \
edge: \
	HEAD(edgeHead, edgeBody, p, dp, a, PUSH(size, p, dp)); \
	VXORPD X2, X2, X2; VXORPD X3, X3, X3; \
	MOVL (SI), CX; VXORPD X6, X6, X6; VXORPD X7, X7, X7; \
edgeTail: \
	TAIL(dp, a, b, GATHER(s, ds, a)); JEQ gathered; \
	TAIL(dp, a, b, GATHER(t, dt, a)); JNE edgeTail; \
gathered: \
	VADDPD t, s, s; VADDPD dt, ds, ds; \
	DECQ BX; JEQ first; \
back: \
	SUBQ $(2*size), DI; MOVL 4(SI)(BX*4), AX; \
	VMULPD (DI), ds, b; VFMADD231PD size(DI), s, b; \
	VADDPD (R10)(AX*8), b, b; VMOVUPD b, (R10)(AX*8); \
	TIMES(s, ds, a); \
	DECQ BX; JNE back; \
first: \
	MOVL 4(SI), AX; VADDPD (R10)(AX*8), ds, b; VMOVUPD b, (R10)(AX*8); \
	NEXT(edge)

// func addProductsAVX512(f *Fibres, x, v, out, stack *float64)
TEXT ·addProductsAVX512(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), AX
	MOVQ x+8(FP), R8
	MOVQ v+16(FP), R9
	MOVQ out+24(FP), R10
	MOVQ stack+32(FP), DI
	SETUP
	CMPB Fibres_symmetric(AX), $0
	JNE  edge
	TERMS(Z0, Z1, Z4, Z5)
	RET
	EDGES(64, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
	RET

// func addProductsAVX2(f *Fibres, x, v, out, stack *float64)
TEXT ·addProductsAVX2(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), AX
	MOVQ x+8(FP), R8
	MOVQ v+16(FP), R9
	MOVQ out+24(FP), R10
	MOVQ stack+32(FP), DI
	SETUP
	CMPB Fibres_symmetric(AX), $0
	JNE  edge
	TERMS(Y0, Y1, Y4, Y5)
	RET
	EDGES(32, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7)
	RET
