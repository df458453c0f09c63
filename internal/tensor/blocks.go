package tensor

import (
	"slices"

	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/tensor/edge"
)

// A blockVisitor takes what one edge adds. The block is only valid during the call.
type blockVisitor func(nodes []int32, b *edge.Block)

// A blockSource evaluates edges one by one or, where that pays, in batches on
// several threads. Either way they are visited in order, on the caller's thread.
type blockSource struct {
	threads    *threads
	evaluators perThread[edge.Evaluator]
	single     blockBatch
	batches    []blockBatch
	block      edge.Block
}

// A blockBatch holds the blocks of consecutive edges of one group.
type blockBatch struct {
	group      *edgeGroup
	begin, end int
	// size and pairs are the lengths of one block's Own and Pairs.
	size, pairs int
	values      []extended.Float
	slopes      []float64
}

func (b *blockBatch) set(g *edgeGroup, begin, end int, slopes bool) {
	b.group, b.begin, b.end, b.size, b.pairs = g, begin, end, 0, 0
	if slopes {
		b.size, b.pairs = g.width, g.width*(g.width-1)/2
	}
	b.values = slices.Grow(b.values[:0], (end-begin)*g.width)
	b.slopes = slices.Grow(b.slopes[:0], (end-begin)*(b.size+b.pairs))
}

// at returns the memory of the batch's block number k.
func (b *blockBatch) at(k int) edge.Block {
	width, first := b.group.width, k*(b.size+b.pairs)
	return edge.Block{
		Values: b.values[k*width : (k+1)*width],
		Own:    b.slopes[first : first+b.size], Pairs: b.slopes[first+b.size : first+b.size+b.pairs],
	}
}

// visit evaluates the groups' edges at x, with their slopes if asked.
func (s *blockSource) visit(groups []edgeGroup, x []float64, slopes bool, visit blockVisitor) {
	if s.threads.spare(groupWork(groups)) {
		s.visitInBatches(groups, x, slopes, visit)
		return
	}
	evaluator := s.evaluators.of(0)
	for k := range groups {
		g := &groups[k]
		s.single.set(g, 0, 1, slopes)
		s.block = s.single.at(0)
		for e, weight := range g.weights {
			nodes := g.at(int32(e))
			evaluator.Evaluate(g.shape, nodes, weight, x, &s.block)
			visit(nodes, &s.block)
		}
	}
}

func (s *blockSource) visitInBatches(groups []edgeGroup, x []float64, slopes bool, visit blockVisitor) {
	// With this many batches to a thread, few wait long for the last.
	const batchesPerThread = 16
	if s.batches == nil {
		s.batches = make([]blockBatch, batchesPerThread*len(s.evaluators))
	}
	count := 0
	for k := range groups {
		g := &groups[k]
		step := int(max(1, partWork/max(g.shape.Work(), int64(g.width)*leastNodeWork)))
		for begin := 0; begin < len(g.weights); begin += step {
			s.batches[count].set(g, begin, min(begin+step, len(g.weights)), slopes)
			if count++; count == len(s.batches) {
				s.finish(s.batches, x, visit)
				count = 0
			}
		}
	}
	s.finish(s.batches[:count], x, visit)
}

// leastNodeWork is what the extended range costs for each node of an edge.
const leastNodeWork = 40

func (s *blockSource) finish(batches []blockBatch, x []float64, visit blockVisitor) {
	s.threads.run(len(batches), func(thread, part int) {
		b, evaluator := &batches[part], s.evaluators.of(thread)
		for e := b.begin; e < b.end; e++ {
			block := b.at(e - b.begin)
			evaluator.Evaluate(b.group.shape, b.group.at(int32(e)), b.group.weights[e], x, &block)
		}
	})
	for k := range batches {
		b := &batches[k]
		for e := b.begin; e < b.end; e++ {
			s.block = b.at(e - b.begin)
			visit(b.group.at(int32(e)), &s.block)
		}
	}
}
