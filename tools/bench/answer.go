package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
)

// agreement is how far two programs' unit eigenvectors may differ in any entry,
// and their eigenvalues relatively.
const agreement = 1e-6

type pair struct {
	Lambda float64   `json:"lambda"`
	X      []float64 `json:"x"`
	// key is a fixed projection of X. Symmetric tensors repeat λ too often to sort by it.
	key float64
}

// readPairs reads the pairs of a JSON result, one at a time: a result can take
// most of a gigabyte.
func readPairs(path string) ([]pair, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	decoder := json.NewDecoder(bufio.NewReader(file))
	if err := seekField(decoder, "pairs"); err != nil {
		return nil, err
	}
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	var pairs []pair
	for dim := 0; decoder.More(); {
		p := pair{X: make([]float64, 0, dim)}
		if err := decoder.Decode(&p); err != nil {
			return nil, err
		}
		pairs, dim = append(pairs, p), len(p.X)
	}
	_, err = decoder.Token()
	return pairs, err
}

// readCurves reads how many curves a JSON result took.
func readCurves(path string) (int, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	decoder := json.NewDecoder(file)
	if err := seekField(decoder, "stats"); err != nil {
		return 0, err
	}
	var stats struct {
		Curves int `json:"curves"`
	}
	err = decoder.Decode(&stats)
	return stats.Curves, err
}

// seekField moves to the value of a field of the top-level object.
func seekField(decoder *json.Decoder, field string) error {
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		if key == field {
			return nil
		}
		if err := decoder.Decode(new(json.RawMessage)); err != nil {
			return err
		}
	}
	return fmt.Errorf("the answer has no %q", field)
}

// compare counts the pairs that two sets have in common, and returns an error unless
// they match one to one. It sorts them.
func compare(got, want []pair) (matched int, err error) {
	if len(want) == 0 {
		return 0, errors.New("there are no pairs to compare")
	}
	sortByKey(got)
	sortByKey(want)
	window := agreement * float64(len(want[0].X))
	taken, first := make([]bool, len(want)), 0
	for _, p := range got {
		for first < len(want) && want[first].key < p.key-window {
			first++
		}
		for k := first; k < len(want) && want[k].key <= p.key+window; k++ {
			if !taken[k] && p.agrees(want[k]) {
				taken[k] = true
				matched++
				break
			}
		}
	}
	if matched < len(got) || matched < len(want) {
		return matched, fmt.Errorf("%d pairs in common, %d extra and %d missing", matched, len(got)-matched, len(want)-matched)
	}
	return matched, nil
}

func sortByKey(pairs []pair) {
	for k := range pairs {
		pairs[k].key = 0
		for i, v := range pairs[k].X {
			pairs[k].key += v * math.Sin(float64(i*i+1))
		}
	}
	slices.SortFunc(pairs, func(p, q pair) int { return cmp.Compare(p.key, q.key) })
}

func (p pair) agrees(q pair) bool {
	return math.Abs(p.Lambda-q.Lambda) <= agreement*q.Lambda &&
		slices.EqualFunc(p.X, q.X, func(a, b float64) bool { return math.Abs(a-b) <= agreement })
}
