package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A generator writes an input of about the size and the kind of the file that it
// stands in for. Its figures are not those of that file.
type generator struct {
	// ending tells the coordinator the format.
	ending string
	write  func(io.Writer, *rand.Rand)
}

// generators are named after their files, up to the first dot.
var generators = map[string]generator{
	"dawn-3":                       {".edges", uniformEdges(1677, 41_225)},
	"tags-3":                       {".edges", uniformEdges(2981, 279_369)},
	"pathways-46-389":              {".edges", pathways(46, 389)},
	"pathways-30-1800":             {".edges", pathways(30, 1800)},
	"hyperedges-senate-committees": {".edges", committees},
	"majority-12":                  {".tns", majorityWalk},
	"sparse-100":                   {".tns", sparseSymmetric},
	"trigrams-1500":                {".tns", trigrams},
}

var errNoInput = errors.New("there is no such input")

// input returns the first of the files that is somewhere under --data, or else the
// output of their generator.
func (b *bench) input(files ...string) (string, error) {
	for _, file := range files {
		if path := findFile(b.data, file); path != "" {
			fmt.Fprintf(b.out, "  input: %s\n", path)
			return path, nil
		}
	}
	name, _, _ := strings.Cut(files[0], ".")
	g, found := generators[name]
	if !found {
		return "", errNoInput
	}
	fmt.Fprintf(b.out, "  input: generated, as %s is not under %s\n", files[0], b.data)
	path := filepath.Join(b.scratch, name+g.ending)
	file, err := os.Create(path)
	if err != nil {
		return "", err
	}
	w := bufio.NewWriter(file)
	g.write(w, rand.New(rand.NewPCG(1, 1)))
	return path, errors.Join(w.Flush(), file.Close())
}

func findFile(folder, name string) (path string) {
	// A folder that cannot be read holds no input.
	_ = fs.WalkDir(os.DirFS(folder), ".", func(inside string, entry fs.DirEntry, _ error) error {
		if entry == nil || entry.Name() != name {
			return nil
		}
		path = filepath.Join(folder, inside)
		return fs.SkipAll
	})
	return path
}

// popular draws one of 1 to n, with a chance that falls as a power of the rank, as
// that of a tag or a word does.
func popular(random *rand.Rand, n int) int { return 1 + int(float64(n)*math.Pow(random.Float64(), 3)) }

// fillEdge adds drawn nodes to an edge until it has the size, and sorts it.
func fillEdge(edge []int, size int, draw func() int) []int {
	for len(edge) < size {
		if node := draw(); !slices.Contains(edge, node) {
			edge = append(edge, node)
		}
	}
	slices.Sort(edge)
	return edge
}

func writeEdge(w io.Writer, edge []int) { fmt.Fprintln(w, strings.Trim(fmt.Sprint(edge), "[]")) }

// uniformEdges writes distinct edges of three nodes. The first ones join each node to node 1.
func uniformEdges(nodes, edges int) func(io.Writer, *rand.Rand) {
	return func(w io.Writer, random *rand.Rand) {
		seen := map[[3]int]bool{}
		for k := 2; len(seen) < edges; k++ {
			var edge []int
			if k <= nodes {
				edge = []int{1, k}
			}
			if edge = fillEdge(edge, 3, func() int { return popular(random, nodes) }); !seen[[3]int(edge)] {
				seen[[3]int(edge)] = true
				writeEdge(w, edge)
			}
		}
	}
}

// pathways writes sets that overlap little, as sets of genes do. The first is the
// widest, and each later one takes a quarter of its members from those before it.
func pathways(sets, widest int) func(io.Writer, *rand.Rand) {
	return func(w io.Writer, random *rand.Rand) {
		nodes := 0
		fresh := func() int { nodes++; return nodes }
		writeEdge(w, fillEdge(nil, widest, fresh))
		for range sets - 1 {
			size := 12 + random.IntN(90)
			writeEdge(w, fillEdge(fillEdge(nil, size/4, func() int { return popular(random, nodes) }), size, fresh))
		}
	}
}

// committees writes 315 edges of 4 to 31 nodes among 282. Members serve for a while, so
// an edge draws from a window of the nodes that moves on.
func committees(w io.Writer, random *rand.Rand) {
	const edges, nodes, window, smallest, widest = 315, 282, 100, 4, 31
	for k := range edges {
		first := 1 + k*(nodes-window)/(edges-1)
		writeEdge(w, fillEdge(nil, widest-k%(widest-smallest+1), func() int { return first + random.IntN(window) }))
	}
}

// majorityWalk writes a walk on 12 states that goes to the most frequent of its last
// three, or to any of them in a tie. Each set of states has a PageRank vector.
func majorityWalk(w io.Writer, random *rand.Rand) {
	const n = 12
	for code := range n * n * n * n {
		next, i, j, k := code%n, code/n%n, code/n/n%n, code/n/n/n
		tied := i != j && j != k && i != k && (next == i || next == j || next == k)
		if tied || next == i && (i == j || i == k) || next == j && j == k {
			fmt.Fprintln(w, next+1, i+1, j+1, k+1, 1+random.Float64()/20)
		}
	}
}

// sparseSymmetric writes a symmetric tensor of order 3 with a dominant diagonal, whose
// Jacobian fills in as it is eliminated.
func sparseSymmetric(w io.Writer, random *rand.Rand) {
	const n, triples = 100, 400
	for i := 1; i <= n; i++ {
		fmt.Fprintln(w, i, i, i, 1+random.Float64())
	}
	for range triples {
		t, value := fillEdge(nil, 3, func() int { return 1 + random.IntN(n) }), 0.3*random.Float64()
		for turn := range 3 {
			i, j, k := t[turn], t[(turn+1)%3], t[(turn+2)%3]
			fmt.Fprintln(w, i, j, k, value)
			fmt.Fprintln(w, i, k, j, value)
		}
	}
}

// trigrams writes each three words in a row of a random text, last word first.
func trigrams(w io.Writer, random *rand.Rand) {
	const words, length = 1500, 90_000
	last, before := 1, words
	for range length {
		next := popular(random, words)
		fmt.Fprintln(w, next, last, before, 1)
		last, before = next, last
	}
}
