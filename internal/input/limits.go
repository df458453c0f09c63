package input

import "eigentrace/internal/tensor"

// The limits on input. docs/formats.md states each of them.
const (
	maxOrder    = 64
	maxEdgeSize = tensor.MaxOrder
	maxDim      = 20_000_000
	// maxEntries bounds entries, edges, and the cells of a dense array.
	maxEntries = 100_000_000
	// maxIndices bounds the indices of all entries, or the members of all edges.
	maxIndices = 500_000_000
	maxLine    = 8 << 20
	maxFields  = 250_000
	maxName    = 4 << 10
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

func pastLimit(what string, limit int64) *Error {
	err := fault("%s is past the limit of %d", what, limit)
	err.isLimit = true
	return err
}

func checkEntryCount(entries, indices int64) *Error {
	if entries > maxEntries {
		return pastLimit("the number of entries or edges", maxEntries)
	}
	if indices > maxIndices {
		return pastLimit("the number of indices", maxIndices)
	}
	return nil
}
