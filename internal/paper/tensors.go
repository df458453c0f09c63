package paper

import (
	"math"
	"math/bits"

	"eigentrace/internal/tensor"
)

// compile panics on an error, as the tensors here do not depend on any input.
func compile(d *tensor.Definition) *tensor.Tensor {
	t, err := tensor.Compile(d)
	if err != nil {
		panic(err)
	}
	return t
}

// signless is D + weight·C + perturb·E, of Examples 5.1, 5.2 and 5.5.
func signless(order, dim int, weight, perturb float64) *tensor.Tensor {
	entries, err := tensor.Signless(order, dim, weight)
	if err != nil {
		panic(err)
	}
	return compile(&tensor.Definition{Entries: entries, Perturb: perturb})
}

// chain is the Markov chain of Example 5.3. The paper prints the unfolding
// [P(:,:,1) | … | P(:,:,6)] before its columns are scaled to sum 1.
func chain(alpha float64) *tensor.Tensor {
	unfolding := [6][6]string{
		{"000000", "000001", "100000", "001010", "011000", "000001"},
		{"000000", "001000", "010000", "000000", "010010", "000000"},
		{"000000", "000000", "100000", "000000", "100010", "110010"},
		{"000000", "000000", "100000", "000101", "000000", "010100"},
		{"000000", "010001", "000000", "010000", "000100", "001010"},
		{"111111", "100110", "101111", "100000", "000001", "000000"},
	}
	entries := &tensor.Entries{Order: 3, Dim: 6}
	for i := range 6 {
		for j := range 6 {
			for k := range 6 {
				entries.Value = append(entries.Value, float64(unfolding[i][k][j]-'0'))
			}
		}
	}
	return compile(&tensor.Definition{Entries: entries, Walk: &tensor.Walk{Alpha: alpha}})
}

// threePairTensor is that of Example 5.4: 4/√3 on the diagonal, and 1 wherever
// three of the four indices agree.
func threePairTensor() *tensor.Tensor {
	bySecondIndices := [5]float64{4 / math.Sqrt(3), 1, 0, 1, 4 / math.Sqrt(3)}
	entries := &tensor.Entries{Order: 4, Dim: 2}
	for index := range uint(16) {
		entries.Value = append(entries.Value, bySecondIndices[bits.OnesCount(index)])
	}
	return compile(&tensor.Definition{Entries: entries})
}
