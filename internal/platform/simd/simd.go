// Package simd chooses the instruction set for every assembly kernel.
package simd

import (
	"fmt"
	"os"
	"runtime"
	"slices"

	"golang.org/x/sys/cpu"
)

// Variable names the environment variable that caps the level.
const Variable = "EIGENTRACE_KERNEL"

// A Level is an instruction set. Later ones have wider registers.
type Level int

// The levels. Code that has no kernel for a level runs its pure-Go twin.
const (
	Go Level = iota
	NEON
	AVX2
	AVX512
)

var names = []string{Go: "go", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}

func (l Level) String() string { return names[l] }

// Supported lists the levels that this processor can run, narrowest first.
func Supported() []Level {
	switch {
	case runtime.GOARCH == "arm64":
		return []Level{Go, NEON}
	case runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasBMI2:
		return []Level{Go}
	case cpu.X86.HasAVX512F:
		return []Level{Go, AVX2, AVX512}
	default:
		return []Level{Go, AVX2}
	}
}

// Widest returns the last of the supported levels.
func Widest() Level { return slices.Max(Supported()) }

// Choose returns the widest supported level that the environment allows. A cap
// is never an error for being above what the processor has, so that one setting
// serves a mixed cluster. With an error, Choose returns Widest.
func Choose() (Level, error) {
	name := os.Getenv(Variable)
	if name == "" {
		return Widest(), nil
	}
	limit := Level(slices.Index(names, name))
	if limit < 0 {
		return Widest(), fmt.Errorf("%s is %q: set it to avx512, avx2, neon or go, or unset it", Variable, name)
	}
	return slices.Max(slices.DeleteFunc(Supported(), func(l Level) bool { return l > limit })), nil
}
