package linalg

import "math/bits"

const (
	// A bitGraph of largestBitGraph nodes takes 8 MB.
	largestBitGraph = 1 << 13
	// With leastBitDegree entries a row, cliques soon outgrow a row of bits. It is empirical.
	leastBitDegree = 24
)

// A bitGraph is an eliminationGraph with a row of bits for each node. It joins a clique
// 64 nodes at a time, and so finds out many times sooner that a pattern fills in.
type bitGraph struct {
	words  int
	rows   []uint64
	queue  degreeQueue
	clique []int32
}

func newBitGraph(rowStart, cols []int32) *bitGraph {
	n := len(rowStart) - 1
	g := &bitGraph{words: (n + 63) / 64, queue: newDegreeQueue(n)}
	g.rows = make([]uint64, n*g.words)
	for i := range int32(n) {
		for _, j := range cols[rowStart[i]:rowStart[i+1]] {
			g.row(i)[j/64] |= 1 << (j % 64)
			g.row(j)[i/64] |= 1 << (i % 64)
		}
	}
	for v := int32(n) - 1; v >= 0; v-- {
		g.join(v, g.row(v), v)
	}
	return g
}

func (g *bitGraph) row(v int32) []uint64 { return g.rows[int(v)*g.words:][:g.words] }

// join adds others to the neighbours of u, all but u itself and without, and queues u.
func (g *bitGraph) join(u int32, others []uint64, without int32) {
	row := g.row(u)
	for w, word := range others {
		row[w] |= word
	}
	row[u/64] &^= 1 << (u % 64)
	row[without/64] &^= 1 << (without % 64)
	degree := 0
	for _, word := range row {
		degree += bits.OnesCount64(word)
	}
	g.queue.insert(u, int32(degree))
}

func (g *bitGraph) edges() int64 { return g.queue.total / 2 }

func (g *bitGraph) leastConnected() (v int32, neighbours []int32) {
	v, g.clique = g.queue.first(), g.clique[:0]
	g.queue.remove(v)
	for w, word := range g.row(v) {
		for ; word != 0; word &= word - 1 {
			g.clique = append(g.clique, int32(64*w+bits.TrailingZeros64(word)))
		}
	}
	return v, g.clique
}

func (g *bitGraph) eliminate(v int32) {
	for _, u := range g.clique {
		g.queue.remove(u)
		g.join(u, g.row(v), v)
	}
}
