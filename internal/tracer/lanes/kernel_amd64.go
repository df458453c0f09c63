package lanes

import "golang.org/x/sys/cpu"

// Fastest returns the fastest kernel that the CPU supports. It supports all the
// slower ones too.
func Fastest() Kernel {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return PureGo
	case cpu.X86.HasAVX512F:
		return AVX512
	default:
		return AVX2
	}
}

func (k Kernel) run(code []uint16, cells []Cell) {
	switch k {
	case AVX512:
		runAVX512(&code[0], &cells[0])
	case AVX2:
		runAVX2(&code[0], &cells[0])
	case PureGo:
		runGo(code, cells)
	}
}

//go:noescape
func runAVX512(code *uint16, cells *Cell)

//go:noescape
func runAVX2(code *uint16, cells *Cell)
