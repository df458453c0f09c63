#include "go_asm.h"
#include "textflag.h"

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

sixteen:
	CMPQ CX, $16
	JLT  four
	VMOVUPD (SI), Y4;   VFMADD231PD (DI), Y4, Y0
	VMOVUPD 32(SI), Y5; VFMADD231PD 32(DI), Y5, Y1
	VMOVUPD 64(SI), Y6; VFMADD231PD 64(DI), Y6, Y2
	VMOVUPD 96(SI), Y7; VFMADD231PD 96(DI), Y7, Y3
	ADDQ $128, SI; ADDQ $128, DI; SUBQ $16, CX
	JMP  sixteen

four:
	CMPQ CX, $4
	JLT  gather
	VMOVUPD (SI), Y4; VFMADD231PD (DI), Y4, Y0
	ADDQ $32, SI; ADDQ $32, DI; SUBQ $4, CX
	JMP  four

gather:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	TESTQ CX, CX
	JEQ   done
	VMOVSD (SI), X4; VFMADD231SD (DI), X4, X0
	ADDQ  $8, SI; ADDQ $8, DI; DECQ CX
	JMP   one

done:
	VZEROUPPER
	MOVSD X0, ret+48(FP)
	RET

// In subtractRows DI walks y and SI the first row, with CX entries to go. R8 is the
// stride in bytes, and the R10 weights are at R9.

// ROWS runs STEP for each row, with the row at AX and its weight in w.
#define ROWS(loop, w, STEP) \
	MOVQ SI, AX; XORL BX, BX; \
loop: \
	VBROADCASTSD (R9)(BX*8), w; STEP; \
	ADDQ R8, AX; INCQ BX; CMPQ BX, R10; JLT loop

#define ADVANCE(entries) ADDQ $(8*entries), SI; ADDQ $(8*entries), DI; SUBQ $entries, CX

#define LOAD(at, r)  VMOVUPD at(DI), r
#define STORE(at, r) VMOVUPD r, at(DI)
#define TAKEY(at, r) VFNMADD231PD at(AX), Y8, r

#define EACHY(OP) OP(0, Y0); OP(32, Y1); OP(64, Y2); OP(96, Y3); OP(128, Y4); OP(160, Y5); OP(192, Y6); OP(224, Y7)
#define TAKEONE    VFNMADD231SD (AX), X8, X0

// The AVX-512 kernels take up to 32 entries at a time, under the masks K1 to K4.
#define MASKS(whole) \
	MOVL $-1, DX; CMPQ CX, $32; JGE whole; SHLL CX, DX; NOTL DX; \
whole: \
	KMOVW DX, K1; SHRL $8, DX; KMOVW DX, K2; SHRL $8, DX; KMOVW DX, K3; SHRL $8, DX; KMOVW DX, K4

#define LOADZ(p, a, b, c, d) \
	VMOVUPD.Z (p), K1, a; VMOVUPD.Z 64(p), K2, b; VMOVUPD.Z 128(p), K3, c; VMOVUPD.Z 192(p), K4, d
#define STOREZ(p, a, b, c, d) \
	VMOVUPD a, K1, (p); VMOVUPD b, K2, 64(p); VMOVUPD c, K3, 128(p); VMOVUPD d, K4, 192(p)

// TAKEZ takes the row in Z4 to Z7, times w, from four registers.
#define TAKEZ(w, a, b, c, d) \
	VFNMADD231PD Z4, w, a; VFNMADD231PD Z5, w, b; VFNMADD231PD Z6, w, c; VFNMADD231PD Z7, w, d
#define FROMONE LOADZ(AX, Z4, Z5, Z6, Z7); TAKEZ(Z8, Z0, Z1, Z2, Z3)

// FROMFOUR finds the other three sets of weights at R11, R12 and R13.
#define FROMFOUR \
	FROMONE; \
	VBROADCASTSD (R11)(BX*8), Z9;  TAKEZ(Z9, Z16, Z17, Z18, Z19); \
	VBROADCASTSD (R12)(BX*8), Z10; TAKEZ(Z10, Z20, Z21, Z22, Z23); \
	VBROADCASTSD (R13)(BX*8), Z11; TAKEZ(Z11, Z24, Z25, Z26, Z27)

// EACHZ loads or stores the four vectors.
#define EACHZ(OP) \
	MOVQ DI, AX; OP(AX, Z0, Z1, Z2, Z3);     ADDQ R8, AX; OP(AX, Z16, Z17, Z18, Z19); \
	ADDQ R8, AX; OP(AX, Z20, Z21, Z22, Z23); ADDQ R8, AX; OP(AX, Z24, Z25, Z26, Z27)

// func subtractRowsAVX2(y []float64, a *float64, stride int, weights []float64)
TEXT ·subtractRowsAVX2(SB), NOSPLIT, $0-64
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ a+24(FP), SI
	MOVQ stride+32(FP), R8
	MOVQ weights_base+40(FP), R9
	MOVQ weights_len+48(FP), R10
	SHLQ $3, R8

many:
	CMPQ CX, $32
	JLT  four
	EACHY(LOAD)
	ROWS(manyRows, Y8, EACHY(TAKEY))
	EACHY(STORE)
	ADVANCE(32)
	JMP  many

four:
	CMPQ CX, $4
	JLT  one
	LOAD(0, Y0)
	ROWS(fourRows, Y8, TAKEY(0, Y0))
	STORE(0, Y0)
	ADVANCE(4)
	JMP  four

one:
	TESTQ  CX, CX
	JEQ    done
	VMOVSD (DI), X0
	ROWS(oneRows, Y8, TAKEONE)
	VMOVSD X0, (DI)
	ADVANCE(1)
	JMP    one

