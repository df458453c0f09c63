package eigentrace

import (
	"errors"
	"go/scanner"
	"go/token"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// isError wants an error of one type that says a phrase, and names no flag.
func isError[Type error](err error, phrase string) bool {
	_, typed := errors.AsType[Type](err)
	return typed && strings.Contains(err.Error(), phrase) && !strings.Contains(err.Error(), "--")
}

func TestABadOptionIsNamedByItsField(t *testing.T) {
	tensor := example("majority.tns")
	for _, c := range []struct {
		solve   solver
		options Options
		field   string
	}{
		{Z, Options{Perturb: math.NaN()}, "Options.Perturb"},
		{Z, Options{Alpha: new(0.5)}, "Options.Alpha"},
		{Z, Options{Method: MethodNQZ}, "Options.Method"},
		{Z, Options{Search: "all"}, "Options.Search"},
		{Z, Options{Tol: -1}, "Options.Tol"},
		{Z, Options{Shift: new(1.0)}, "Options.Shift"},
		{Z, Options{Starts: None}, "Options.Starts"},
		{Z, Options{Starts: math.MaxInt32}, "Options.Search"},
		{Z, Options{Start: []float64{1, 0}}, "Options.Start"},
		{Z, Options{Start: []float64{}}, "Options.Start"},
		{Z, Options{Top: 1, Method: MethodSSHOPM}, "Options.Method"},
		{Z, Options{Workers: None}, "Options.Workers"},
		{Z, Options{Cluster: Cluster{Listen: "nowhere"}}, "Cluster.Listen"},
		{Z, Options{Cluster: Cluster{Listen: "127.0.0.1:0", TLSKey: "key.pem"}}, "Cluster.TLSCert"},
		{H, Options{Prove: true}, "Options.Prove"},
		{H, Options{Method: MethodNQZ, Trace: true}, "Options.Trace"},
		{PageRank, Options{Alpha: new(1.5)}, "Options.Alpha"},
		{PageRank, Options{Perturb: 1}, "Options.Perturb"},
		{PageRank, Options{Top: 1}, "Options.Top"},
		{PageRank, Options{Teleport: []float64{1, -1}}, "Options.Teleport"},
	} {
		r, err := c.solve(t.Context(), tensor, c.options)
		if bad, _ := errors.AsType[*OptionError](err); r != nil || !isError[*OptionError](err, c.field) || bad.Option != c.field {
			t.Errorf("want a fault in %s, and got %#v", c.field, err)
		}
	}
}

func TestABadTensorIsAnInputError(t *testing.T) {
	failure := func(_ *Tensor, err error) error { return err }
	_, noTensor := Z(t.Context(), nil, Options{})
	_, zeroTensor := H(t.Context(), &Tensor{}, Options{})
	_, shortStart := Z(t.Context(), example("majority.tns"), Options{Start: []float64{1}})
	for phrase, err := range map[string]error{
		"the shape is [2 3]":         failure(Dense([]int{2, 3}, make([]float64, 6))),
		"the shape is []":            failure(Dense(nil, nil)),
		"3 values do not fill":       failure(Dense([]int{2, 2}, []float64{1, 2, 3})),
		"position 1 is NaN":          failure(Dense([]int{2, 2}, []float64{1, math.NaN(), 3, 4})),
		"no positive value":          failure(Dense([]int{2, 2}, nil)),
		"overflows":                  failure(Dense([]int{2, 2}, []float64{1e308, 1e308, 0, 0})),
		"there are no entries":       failure(Entries(2, nil)),
		"entries[0] has the index":   failure(Entries(2, []Entry{{[]int{0, 2}, 1}})),
		"entries[1] has 3 indices":   failure(Entries(2, []Entry{{[]int{0, 1}, 1}, {[]int{0, 1, 1}, 1}})),
		"the order is 1":             failure(Entries(2, []Entry{{[]int{0}, 1}})),
		"edges[1] has no node":       failure(Edges([][]int{{1, 2}, {}}, nil)),
		"1 weights for 2 edges":      failure(Edges([][]int{{1, 2}, {2, 3}}, []float64{1})),
		"weights[0] is -1":           failure(Edges([][]string{{"a"}}, []float64{-1})),
		"no edge of positive":        failure(Edges([][]string{}, nil)),
		"ReadOptions.Format":         failure(ReadFile("examples/majority.tns", ReadOptions{Format: "parquet"})),
		"missing.tns":                failure(ReadFile("missing.tns", ReadOptions{})),
		"there is no tensor":         noTensor,
		"make one with Dense":        zeroTensor,
		"Options.Start has 1 number": shortStart,
	} {
		if !isError[*InputError](err, phrase) {
			t.Errorf("want %q, and got %#v", phrase, err)
		}
	}
}

func TestAnIterationThatCyclesIsAConvergenceError(t *testing.T) {
	swap := must(Dense([]int{2, 2}, []float64{0, 1, 4, 0}))
	for phrase, c := range map[string]call{
		"Options.Method continuation": {Z, swap, Options{Method: MethodSSHOPM, Shift: new(0.0)}},
		"Options.Method auto":         {H, swap, Options{Method: MethodNQZ}},
	} {
		if _, err := c.solve(t.Context(), c.tensor, c.options); !isError[*ConvergenceError](err, phrase) {
			t.Errorf("want %q, and got %#v", phrase, err)
		}
	}
}

func TestTheUsersTextIsNotTakenForAFlag(t *testing.T) {
	m := message{file: "my --dim file", text: `my --dim file: the node "a --size b" in run--dim needs --max-pairs 5`}
	if got, want := m.inGo(), `my --dim file: the node "a --size b" in run--dim needs Options.MaxPairs 5`; got != want {
		t.Errorf("got %s", got)
	}
}

// The inner packages write options as flags, and each must have a field to be shown as.
func TestEveryFlagInAMessageHasAField(t *testing.T) {
	// These packages write for the command line alone.
	exempt := regexp.MustCompile(`^internal/(output|paper|testutil)/|_test\.go$|summary\.go$|/table\.go$`)
	flag := regexp.MustCompile(`(^|[\s(])--[a-z]+(-[a-z]+)*`)
	// These flags belong to the worker, the NATS server, or the writing of a result.
	foreign := regexp.MustCompile(`^\W*--(threads|cache-mib|json|out|jetstream)$`)
	seen := 0
	err := filepath.WalkDir("internal", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || exempt.MatchString(filepath.ToSlash(path)) {
			return err
		}
		for _, text := range stringsIn(path) {
			for _, match := range flag.FindAllString(text, -1) {
				seen++
				if _, field := fieldIn(match); field == "" && !foreign.MatchString(match) {
					t.Errorf("%s names %s, which is no field", path, match)
				}
			}
		}
		return nil
	})
	if err != nil || seen < 100 {
		t.Errorf("saw %d flags, with error %v", seen, err)
	}
}

