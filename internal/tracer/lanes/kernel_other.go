//go:build !amd64

package lanes

// Fastest returns the fastest kernel that the CPU supports.
func Fastest() Kernel { return PureGo }

func (Kernel) run(code []uint16, cells []Cell) { runGo(code, cells) }
