// Package input reads tensors, hypergraphs and vectors from the files that
// people have. Where a file can be read in two ways, it refuses and names the
// flag that settles it.
package input

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/gzip"

	"eigentrace/internal/tensor"
)

// Options holds the flags that describe a file. The zero value leaves all to
// the file's name and content.
type Options struct {
	// Format is one of Formats.
	Format string
	// Var names the array in a .mat or .npz file.
	Var string
	// Dim is the dimension of a tensor whose modes end at different indices.
	Dim int
	// Size keeps only the edges of this many nodes.
	Size int
	// Simple counts repeated edges once.
	Simple bool
	// Weights is the column of an edge list that holds them: first, last or none.
	Weights string
	// Header says whether a table has a header row: yes or no.
	Header string
	// Separator is what stands between fields: space, tab, comma or semicolon.
	Separator string
	// Decimal is the decimal mark, point or comma. The other then groups thousands.
	Decimal string
	// Stdin is read for the path "-". Nil means os.Stdin.
	Stdin io.Reader
}

// Data is what a file held. Exactly one of Entries and Hypergraph is set.
type Data struct {
	Entries    *tensor.Entries
	Hypergraph *tensor.Hypergraph
	// Labels names the nodes of a hypergraph.
	Labels []string
	// Notices tell the user what was assumed or left out.
	Notices []string
	// Format is the one of Formats that was read.
	Format string
}

// Formats lists the values of Options.Format.
func Formats() []string { return []string{"tns", "edges"} }

// Read loads the tensor or hypergraph at path, which is "-" for standard input.
func Read(path string, o Options) (*Data, error) {
	rows, err := readRows(path, o.Stdin)
	var data *Data
	if err == nil {
		if o.Format == "edges" || o.Format == "" && strings.Contains(path, ".edges") {
			data, err = readEdges(rows, o)
		} else {
			data, err = readCoordinates(rows, o)
		}
	}
	return data, inFile(path, err)
}

// ReadVector loads a row or a column of finite, nonnegative numbers.
func ReadVector(path string) ([]float64, error) {
	rows, err := readRows(path, nil)
	if err != nil {
		return nil, inFile(path, err)
	}
	var vector []float64
	for _, r := range rows {
		for _, field := range r.fields {
			v, err := r.value(field)
			if err != nil {
				return nil, inFile(path, err)
			}
			vector = append(vector, v)
		}
	}
	return vector, nil
}

func inFile(path string, err error) error {
	if e, ok := errors.AsType[*Error](err); ok {
		e.File = path
	}
	return err
}

type row struct {
	line   int
	fields []string
}

func (r row) value(field string) (float64, error) {
	v, err := strconv.ParseFloat(field, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fault("%q is not a finite number", field).onLine(r.line)
	}
	if v < 0 {
		return 0, fault("the value %s is negative", field).onLine(r.line)
	}
	return v, nil
}

func readRows(path string, stdin io.Reader) ([]row, error) {
	if stdin == nil {
		stdin = os.Stdin
	}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, fault("%v", errors.Unwrap(err))
		}
		defer file.Close()
		stdin = file
	}
	text, err := io.ReadAll(stdin)
	if err == nil && bytes.HasPrefix(text, []byte{0x1f, 0x8b}) {
		var unpacked io.Reader
		if unpacked, err = gzip.NewReader(bytes.NewReader(text)); err == nil {
			text, err = io.ReadAll(unpacked)
		}
	}
	if err != nil {
		return nil, fault("%v", err)
	}
	var rows []row
	for k, line := range strings.Split(string(text), "\n") {
		if fields := strings.Fields(line); len(fields) > 0 && line[0] != '#' && line[0] != '%' {
			rows = append(rows, row{k + 1, fields})
		}
	}
	if len(rows) == 0 {
		return nil, fault("the file is empty")
	}
	return rows, nil
}

func readCoordinates(rows []row, o Options) (*Data, error) {
	e := &tensor.Entries{Order: len(rows[0].fields) - 1, Dim: o.Dim}
	if e.Order < 2 {
		return nil, fault("an entry needs two or more indices and a value").onLine(rows[0].line)
	}
	for _, r := range rows {
		if len(r.fields) != e.Order+1 {
			return nil, fault("%d fields, not %d", len(r.fields), e.Order+1).onLine(r.line)
		}
		for _, field := range r.fields[:e.Order] {
			i, err := strconv.ParseInt(field, 10, 27)
			if err != nil || i < 0 {
				return nil, fault("%q is not an index within the limit", field).onLine(r.line)
			}
			e.Index = append(e.Index, int32(i))
		}
		v, err := r.value(r.fields[e.Order])
		if err != nil {
			return nil, err
		}
		e.Value = append(e.Value, v)
	}
	if slices.Max(e.Value) == 0 {
		return nil, fault("every entry is zero")
	}
	base := min(1, slices.Min(e.Index))
	for k := range e.Index {
		e.Index[k] -= base
		e.Dim = max(e.Dim, int(e.Index[k])+1)
	}
	return &Data{Entries: e, Format: "tns"}, nil
}

func readEdges(rows []row, o Options) (*Data, error) {
	if o.Size > 0 {
		rows = slices.DeleteFunc(rows, func(r row) bool { return len(r.fields) != o.Size })
		if len(rows) == 0 {
			return nil, fault("no edge has %d nodes", o.Size).cure("change --size")
		}
	}
	var labels []string
	ids := map[string]int32{}
	numbers := map[string]int{}
	for _, r := range rows {
		for _, name := range r.fields {
			if _, known := ids[name]; !known {
				ids[name] = 0
				labels = append(labels, name)
				if number, err := strconv.Atoi(name); err == nil {
					numbers[name] = number
				}
			}
		}
	}
	if len(numbers) == len(labels) {
		slices.SortFunc(labels, func(a, b string) int { return numbers[a] - numbers[b] })
	}
	for id, name := range labels {
		ids[name] = int32(id)
	}
	h := &tensor.Hypergraph{Nodes: len(labels), Start: []int32{0}}
	seen := map[string]bool{}
	for _, r := range rows {
		if o.Simple {
			key := strings.Join(slices.Sorted(slices.Values(r.fields)), " ")
			if seen[key] {
				continue
			}
			seen[key] = true
		}
		var edge []int32
		for _, name := range r.fields {
			edge = append(edge, ids[name])
		}
		slices.Sort(edge)
		h.Members = append(h.Members, slices.Compact(edge)...)
		h.Start = append(h.Start, int32(len(h.Members)))
	}
	return &Data{Hypergraph: h, Labels: labels, Format: "edges"}, nil
}
