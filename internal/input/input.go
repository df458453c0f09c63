// Package input reads tensors, hypergraphs and vectors from the files that
// people have. Where a file can be read in two ways, it refuses and names the
// flag that settles it.
package input

import (
	"fmt"
	"math"
	"os"
	"slices"

	"eigentrace/internal/input/fault"
	"eigentrace/internal/tensor"
)

// An Error is a fault in the user's file or in the flags that describe it.
type Error = fault.Error

// Data is what a file held. Exactly one of Entries and Hypergraph is set.
type Data struct {
	Entries    *tensor.Entries
	Hypergraph *tensor.Hypergraph
	// Labels names the nodes of a hypergraph, or a tensor's indices if the file does.
	Labels []string
	// ZeroBased says that the file numbers a tensor's indices from 0.
	ZeroBased bool
	// NextMode is the index, from 1, that the file shows to be a chain's next
	// state, or 0. NextIs says how surely.
	NextMode int
	NextIs   Certainty
	// Notices tell the user what was assumed or left out.
	Notices []string
	// Format is the one of Formats that was read.
	Format string
}

// A Certainty is how surely a file shows its next state.
type Certainty int

const (
	// Presumed is only the usual way, which the numbers may contradict.
	Presumed Certainty = iota
	// Named is what a header says, which a flag may overrule.
	Named
	// Fixed follows from the format.
	Fixed
)

// A reading is one call of Read: its options, and the Data that the reader of
// a format fills in.
type reading struct {
	options Options
	data    Data
	// extension is that of the file, as a source has it.
	extension string
}

func (r *reading) notice(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.data.Notices, text) {
		r.data.Notices = append(r.data.Notices, text)
	}
}

// Read loads the tensor or hypergraph at path, which is "-" for standard input.
// Every error is an *Error.
func Read(path string, o Options) (*Data, error) {
	o = o.folded()
	if err := o.validate(); err != nil {
		return nil, err
	}
	r := &reading{options: o}
	if err := r.readPath(path); err != nil {
		return nil, err.InFile(path)
	}
	if err := o.checkUse(&r.data); err != nil {
		return nil, err.InFile(path)
	}
	if err := r.finishData(); err != nil {
		return nil, err.InFile(path)
	}
	return &r.data, nil
}

func (r *reading) readPath(path string) *Error {
	if info, err := os.Stat(path); path != stdinPath && err == nil && info.IsDir() {
		return r.readSimplexFolder(path)
	}
	if r.options.Format == formatSimplices || r.options.Format == "" && isSimplexFile(path) {
		return r.readSimplexFiles(path)
	}
	src, err := openSource(path, r.options.Stdin)
	if err != nil {
		return err
	}
	defer src.close()
	return r.readSource(src)
}

// finishData does what is the same for every format.
func (r *reading) finishData() *Error {
	if h := r.data.Hypergraph; h != nil {
		if h.Weight == nil {
			return nil
		}
		return checkSum(h.Weight)
	}
	if r.options.Symmetric {
		if err := r.symmetrize(); err != nil {
			return err
		}
	}
	return checkSum(r.data.Entries.Value)
}

// checkSum refuses nonnegative values that are all zero, or so large that
// adding repeated entries could overflow.
func checkSum(values []float64) *Error {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	if sum == 0 {
		return fault.New("every value is zero")
	}
	if math.IsInf(sum, 0) {
		return fault.New("the sum of the values overflows: the limit is %.1e", math.MaxFloat64).
			Advise("divide them all by one factor, which changes no eigenvector")
	}
	return nil
}