done:
	VZEROUPPER
	RET

// func subtractRowsAVX512(y []float64, a *float64, stride int, weights []float64)
TEXT ·subtractRowsAVX512(SB), NOSPLIT, $0-64
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ a+24(FP), SI
	MOVQ stride+32(FP), R8
	MOVQ weights_base+40(FP), R9
	MOVQ weights_len+48(FP), R10
	SHLQ $3, R8

loop:
	MASKS(whole)
	LOADZ(DI, Z0, Z1, Z2, Z3)
	ROWS(rows, Z8, FROMONE)
	STOREZ(DI, Z0, Z1, Z2, Z3)
	ADVANCE(32)
	JGT loop
	VZEROUPPER
	RET

// func subtractFromFourAVX512(y []float64, a *float64, stride int, weights []float64)
TEXT ·subtractFromFourAVX512(SB), NOSPLIT, $0-64
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ a+24(FP), SI
	MOVQ stride+32(FP), R8
	MOVQ weights_base+40(FP), R9
	MOVQ weights_len+48(FP), R10
	SHLQ $3, R8
	LEAQ (R9)(R8*1), R11
	LEAQ (R9)(R8*2), R12
	LEAQ (R11)(R8*2), R13

loop:
	MASKS(whole)
	EACHZ(LOADZ)
	ROWS(rows, Z8, FROMFOUR)
	EACHZ(STOREZ)
	ADVANCE(32)
	JGT loop
	VZEROUPPER
	RET

// In the next two DX points at the table, and AX counts the entries done, out of CX.

// NEXTBLOCK leaves the loop if no whole block is left.
#define NEXTBLOCK LEAQ 4(AX), BX; CMPQ BX, CX; JGT done

// WITHIN leaves it unless all of r lies between two constants. A NaN does not.
#define WITHIN(r, least, most) \
	VCMPPD $0x19, least(DX), r, Y8; VCMPPD $0x16, most(DX), r, Y9; \
	VORPD Y8, Y9, Y8; VTESTPD Y8, Y8; JNE done

// HORNER multiplies Y3 by Y2 and adds coefficient k of a series.
#define HORNER(series, k) VFMADD213PD (series+32*k)(DX), Y2, Y3
#define HORNER10(s) \
	HORNER(s, 9); HORNER(s, 8); HORNER(s, 7); HORNER(s, 6); HORNER(s, 5); \
	HORNER(s, 4); HORNER(s, 3); HORNER(s, 2); HORNER(s, 1); HORNER(s, 0)

// func multiplyByExpAVX2(x []float64, exponents *float64, table *expTable) (done int)
TEXT ·multiplyByExpAVX2(SB), NOSPLIT, $0-48
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ exponents+24(FP), SI
	MOVQ table+32(FP), DX
	XORL AX, AX

loop:
	NEXTBLOCK
	VMOVUPD      (SI)(AX*8), Y2
	WITHIN(Y2, expTable_least, expTable_most)
	VMOVUPD      expTable_rounder(DX), Y0
	VFMADD231PD  expTable_log2E(DX), Y2, Y0
	VSUBPD       expTable_rounder(DX), Y0, Y1 // k
	VFNMADD231PD expTable_ln2(DX), Y1, Y2
	VFNMADD231PD expTable_ln2Rest(DX), Y1, Y2 // r
	VMOVUPD      (expTable_series+32*13)(DX), Y3
	HORNER(expTable_series, 12); HORNER(expTable_series, 11); HORNER(expTable_series, 10)
	HORNER10(expTable_series)
	VPSLLQ       $52, Y0, Y0
	VPADDQ       Y0, Y3, Y3                   // times 2^k
	VMULPD       (DI)(AX*8), Y3, Y3
	VMOVUPD      Y3, (DI)(AX*8)
	MOVQ         BX, AX
	JMP          loop

done:
	VZEROUPPER
	MOVQ AX, done+40(FP)
	RET

// func logRatiosAVX2(out []float64, a, b *float64, table *logTable) (done int)
TEXT ·logRatiosAVX2(SB), NOSPLIT, $0-56
	MOVQ out_base+0(FP), DI
	MOVQ out_len+8(FP), CX
	MOVQ a+24(FP), SI
	MOVQ b+32(FP), R8
	MOVQ table+40(FP), DX
	XORL AX, AX

loop:
	NEXTBLOCK
	VMOVUPD     (SI)(AX*8), Y0
	VMOVUPD     (R8)(AX*8), Y1
	WITHIN(Y0, logTable_least, logTable_most)
	WITHIN(Y1, logTable_least, logTable_most)
	VPSUBQ      Y1, Y0, Y4
	VPADDQ      logTable_bias(DX), Y4, Y4
	VPSRLQ      $52, Y4, Y4                 // k + 2048
	VPSLLQ      $52, Y4, Y5
	VPXOR       logTable_unbias(DX), Y5, Y5
	VPADDQ      Y5, Y1, Y1                  // 2^k·b
	VPOR        logTable_twoTo52(DX), Y4, Y4
	VSUBPD      logTable_offset(DX), Y4, Y4 // k
	VADDPD      Y1, Y0, Y5
	VSUBPD      Y1, Y0, Y0
	VDIVPD      Y5, Y0, Y0                  // s
	VMULPD      Y0, Y0, Y2
	VMOVUPD     (logTable_series+32*10)(DX), Y3
	HORNER10(logTable_series)
	VMULPD      Y0, Y3, Y3
	VFMADD231PD logTable_ln2(DX), Y4, Y3
	VMOVUPD     Y3, (DI)(AX*8)
	MOVQ        BX, AX
	JMP         loop

done:
	VZEROUPPER
	MOVQ AX, done+48(FP)
	RET
