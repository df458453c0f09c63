package tensor

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

func TestDecodeUndoesEncodeAndRefusesAnyOtherLength(t *testing.T) {
	forRandomDefinitions(t, func(r *rand.Rand, d *Definition) {
		data := d.Encode()
		if got, err := Decode(data); err != nil || !reflect.DeepEqual(got, d) {
			t.Errorf("got %+v, %v", got, err)
		}
		for _, damaged := range [][]byte{data[:r.IntN(len(data))], append(data, 0)} {
			if _, err := Decode(damaged); err == nil {
				t.Errorf("%d bytes of %d were accepted", len(damaged), len(data))
			}
		}
	})
}

func TestDecodeNamesAnUnknownVersion(t *testing.T) {
	data := diagonalTensor(2, 1).Encode()
	data[len(encodingMagic)] = 9
	if _, err := Decode(data); err == nil || !strings.Contains(err.Error(), "version 9") {
		t.Error(err)
	}
}

func TestHashCoversTheDataAlone(t *testing.T) {
	forRandomDefinitions(t, func(_ *rand.Rand, d *Definition) {
		hash := d.Hash()
		if hash != (&Definition{Entries: d.Entries, Hypergraph: d.Hypergraph}).Hash() {
			t.Error("the options changed the hash")
		}
		if d.Entries != nil {
			d.Entries.Value[len(d.Entries.Value)-1] += 1e-15
		} else {
			d.Hypergraph.Nodes++
		}
		if hash == d.Hash() {
			t.Error("the data did not change the hash")
		}
	})
}

func TestValidateNamesTheFault(t *testing.T) {
	for want, spoil := range map[string]func(e, h *Definition){
		"either":           func(e, h *Definition) { e.Hypergraph = h.Hypergraph },
		"perturbation":     func(e, _ *Definition) { e.Perturb = math.NaN() },
		"only a":           func(e, _ *Definition) { e.Signless = true },
		"order is 1":       func(e, _ *Definition) { e.Entries.Order = 1 },
		"limit of 16000":   func(_, h *Definition) { h.Hypergraph.MinOrder = MaxEdgeSize + 1 },
		"do not fill":      func(e, _ *Definition) { e.Entries.Index = nil },
		"outside":          func(e, _ *Definition) { e.Entries.Index[4] = 2 },
		"entry 2 is -1":    func(e, _ *Definition) { e.Entries.Value[1] = -1 },
		"not ascending":    func(_, h *Definition) { h.Hypergraph.Members[1] = 0 },
		"runs past":        func(_, h *Definition) { h.Hypergraph.Start = []int32{0, 9, 3} },
		"weight 0":         func(_, h *Definition) { h.Hypergraph.Weight = []float64{0} },
		"alpha is 2":       func(e, _ *Definition) { e.Walk = &Walk{Alpha: 2} },
		"index 4":          func(e, _ *Definition) { e.Walk = &Walk{Mode: 3} },
		"all zero":         func(e, _ *Definition) { e.Walk = &Walk{Teleport: []float64{0, 0}} },
		"has 1 entries":    func(e, _ *Definition) { e.Walk = &Walk{Teleport: []float64{1}} },
		"with --size":      func(_, h *Definition) { h.Walk, h.Hypergraph.MinOrder = &Walk{}, 4 },
		"cannot be pertur": func(e, _ *Definition) { e.Walk, e.Perturb = &Walk{}, 1 },
	} {
		e, h := diagonalTensor(3, 1, 2), oneEdge(3, 3)
		spoil(e, h)
		if err := errors.Join(e.Validate(), h.Validate()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Whatever Decode accepts, a worker will compile and evaluate.
func FuzzDecode(f *testing.F) {
	for seed := range uint64(40) {
		if data := randomDefinition(rand.New(rand.NewPCG(seed, 0))).Encode(); len(data) < 500 {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Decode(data)
		if err != nil || d.Dim() > 100 || d.Order() > 64 {
			return
		}
		if !bytes.Equal(d.Encode(), data) {
			t.Error("the encoding is not unique")
		}
		n := d.Dim()
		e, x, f := mustCompile(t, d).NewEvaluator(), filled(n, 1/math.Sqrt(float64(n))), make([]float64, n)
		e.CheckZ(x)
		e.Linearize(x, f)
		if !finiteNonnegative(sum(f)) {
			t.Errorf("f = %v", f)
		}
		d.Irreducible()
		d.Symmetric()
		d.Split(d.Blocks())
		InspectColumns(d)
	})
}
