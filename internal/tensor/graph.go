package tensor

import "slices"

// lists holds a list of numbers for each key.
type lists struct{ start, items []int32 }

func (l lists) keys() int { return len(l.start) - 1 }

func (l lists) of(key int32) []int32 { return l.items[l.start[key]:l.start[key+1]:l.start[key+1]] }

// all returns the lists as slices that share one array.
func (l lists) all() [][]int32 {
	all := make([][]int32, l.keys())
	for key := range all {
		all[key] = l.of(int32(key))
	}
	return all
}

// collect groups the pairs that each yields by key. It runs each twice.
func collect(keys int, each func(add func(key, item int32))) lists {
	start := make([]int32, keys+2)
	each(func(key, _ int32) { start[key+1]++ })
	countsToStarts(start)
	items := make([]int32, start[keys+1])
	each(func(key, item int32) {
		items[start[key+1]] = item
		start[key+1]++
	})
	return lists{start[:keys+1], items}
}

// byLabel lists the nodes that bear each label, ascending.
func byLabel(labels []int32, count int) lists {
	return collect(count, func(add func(key, item int32)) {
		for v, label := range labels {
			add(label, int32(v))
		}
	})
}

// incidence lists the edges at each node.
func (h *Hypergraph) incidence() lists {
	return collect(h.Nodes, func(add func(key, item int32)) {
		for e := range h.Edges() {
			nodes, _ := h.Edge(e)
			for _, v := range nodes {
				add(v, int32(e))
			}
		}
	})
}

// strongComponents lists the strong components of a directed graph, each after
// all that it reaches. It is Tarjan's algorithm with its own stack and on flat
// arrays; gonum's recurses and uses maps, too much for millions of nodes.
func strongComponents(graph lists) lists {
	const unlabelled = -1
	n := graph.keys()
	labels, count := slices.Repeat([]int32{unlabelled}, n), 0
	met, low, next := make([]int32, n), make([]int32, n), slices.Clone(graph.start)
	var path, open []int32
	var clock int32
	enter := func(v int32) {
		clock++
		met[v], low[v] = clock, clock
		path, open = append(path, v), append(open, v)
	}
	for root := range int32(n) {
		if met[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			v := path[len(path)-1]
			if next[v] < graph.start[v+1] {
				w := graph.items[next[v]]
				if met[w] == 0 {
					enter(w) // this link is looked at again on return
					continue
				}
				if next[v]++; labels[w] == unlabelled {
					low[v] = min(low[v], low[w])
				}
				continue
			}
			if path = path[:len(path)-1]; low[v] == met[v] {
				for labels[v] == unlabelled {
					labels[open[len(open)-1]], open = int32(count), open[:len(open)-1]
				}
				count++
			}
		}
	}
	return byLabel(labels, count)
}

// A forest is a union-find structure in which a set's root is its least member.
type forest []int32

func identity(n int) []int32 {
	numbers := make([]int32, n)
	for v := range numbers {
		numbers[v] = int32(v)
	}
	return numbers
}

func (f forest) root(v int32) int32 {
	for f[v] != v {
		f[v] = f[f[v]]
		v = f[v]
	}
	return v
}

func (f forest) join(nodes []int32) {
	a := f.root(nodes[0])
	for _, v := range nodes[1:] {
		if b := f.root(v); b != a {
			f[max(a, b)] = min(a, b)
			a = min(a, b)
		}
	}
}

// sets lists the sets in the order of their least members.
func (f forest) sets() lists {
	labels, count := make([]int32, len(f)), 0
	for v, parent := range f {
		if int(parent) == v {
			labels[v] = int32(count)
			count++
		} else {
			labels[v] = labels[parent]
		}
	}
	return byLabel(labels, count)
}
