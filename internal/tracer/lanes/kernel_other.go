//go:build !amd64 && !arm64

package lanes

import "eigentrace/internal/platform/simd"

func run(_ simd.Level, code []uint16, cells []Cell) { runGo(code, cells) }
