package perron

import (
	"context"

	"eigentrace/internal/tensor"
)

// split returns the blocks of d, unsolved, each after those that it depends on.
// A strong component loses the terms that reach outside it, and may then fall
// apart, so it is split again.
func split(ctx context.Context, d *tensor.Definition) ([]Block, error) {
	all := make([]int32, d.Dim())
	for i := range all {
		all[i] = int32(i)
	}
	whole := Block{Nodes: all, Definition: d}
	switch {
	case d.Perturb > 0:
		return []Block{whole}, nil
	case d.Hypergraph != nil:
		return whole.divide(d.Components()), nil
	}
	var blocks []Block
	for pending := []Block{whole}; len(pending) > 0; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		parts := []Block{next}
		if len(next.Nodes) > 1 {
			parts = next.divide(next.Definition.Blocks())
		}
		if len(parts) == 1 {
			blocks = append(blocks, next)
			continue
		}
		for k := len(parts) - 1; k >= 0; k-- {
			pending = append(pending, parts[k])
		}
	}
	return blocks, nil
}

// divide returns a block for each part of b's own indices, and takes over parts.
func (b Block) divide(parts [][]int32) []Block {
	if len(parts) == 1 {
		return []Block{b}
	}
	blocks := make([]Block, len(parts))
	for k, d := range b.Definition.Split(parts) {
		for p, i := range parts[k] {
			parts[k][p] = b.Nodes[i]
		}
		blocks[k] = Block{Nodes: parts[k], Definition: d}
	}
	return blocks
}
