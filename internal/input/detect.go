package input

import (
	"bytes"
	"slices"
)

var formatsByExtension = map[string]string{
	".tns": formatEntries, ".edges": formatEdges, ".edgelist": formatEdges, ".hyperedges": formatEdges,
	".hgr": formatHMETIS, ".json": formatHIF, ".hif": formatHIF,
	".npy": formatNPY, ".npz": formatNPZ, ".mat": formatMAT,
}

// foreignFormats are known by their first bytes, and refused with advice.
var foreignFormats = []struct{ magic, name, cure string }{
	{"\x89HDF", "an HDF5 file", "save the array as .npy, or in MATLAB with save -v7"},
	{"HDF5-based Julia", "a JLD2 file", "save the array as .npy with NPZ.jl"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"},
	{"PAR1\x15", "a Parquet file", "save the table as CSV"},
	{"BZh91AY", "packed with bzip2", "unpack it first"},
	{"\xfd7zXZ", "packed with xz", "unpack it first"},
	{"\x28\xb5\x2f\xfd", "packed with zstd", "unpack it first"},
	{gzipMagic, "gzipped twice", "unpack it once"},
	{"%%MatrixMarket", "a Matrix Market file", "save the matrix with scipy.io.savemat"},
	{"# Created by Octave", "in Octave's text format", "save it again with save -v7"},
}

// formatOf tells the format by the first bytes where they are conclusive, and
// else by the flag or the extension. It is empty if none of them tells.
func formatOf(src *source, flag string) (string, *Error) {
	for _, foreign := range foreignFormats {
		if src.startsWith(foreign.magic) {
			return "", fault("this is %s, which cannot be read", foreign.name).cure("%s", foreign.cure)
		}
	}
	switch {
	case flag != "":
		return flag, nil
	case src.startsWith(npyMagic):
		return formatNPY, nil
	case src.startsWith(zipMagic), src.startsWith(emptyZipMagic):
		return formatNPZ, nil
	case hasMATHeader(src):
		return formatMAT, nil
	}
	return formatsByExtension[src.extension], nil
}

func (r *reading) readSource(src *source) *Error {
	format, err := formatOf(src, r.options.Format)
	if err != nil {
		return err
	}
	r.data.Format = format
	if list := arrayListers[format]; list != nil {
		return r.readArrayFile(src, list)
	}
	text := decodeText(src)
	start, _ := text.Peek(text.Size()) // A failure shows again at the next read.
	if format == formatHIF || format == formatXGI || format == "" && startsLikeJSON(start) {
		return r.readJSON(text)
	}
	t, err := r.openTable(src, text)
	if err != nil {
		return err
	}
	if err := r.readTable(t, format); err != nil {
		return err
	}
	return t.checkDecimals(r)
}

func startsLikeJSON(start []byte) bool {
	rest, isObject := bytes.CutPrefix(bytes.TrimSpace(start), []byte("{"))
	rest = bytes.TrimSpace(rest)
	return isObject && (len(rest) == 0 || rest[0] == '"' || rest[0] == '}')
}

func (r *reading) readTable(t *table, format string) *Error {
	if r.options.Header != headerNo {
		addCorner(t.head)
	}
	switch {
	case format == formatToolbox, format == formatPyttb,
		(format == "" || format == formatEntries) && toolboxStart(t.head) >= 0:
		return r.readToolbox(t)
	case format == formatHMETIS:
		return r.readHMETIS(t)
	case format == formatMatrix:
		return r.readMatrix(t)
	case format == formatEntries:
		return r.readEntries(t)
	case format == formatEdges, r.options.Weights != "", looksLikeEdges(t.head):
		return r.readEdges(t)
	}
	return r.readPresumedEntries(t)
}

// looksLikeEdges holds for a table whose header names nodes, or whose nodes
// have names. A table of numbers with a few bad cells is not one.
func looksLikeEdges(head []row) bool {
	if !slices.ContainsFunc(head, func(w row) bool { return len(w.fields) > 1 }) {
		return false
	}
	start := slices.IndexFunc(head, row.looksLikeEntry)
	if start < 0 {
		start = len(head)
	}
	for _, w := range head[:min(start, maxPreamble)] {
		if namesIndices(w.fields) && (start < len(head) || len(head) == 1) {
			return false
		}
		if namesNodes(w.fields) {
			return true
		}
	}
	entries := countFunc(head, row.looksLikeEntry)
	if start <= maxPreamble && entries > 0 {
		return 2*entries < len(head)-start
	}
	return countFunc(head, func(w row) bool { return w.numbers() < len(w.fields) }) > len(head)/2
}

func countFunc[T any](items []T, holds func(T) bool) int {
	count := 0
	for _, item := range items {
		if holds(item) {
			count++
		}
	}
	return count
}
