package lanes

import (
	"fmt"
	"os"
	"slices"
)

// KernelVariable names the environment variable that caps the kernel.
const KernelVariable = "EIGENTRACE_KERNEL"

// A Kernel is an interpreter for programs. Later ones are faster.
type Kernel int

// The kernels.
const (
	PureGo Kernel = iota
	AVX2
	AVX512
)

var kernelNames = []string{PureGo: "go", AVX2: "avx2", AVX512: "avx512"}

func (k Kernel) String() string { return kernelNames[k] }

// ChooseKernel returns the fastest kernel that the CPU supports and that the
// environment allows. With an error, it returns the fastest supported.
func ChooseKernel() (Kernel, error) {
	name := os.Getenv(KernelVariable)
	if name == "" {
		return Fastest(), nil
	}
	limit := slices.Index(kernelNames, name)
	if limit < 0 {
		return Fastest(), fmt.Errorf("%s is %q: set it to avx512, avx2 or go, or unset it", KernelVariable, name)
	}
	return min(Kernel(limit), Fastest()), nil
}
