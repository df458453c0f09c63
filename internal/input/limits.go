package input

import (
	"eigentrace/internal/input/fault"
	"eigentrace/internal/input/table"
	"eigentrace/internal/tensor"
)

// The limits on input. docs/formats.md states each of them.
const (
	maxOrder    = 64
	maxEdgeSize = tensor.MaxEdgeSize
	maxDim      = 20_000_000
	// maxEntries bounds entries, edges, and the cells of a dense array.
	maxEntries = table.MaxRows
	// maxIndices bounds the indices of all entries, or the members of all edges.
	maxIndices = 500_000_000
	maxNesting = 256
	// maxVariables bounds the arrays in one .mat or .npz file.
	maxVariables = 100_000
	// maxBytes bounds a file after unpacking.
	maxBytes = 4 << 30
	// maxBloatedBytes bounds a gzip stream that grows more than
	// bloatedRatio-fold, which measured data does not.
	maxBloatedBytes = 512 << 20
	bloatedRatio    = 50
)

func checkEntryCount(entries, indices int64) *Error {
	if entries > maxEntries {
		return fault.PastLimit("the number of entries or edges", maxEntries)
	}
	if indices > maxIndices {
		return fault.PastLimit("the number of indices", maxIndices)
	}
	return nil
}
