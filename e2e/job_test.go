package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/result"
)

// A job is a coordinator's command line.
type job []string

func (j job) with(args ...string) job { return slices.Concat(j, args) }

// memo keeps what tests share, so that each thing is computed once.
type memo[V any] struct {
	mu     sync.Mutex
	values map[string]V
}

func (m *memo[V]) get(key string, compute func() V) V {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.values == nil {
		m.values = map[string]V{}
	}
	if _, ok := m.values[key]; !ok {
		m.values[key] = compute()
	}
	return m.values[key]
}

var (
	tensorFiles memo[string]
	references  memo[*result.Result]
)

// signlessFile returns the path of the paper's signless Laplacian of order 4.
func signlessFile(t *testing.T, dim int) string {
	t.Helper()
	path := filepath.Join(scratch, fmt.Sprintf("signless-4-%d.tns", dim))
	return tensorFiles.get(path, func() string {
		text := coordinator(t, "gen", "signless", "--order", "4", "--dim", strconv.Itoa(dim)).wait(0)
		must(t, os.WriteFile(path, []byte(text), 0o644))
		return path
	})
}

// signlessJob searches that tensor, with the result as JSON on stdout. The search
// is full up to dimension 16. Dimension 12 has 1,889 pairs, and each further one
// about doubles the pairs and the work.
func signlessJob(t *testing.T, dim int) job {
	t.Helper()
	return job{"z", signlessFile(t, dim), "--perturb", "1e-5", "--json"}
}

// undisturbed returns the result of a job that ran alone. Tests share it.
func undisturbed(t *testing.T, j job) *result.Result {
	t.Helper()
	return references.get(strings.Join(j, "\x00"), func() *result.Result { return coordinator(t, j...).result(0) })
}

// sameSet checks that two finished runs found the same pairs, and claim the same.
func sameSet(t *testing.T, got, want *result.Result) {
	t.Helper()
	if len(want.Pairs) == 0 || len(got.Pairs) != len(want.Pairs) || got.Count != want.Count {
		t.Fatalf("%d pairs, counted as %d, want %d", len(got.Pairs), got.Count, len(want.Pairs))
	}
	if !reflect.DeepEqual(got.Degree, want.Degree) || got.Complete != want.Complete || got.Stopped != want.Stopped {
		t.Fatalf("the result is %s and %s, want %s and %s and the same degree", got.Stopped, got.Complete, want.Stopped, want.Complete)
	}
	subset(t, got, want)
}

// subset checks that each pair of part is a different pair of whole.
func subset(t *testing.T, part, whole *result.Result) {
	t.Helper()
	const tolerance = 1e-8
	used := make([]bool, len(whole.Pairs))
pairs:
	for _, p := range part.Pairs {
		low, high := p.Lambda*(1-tolerance), p.Lambda*(1+tolerance)
		first := sort.Search(len(whole.Pairs), func(i int) bool { return whole.Pairs[i].Lambda <= high })
		for i := first; i < len(whole.Pairs) && whole.Pairs[i].Lambda >= low; i++ {
			q := whole.Pairs[i]
			if !used[i] && floats.Distance(p.X, q.X, math.Inf(1)) < tolerance && reflect.DeepEqual(p.Sign, q.Sign) {
				used[i] = true
				continue pairs
			}
		}
		t.Fatalf("the pair with λ = %v and x = %v is extra, or repeated, or has the wrong sign", p.Lambda, p.X)
	}
}
