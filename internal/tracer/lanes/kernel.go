package lanes

import "eigentrace/internal/platform/simd"

// KernelVariable is simd.Variable.
const KernelVariable = simd.Variable

// ChooseKernel is simd.Choose.
func ChooseKernel() (simd.Level, error) { return simd.Choose() }
