// The kernel that Fibres.addProducts runs on amd64, for registers of any width.
//
// One register holds an entry of a vector in every lane. R8, R9 and R10 point at x, v
// and out. SI walks the heads up to R11, and DI the stack. R12 and R13 point at the
// tails and the weights, which CX counts. DX is the depth. Each kernel gives these
// names to its own registers, of SIZE bytes:
//
//	P, DP   the product of x over the head, and its derivative in the direction v
//	S, DS   the same for all that comes after one index of the head
//	T, DT   the share of S and DS from every second tail, so that no sum waits for the last
//	A to D  temporaries

#define SETUP \
	MOVQ Fibres_heads(AX), SI; MOVQ (Fibres_heads+8)(AX), R11; LEAQ (SI)(R11*4), R11; \
	MOVQ Fibres_tails(AX), R12; MOVQ Fibres_weights(AX), R13; MOVQ Fibres_depth(AX), DX; XORL CX, CX

// TIMES multiplies the pair r, dr by the entries of x and v at offset AX.
#define TIMES(r, dr) \
	VMOVUPD (R8)(AX*8), A; VMULPD A, dr, dr; VFMADD231PD (R9)(AX*8), r, dr; VMULPD A, r, r

// HEAD sets P and DP, and runs KEEP before each factor but the first.
#define HEAD(loop, end, KEEP) \
	MOVL 4(SI), AX; VMOVUPD (R8)(AX*8), P; VMOVUPD (R9)(AX*8), DP; \
	MOVL $1, BX; CMPQ BX, DX; JEQ end; \
loop: \
	KEEP; MOVL 4(SI)(BX*4), AX; TIMES(P, DP); \
	INCQ BX; CMPQ BX, DX; JLT loop; \
end:

// TAIL adds DP, by its weight, to the row of one tail, runs ALSO, and tests for the fibre's end.
#define TAIL(ALSO) \
	MOVL (R12)(CX*4), AX; VBROADCASTSD (R13)(CX*8), A; \
	VMOVUPD (R10)(AX*8), B; VFMADD231PD A, DP, B; VMOVUPD B, (R10)(AX*8); ALSO; \
	INCL CX; CMPL CX, (SI)

#define NOTHING
#define PUSH          VMOVUPD P, (DI); VMOVUPD DP, SIZE(DI); ADDQ $(2*SIZE), DI
#define GATHER(r, dr) VFMADD231PD (R8)(AX*8), A, r; VFMADD231PD (R9)(AX*8), A, dr
#define FIRST         VMULPD (R8)(AX*8), A, S; VMULPD (R9)(AX*8), A, DS
#define SECOND        VMULPD (R8)(AX*8), A, T; VMULPD (R9)(AX*8), A, DT
#define NEXT(loop)    LEAQ 4(SI)(DX*4), SI; CMPQ SI, R11; JCS loop; JMP done

// EDGETAILS also sets S and DS.
#define EDGETAILS(loop, join, end) \
	TAIL(FIRST); JEQ end; TAIL(SECOND); JEQ join; \
loop: \
	TAIL(GATHER(S, DS)); JEQ join; TAIL(GATHER(T, DT)); JNE loop; \
join: \
	VADDPD T, S, S; VADDPD DT, DS, DS; \
end:

// GIVE adds the derivative of r·S to the row at offset at.
#define GIVE(at, r, dr) \
	VMOVUPD (R10)(at*8), B; VFMADD231PD r, DS, B; VFMADD231PD dr, S, B; VMOVUPD B, (R10)(at*8)

// PAIR is HEAD for order 3, which is the commonest. It keeps its nodes in BX and DI, and
// their entries in P, C and in D and at (R9)(DI*8).
#define PAIR \
	MOVL 4(SI), BX; MOVL 8(SI), DI; \
	VMOVUPD (R8)(BX*8), P; VMOVUPD (R9)(BX*8), C; VMOVUPD (R8)(DI*8), D; \
	VMULPD C, D, DP; VFMADD231PD (R9)(DI*8), P, DP

// An edge goes back along its head, and gives each node the product of the others.
#define KERNEL \
	SETUP; CMPB Fibres_symmetric(AX), $0; JNE edges; \
	CMPQ DX, $2; JNE term; \
pairTerm: \
	PAIR; \
pairTail: \
	TAIL(NOTHING); JNE pairTail; \
	NEXT(pairTerm); \
term: \
	HEAD(termHead, termTail, NOTHING); \
	TAIL(NOTHING); JNE termTail; \
	NEXT(term); \
edges: \
	CMPQ DX, $2; JNE edge; \
triple: \
	PAIR; \
	EDGETAILS(tripleTail, tripleJoin, tripleEnd); \
	GIVE(BX, D, (R9)(DI*8)); GIVE(DI, P, C); \
	NEXT(triple); \
edge: \
	HEAD(edgeHead, edgeBody, PUSH); \
	EDGETAILS(edgeTail, edgeJoin, edgeEnd); \
	DECQ BX; JEQ first; \
back: \
	SUBQ $(2*SIZE), DI; MOVL 4(SI)(BX*4), AX; GIVE(AX, (DI), SIZE(DI)); TIMES(S, DS); \
	DECQ BX; JNE back; \
first: \
	MOVL 4(SI), AX; VADDPD (R10)(AX*8), DS, B; VMOVUPD B, (R10)(AX*8); \
	NEXT(edge); \
done: \
	VZEROUPPER
