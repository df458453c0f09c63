package perron

import (
	"context"
	"encoding/binary"
	"math"

	"eigentrace/internal/tensor"
)

// copies remembers small blocks by their contents. Most components of a large
// hypergraph are copies of a few, and setting one up costs more than solving it.
type copies struct {
	solved map[string]*Block
	key    []byte
}

// solveOrRecall is solveBlock, unless an equal block has been solved.
func (s *solver) solveOrRecall(ctx context.Context, whole *tensor.Tensor, b *Block, start []float64) (*Curve, error) {
	const smallBlock, mostKept = 8, 4096
	if b.Definition == whole.Definition() || len(b.Nodes) > smallBlock || s.record && len(b.Nodes) > 1 {
		return s.solveBlock(ctx, whole, b, start)
	}
	t := &s.copies
	t.setKey(b.Definition)
	if known, ok := t.solved[string(t.key)]; ok {
		nodes := b.Nodes
		*b = *known
		b.Nodes = nodes
		return nil, nil
	}
	if t.solved == nil {
		t.solved = map[string]*Block{}
	}
	if len(t.solved) < mostKept {
		t.solved[string(t.key)] = b
	}
	return s.solveBlock(ctx, whole, b, start)
}

// setKey writes down what differs among the blocks of one tensor. It is several
// times quicker than Definition.Encode on a tiny one.
func (t *copies) setKey(d *tensor.Definition) {
	t.key = append(t.key[:0], byte(d.Dim()))
	if h := d.Hypergraph; h != nil {
		t.add(h.Start, h.Weight)
		t.add(h.Members, nil)
	} else {
		t.add(d.Entries.Index, d.Entries.Value)
	}
}

func (t *copies) add(indices []int32, values []float64) {
	t.key = binary.AppendUvarint(binary.AppendUvarint(t.key, uint64(len(indices))), uint64(len(values)))
	for _, i := range indices {
		t.key = binary.AppendVarint(t.key, int64(i))
	}
	for _, v := range values {
		t.key = binary.LittleEndian.AppendUint64(t.key, math.Float64bits(v))
	}
}
