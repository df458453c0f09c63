package lanes

import "eigentrace/internal/platform/simd"

func run(level simd.Level, code []uint16, cells []Cell) {
	switch level {
	case simd.AVX512:
		runAVX512(&code[0], &cells[0])
	case simd.AVX2:
		runAVX2(&code[0], &cells[0])
	default:
		runGo(code, cells)
	}
}

//go:noescape
func runAVX512(code *uint16, cells *Cell)

//go:noescape
func runAVX2(code *uint16, cells *Cell)