func stringsIn(path string) (texts []string) {
	source := must(os.ReadFile(path))
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
	for _, kind, literal := s.Scan(); kind != token.EOF; _, kind, literal = s.Scan() {
		if kind == token.STRING {
			texts = append(texts, must(strconv.Unquote(literal)))
		}
	}
	return texts
}

func TestZRefusesOnlyAnEdgeWhoseEigenvalueUnderflows(t *testing.T) {
	edge := func(size int) *Tensor {
		nodes := make([]int, size)
		for i := range nodes {
			nodes[i] = i
		}
		return must(Edges([][]int{nodes}, nil))
	}
	if _, err := Z(t.Context(), edge(500), Options{}); !isError[*InputError](err, "use h") {
		t.Errorf("an edge of 500 nodes gave %v", err)
	}
	if lambda := must(H(t.Context(), edge(500), Options{})).Pairs[0].Lambda; math.Abs(lambda-1) > 1e-9 {
		t.Errorf("its H-eigenvalue is %g", lambda)
	}
	// One edge of l nodes has λ = l^(1-l/2).
	if lambda := must(Z(t.Context(), edge(40), Options{Search: SearchOne})).Pairs[0].Lambda; math.Abs(lambda/math.Pow(40, -19)-1) > 1e-9 {
		t.Errorf("an edge of 40 nodes has the Z-eigenvalue %g", lambda)
	}
}
