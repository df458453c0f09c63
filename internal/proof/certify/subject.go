package certify

import (
	"fmt"

	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/tensor"
)

// MaxDim is the largest dimension that the Krawczyk test tries, since it
// factors a dense matrix for each pair.
const MaxDim = 2500

// Prepare returns the map for a Certifier, or says why the test is not tried.
func Prepare(d *tensor.Definition) (*enclosure.Map, error) {
	if d.Dim() > MaxDim {
		return nil, fmt.Errorf("not tried: the dimension is too large, above %d", MaxDim)
	}
	m, err := enclosure.New(d)
	if err != nil {
		return nil, fmt.Errorf("not tried: %w", err)
	}
	return m, nil
}

// Subject says exactly which tensor a proof is about.
func Subject(d *tensor.Definition) string {
	text := "the tensor whose entries are the exact sums of the input's values, each read as the nearest double"
	if d.Hypergraph != nil {
		kind := "adjacency tensor"
		if d.Signless {
			kind = "signless Laplacian"
		}
		text = "the exact " + kind + " of the hypergraph, with each weight read as the nearest double"
	}
	if d.Perturb != 0 {
		text += fmt.Sprintf(", plus the double nearest to %g in every entry", d.Perturb)
	}
	if d.Walk != nil {
		text = fmt.Sprintf("the PageRank map, with alpha the double nearest to %g, of %s; its columns and the teleport vector "+
			"are scaled to sum exactly 1, and an empty column is the teleport vector", d.Walk.Alpha, text)
	}
	return text
}
