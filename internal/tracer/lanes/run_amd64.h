// The interpreter loop that the amd64 kernels share; program.go has the encoding.
// SI walks the code, DI points at the cells, and CX counts down a run. The file
// that includes this one defines these on its accumulator, given cell offsets:
//
//	LOAD(a), STORE(a)
//	MULADD(a, b)      add a·b
//	SCALEADD(a, at)   add a times the constant at byte at of the code
//	APPLY(OP, a)      accumulator = accumulator OP a
//	CHOOSE(a, b)      a where the accumulator is a set mask, else b
//	XOR               the instruction for an exclusive or

#define FIRST        MOVWLZX (SI), AX; LOAD(AX)
#define DOT(at)      MOVWLZX at(SI), AX; MOVWLZX (at+2)(SI), BX; MULADD(AX, BX)
#define MIX(at)      MOVWLZX at(SI), AX; SCALEADD(AX, (at+2))
#define BINARY(OP)   MOVWLZX 2(SI), AX; APPLY(OP, AX)
#define LAST(at, again) \
	MOVWLZX at(SI), DX; STORE(DX); ADDQ $(at+2), SI; DECL CX; JNZ again; JMP dispatch

#define CASE(opcode, label) CMPL AX, $opcode; JEQ label

dispatch:
	MOVWLZX (SI), AX
	TESTL   AX, AX
	JEQ     end
	MOVWLZX 2(SI), CX
	ADDQ    $4, SI
	CASE(1, dot1)
	CASE(4, dot4)
	CASE(2, dot2)
	CASE(3, dot3)
	CASE(10, divide)
	CASE(5, mix1)
	CASE(8, mix4)
	CASE(6, mix2)
	CASE(7, mix3)
	CASE(9, choose)
	CASE(11, least)

xor:
	FIRST; BINARY(XOR); LAST(4, xor)

dot1:
	FIRST; DOT(2); LAST(6, dot1)

dot2:
	FIRST; DOT(2); DOT(6); LAST(10, dot2)

dot3:
	FIRST; DOT(2); DOT(6); DOT(10); LAST(14, dot3)

dot4:
	FIRST; DOT(2); DOT(6); DOT(10); DOT(14); LAST(18, dot4)

mix1:
	FIRST; MIX(2); LAST(12, mix1)

mix2:
	FIRST; MIX(2); MIX(12); LAST(22, mix2)

mix3:
	FIRST; MIX(2); MIX(12); MIX(22); LAST(32, mix3)

mix4:
	FIRST; MIX(2); MIX(12); MIX(22); MIX(32); LAST(42, mix4)

choose:
	FIRST; MOVWLZX 2(SI), AX; MOVWLZX 4(SI), BX; CHOOSE(AX, BX); LAST(6, choose)

divide:
	FIRST; BINARY(VDIVPD); LAST(4, divide)

least:
	FIRST; BINARY(VMINPD); LAST(4, least)

end:
	VZEROUPPER
