// The interpreter that the amd64 kernels share; program.go has the encoding. SI walks
// the code and DI points at the cells. CX counts an instruction's terms down, and DX
// and BX are the byte offsets of its result and its base.
//
// The file that includes this one defines:
//
//	V0 to V14, VECTOR     its registers, and their size in bytes
//	FIRST(DO, a)          DO(offset, a, sum, held) for each register's part of cell a, where
//	SECOND and THIRD      sum is part of that accumulator, and held part of a cell that all three share
//	CHOOSE                such a DO: sum = a where held is a set mask
//	XOR                   the instruction for an exclusive or

#define CLEAR(o, a, sum, held)    XOR sum, sum, sum
#define LOAD(o, a, sum, held)     VMOVUPD o(DI)(a*1), sum
#define STORE(o, a, sum, held)    VMOVUPD sum, o(DI)(a*1)
#define HOLD(o, a, sum, held)     VMOVUPD o(DI)(a*1), held
#define MULADD(o, a, sum, held)   VFMADD231PD o(DI)(a*1), held, sum
#define SCALEADD(o, a, sum, held) VFMADD231PD o(DI)(a*1), V12, sum
#define DIVIDE(o, a, sum, held)   VDIVPD o(DI)(a*1), sum, sum
#define LEAST(o, a, sum, held)    VMINPD o(DI)(a*1), sum, sum
#define FLIP(o, a, sum, held)     XOR o(DI)(a*1), sum, sum

// WORDk sets a to the byte offset of the cell that word k of R8 names: 128 times the word.
#define WORD0(a) RORXQ $57, R8, a; ANDL $0x7fff80, a
#define WORD1(a) RORXQ $9, R8, a;  ANDL $0x7fff80, a
#define WORD2(a) RORXQ $25, R8, a; ANDL $0x7fff80, a
#define WORD3(a) RORXQ $41, R8, a; ANDL $0x7fff80, a

#define REPEAT(bytes, term)   ADDQ $bytes, SI; DECL CX; JNE term
#define FOLD(DO, term)        MOVWLZX (SI), AX; SHLL $7, AX; FIRST(DO, AX); REPEAT(2, term); JMP store
#define BEGIN(term)           FIRST(CLEAR, BX); TESTL BX, BX; JEQ term; FIRST(LOAD, BX)
#define CASE(opcode, label)   CMPB R8, $opcode; JEQ label

	JMP next

dot:
	BEGIN(dotTerm)

dotTerm:
	MOVL (SI), R8
	WORD0(AX); FIRST(HOLD, AX)
	WORD1(AX); FIRST(MULADD, AX)
	REPEAT(4, dotTerm)

store:
	FIRST(STORE, DX)

next:
	MOVQ (SI), R8
	ADDQ $8, SI
	MOVL R8, CX
	SHRL $16, CX
	WORD2(DX)
	WORD3(BX)
	CASE(const_opDot, dot)
	CASE(const_opFan, fan)
	CASE(const_opMix, mix)
	CASE(const_opDiv, divide)
	CASE(const_opTile, tile)
	CASE(const_opSelect, choose)
	CASE(const_opXor, xor)
	CASE(const_opMin, least)
	VZEROUPPER
	RET

fan:
	MOVQ (SI), R8
	ADDQ $8, SI
	WORD0(R9)
	WORD2(R10)
	SECOND(CLEAR, BX)
	THIRD(CLEAR, BX)
	BEGIN(fanTerm)
	WORD1(AX); SECOND(LOAD, AX)
	WORD3(AX); THIRD(LOAD, AX)

fanTerm:
	MOVQ (SI), R8
	WORD0(AX); FIRST(HOLD, AX)
	WORD1(AX); FIRST(MULADD, AX)
	WORD2(AX); SECOND(MULADD, AX)
	WORD3(AX); THIRD(MULADD, AX)
	REPEAT(8, fanTerm)
	SECOND(STORE, R9)
	THIRD(STORE, R10)
	JMP store

mix:
	BEGIN(mixTerm)

mixTerm:
	MOVWLZX      (SI), AX
	SHLL         $7, AX
	VBROADCASTSD 2(SI), V12
	FIRST(SCALEADD, AX)
	REPEAT(10, mixTerm)
	JMP          store

choose:
	FIRST(HOLD, BX)

chooseTerm:
	MOVQ (SI), R8
	WORD2(AX); FIRST(LOAD, AX)
	WORD1(AX); FIRST(CHOOSE, AX)
	WORD0(AX); FIRST(STORE, AX)
	REPEAT(8, chooseTerm)
	JMP  next

divide:
	FIRST(LOAD, BX)

divideTerm:
	FOLD(DIVIDE, divideTerm)

least:
	FIRST(LOAD, BX)

leastTerm:
	FOLD(LEAST, leastTerm)

xor:
	FIRST(LOAD, BX)

xorTerm:
	FOLD(FLIP, xorTerm)

// A tile is done for one register's lanes at a time, whose offset is R12. BX is the
// stride, R9 points at the result, AX at a column of A, and R10 at a row of B.
#define TILE(DO) \
	DO((R9), V0);       DO(128(R9), V1);       DO(256(R9), V2); \
	DO((R9)(BX*1), V3); DO(128(R9)(BX*1), V4); DO(256(R9)(BX*1), V5); \
	DO((R9)(BX*2), V6); DO(128(R9)(BX*2), V7); DO(256(R9)(BX*2), V8)
#define GET(place, sum) VMOVUPD place, sum
#define PUT(place, sum) VMOVUPD sum, place
#define ROW(a, x, y, z) VFMADD231PD V9, a, x; VFMADD231PD V10, a, y; VFMADD231PD V11, a, z

tile:
	MOVL (SI), R8
	ADDQ $4, SI
	XORL R12, R12

tileLanes:
	LEAQ (DI)(R12*1), R11
	LEAQ (R11)(DX*1), R9
	WORD0(AX); ADDQ R11, AX
	WORD1(R10); ADDQ R11, R10
	MOVL CX, R11
	TILE(GET)

tileTerm:
	VMOVUPD (R10), V9
	VMOVUPD 128(R10), V10
	VMOVUPD 256(R10), V11
	VMOVUPD (AX), V12
	VMOVUPD (AX)(BX*1), V13
	VMOVUPD (AX)(BX*2), V14
	ROW(V12, V0, V1, V2)
	ROW(V13, V3, V4, V5)
	ROW(V14, V6, V7, V8)
	ADDQ    $128, AX
	ADDQ    BX, R10
	DECL    R11
	JNE     tileTerm

	TILE(PUT)
	ADDL $VECTOR, R12
	CMPL R12, $128
	JLT  tileLanes
	JMP  next
