package lanes

import "eigentrace/internal/platform/simd"

func run(level simd.Level, code []uint16, cells []Cell) {
	if level == simd.NEON {
		runNEON(&code[0], &cells[0])
	} else {
		runGo(code, cells)
	}
}

//go:noescape
func runNEON(code *uint16, cells *Cell)
