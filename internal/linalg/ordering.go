package linalg

import (
	"math"
	"slices"
)

// Limits caps the cost of a sparse factorisation.
type Limits struct {
	// Fill bounds the entries of one triangular factor.
	Fill int
	// Work bounds the multiply-adds of one numeric factorisation.
	Work int64
}

// An Ordering is an elimination order, with the pattern that it fills in when
// the pivots are taken from the diagonal. It is read-only and may be shared.
type Ordering struct {
	// Order[k] is the row and column eliminated at step k; Step is its inverse.
	Order, Step []int32
	// Later[Start[k]:Start[k+1]] lists, ascending, the steps after k that occur
	// in row k of U and in column k of L.
	Start, Later []int32
	// Work counts the multiply-adds of one factorisation.
	Work int64
}

// MinimumDegree orders the pattern of A + Aᵀ, where A is square and given in
// compressed rows. It reports false as soon as it sees that a limit cannot be kept.
func MinimumDegree(rowStart, cols []int32, limits Limits) (*Ordering, bool) {
	n := len(rowStart) - 1
	if n <= largestBitGraph && int(rowStart[n]) >= leastBitDegree*n {
		return eliminateAll(newBitGraph(rowStart, cols), n, limits)
	}
	return eliminateAll(newListGraph(rowStart, cols), n, limits)
}

// An eliminationGraph is the pattern that is left after some steps.
type eliminationGraph interface {
	// edges returns a lower bound.
	edges() int64
	// leastConnected picks a node of least degree, which must be eliminated next.
	leastConnected() (v int32, neighbours []int32)
	// eliminate removes v and joins its neighbours to one another.
	eliminate(v int32)
}

func eliminateAll(g eliminationGraph, n int, limits Limits) (*Ordering, bool) {
	maxFill := int64(min(limits.Fill, math.MaxInt32))
	o := &Ordering{Order: make([]int32, n), Step: make([]int32, n), Start: make([]int32, n+1)}
	for k := range n {
		// The edges that remain all become fill, and cost least if shared evenly.
		edges := g.edges()
		leastWork := float64(edges) * float64(edges) / float64(n-k)
		v, neighbours := g.leastConnected()
		degree := int64(len(neighbours))
		o.Work += degree * degree
		if int64(len(o.Later))+max(edges, degree) > maxFill || o.Work > limits.Work ||
			float64(o.Work-degree*degree)+max(leastWork, math.Pow(float64(degree), 3)/3) > float64(limits.Work) {
			return nil, false
		}
		o.Order[k], o.Step[v] = v, int32(k)
		o.Later = append(o.Later, neighbours...)
		o.Start[k+1] = int32(len(o.Later))
		g.eliminate(v)
	}
	for p, v := range o.Later {
		o.Later[p] = o.Step[v]
	}
	for k := range n {
		slices.Sort(o.Later[o.Start[k]:o.Start[k+1]])
	}
	return o, true
}

// A listGraph is an eliminationGraph that keeps its lists lazily: they may hold
// repeats and eliminated nodes, and the queue holds lower bounds of the degrees. So a
// node of high degree is not scanned each time that a neighbour goes.
type listGraph struct {
	adjacent [][]int32
	// tidyLength is each list's length when it was last tidied.
	tidyLength []int32
	// seen holds the stamp of the last scan to meet a node; gone is above them all.
	seen  []int64
	stamp int64
	queue degreeQueue
}

const gone = math.MaxInt64

func newListGraph(rowStart, cols []int32) *listGraph {
	n := len(rowStart) - 1
	g := &listGraph{
		adjacent: make([][]int32, n), tidyLength: make([]int32, n), seen: make([]int64, n), queue: newDegreeQueue(n),
	}
	cols = cols[:rowStart[n]]
	inColumn := make([]int32, n)
	for _, j := range cols {
		inColumn[j]++
	}
	pool := make([]int32, 2*len(cols))
	for i := range n {
		row := cols[rowStart[i]:rowStart[i+1]]
		size := len(row) + int(inColumn[i])
		g.adjacent[i], pool = append(pool[:0:size], row...), pool[size:]
	}
	for i := range int32(n) {
		for _, j := range cols[rowStart[i]:rowStart[i+1]] {
			g.adjacent[j] = append(g.adjacent[j], i)
		}
	}
	for v := int32(n) - 1; v >= 0; v-- {
		g.queue.insert(v, g.tidy(v))
	}
	return g
}

// tidy leaves each neighbour of v in its list once, and returns the degree.
func (g *listGraph) tidy(v int32) int32 {
	g.stamp++
	g.seen[v] = g.stamp
	kept := g.adjacent[v][:0]
	for _, u := range g.adjacent[v] {
		if g.seen[u] < g.stamp {
			g.seen[u] = g.stamp
			kept = append(kept, u)
		}
	}
	g.adjacent[v], g.tidyLength[v] = kept, int32(len(kept))
	return g.tidyLength[v]
}

func (g *listGraph) edges() int64 { return g.queue.total / 2 }

func (g *listGraph) leastConnected() (v int32, neighbours []int32) {
	for {
		v = g.queue.first()
		bound := g.queue.remove(v)
		degree := g.tidy(v)
		if degree <= bound {
			return v, g.adjacent[v]
		}
		g.queue.insert(v, degree)
	}
}

func (g *listGraph) eliminate(v int32) {
	clique := g.adjacent[v]
	g.adjacent[v], g.seen[v] = nil, gone
	for _, u := range clique {
		degree := max(g.queue.remove(u), int32(len(clique))) - 1
		g.adjacent[u] = append(g.adjacent[u], clique...)
		if len(g.adjacent[u]) > 2*int(g.tidyLength[u]) {
			degree = g.tidy(u)
		}
		g.queue.insert(u, degree)
	}
}

// A degreeQueue keeps nodes in one doubly linked list for each degree.
type degreeQueue struct {
	head, next, previous, degree []int32
	least                        int32
	// total sums the degrees of the nodes in the queue.
	total int64
}

const noNode = -1

func newDegreeQueue(n int) degreeQueue {
	return degreeQueue{
		head: slices.Repeat([]int32{noNode}, n), next: make([]int32, n), previous: make([]int32, n), degree: make([]int32, n),
	}
}

func (q *degreeQueue) insert(v, degree int32) {
	q.degree[v], q.next[v], q.previous[v] = degree, q.head[degree], noNode
	if q.next[v] != noNode {
		q.previous[q.next[v]] = v
	}
	q.head[degree] = v
	q.least = min(q.least, degree)
	q.total += int64(degree)
}

func (q *degreeQueue) remove(v int32) (degree int32) {
	if q.previous[v] == noNode {
		q.head[q.degree[v]] = q.next[v]
	} else {
		q.next[q.previous[v]] = q.next[v]
	}
	if q.next[v] != noNode {
		q.previous[q.next[v]] = q.previous[v]
	}
	q.total -= int64(q.degree[v])
	return q.degree[v]
}

func (q *degreeQueue) first() int32 {
	for q.head[q.least] == noNode {
		q.least++
	}
	return q.head[q.least]
}
