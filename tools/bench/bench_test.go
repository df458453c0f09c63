package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/input"
	"eigentrace/internal/tensor"
)

// printCoresCommand makes the test binary a program whose λ is its count of cores.
const printCoresCommand = "print-cores"

func TestMain(m *testing.M) {
	switch {
	case len(os.Args) > 1 && os.Args[1] == launchCommand:
		os.Exit(launch(os.Args[2:]))
	case len(os.Args) > 1 && os.Args[1] == printCoresCommand:
		fmt.Printf(`{"stats": {"pairs": [], "curves": 7}, "pairs": [{"lambda": %d, "x": [1]}]}`, runtime.NumCPU())
	default:
		m.Run()
	}
}

func TestContestPinsItsRunsAndNoticesDifferentAnswers(t *testing.T) {
	if !canPin || runtime.NumCPU() < 2 {
		t.Skip("needs Linux and two cores")
	}
	for cores, differs := range map[int]bool{1: true, 2: false} {
		var out strings.Builder
		b := &bench{settings: settings{runs: 2, slowRuns: 1}, scratch: t.TempDir(), out: &out, progress: io.Discard}
		first, second := b.contender("first", os.Args[0], printCoresCommand), b.contender("second", os.Args[0], printCoresCommand)
		second.cores, second.countsCurves = cores, true
		err := b.contest(t.Context(), []*contender{first, second}, func() {})
		if (err != nil) != differs || strings.Contains(out.String(), "the same 1 pair") == differs {
			t.Errorf("on %d cores: %v\n%s", cores, err, &out)
		}
		if len(second.samples) != 2 || second.wall().least <= 0 || second.peakMiB().least <= 0 || second.samples[1].Curves != 7 {
			t.Errorf("samples: %v", second.samples)
		}
	}
}

func TestCompareMatchesOneToOne(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var want, got []pair
	for range 1000 {
		a, b := r.Float64(), r.Float64()
		want, got = append(want, pair{Lambda: 2, X: []float64{a, b}}), append(got, pair{Lambda: 2, X: []float64{a + 9e-7, b - 9e-7}})
	}
	slices.Reverse(got)
	if common, err := compare(got, want); err != nil || common != len(want) {
		t.Error(common, err)
	}
	for name, last := range map[string][]pair{
		"missing":  nil,
		"repeated": {got[1]},
		"extra":    {got[0], got[0]},
		"λ":        {{Lambda: 2.001, X: got[0].X}},
		"x":        {{Lambda: 2, X: []float64{got[0].X[0] + 1e-6, got[0].X[1]}}},
	} {
		if _, err := compare(slices.Concat(got[1:], last), want); err == nil {
			t.Errorf("%s went unseen", name)
		}
	}
}

func TestPHCSystemAndRoots(t *testing.T) {
	system, err := phcSystem(&tensor.Entries{Order: 3, Dim: 1, Value: []float64{4}}, 0.5)
	if want := "1\n + 4.50000000000000000e+00*y1*y1 - y1;\n"; err != nil || system != want {
		t.Errorf("got %q, %v", system, err)
	}
	root := func(y2, y1 string) string {
		return "m : 1\nthe solution for t :\n y2 : " + y2 + "\n y1 : " + y1 + "\n== err :  0.000E+00 ==\n"
	}
	text := root("4.0E+00 1.0E-40", "3.0E+00 0.0") + root("1.0E-30 0.0", "1.0E-30 0.0") +
		root("-1.0 0.0", "1.0 0.0") + root("1.0 0.5", "1.0 0.0")
	pairs, err := phcPairs(text, 3, 2)
	if _, differs := compare(pairs, []pair{{Lambda: 0.2, X: []float64{0.6, 0.8}}}); err != nil || differs != nil {
		t.Errorf("got %v, %v", pairs, err)
	}
}

func TestMissingPeersAreSkipped(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	var out strings.Builder
	cmd := newCommand()
	cmd.SetOut(&out)
	cmd.SetArgs([]string{"--coordinator", "unused", "--data", filepath.Join(t.TempDir(), "none"), "phc-3-4", "h-some"})
	if err := cmd.Execute(); err != nil || strings.Count(out.String(), "skipped") != 2 {
		t.Errorf("%v\n%s", err, &out)
	}
}

func TestAPartialAnswerMustStillShareAPair(t *testing.T) {
	b := &bench{settings: settings{runs: 1}, scratch: t.TempDir(), out: io.Discard, progress: io.Discard}
	answering := func(lambdas ...float64) *contender {
		c := b.contender("partial", os.Args[0], printCoresCommand)
		c.partial, c.answer = true, func() (pairs []pair, _ error) {
			for _, lambda := range lambdas {
				pairs = append(pairs, pair{Lambda: lambda, X: []float64{1}})
			}
			return pairs, nil
		}
		return c
	}
	if err := b.contest(t.Context(), []*contender{answering(1, 2), answering(2, 3)}, func() {}); err != nil {
		t.Error(err)
	}
	if b.contest(t.Context(), []*contender{answering(1, 2), answering(3)}, func() {}) == nil {
		t.Error("answers with nothing in common went unseen")
	}
}

func TestEveryWorkloadHasAReadableInputWithoutData(t *testing.T) {
	b := &bench{settings: settings{data: filepath.Join(t.TempDir(), "none")}, scratch: t.TempDir(), out: io.Discard}
	for _, w := range workloads {
		if w.file == "" {
			continue
		}
		path, err := b.input(w.file)
		if err == nil {
			_, err = input.Read(path, input.Options{})
		}
		if err != nil {
			t.Errorf("%s: %v", w.name, err)
		}
	}
	b.data, b.scratch = filepath.Dir(b.scratch), t.TempDir()
	if path, err := b.input("sparse-100.tns"); err != nil || filepath.Dir(path) == b.scratch {
		t.Errorf("a file in a subfolder is not found: %s, %v", path, err)
	}
}

func TestRowNames(t *testing.T) {
	if rows, err := parseRows(nil); err != nil || len(rows) != len(standardRows) {
		t.Error(rows, err)
	}
	if _, err := parseRows([]string{"tiny", "search"}); err == nil {
		t.Error("a row with no size was accepted")
	}
}

func TestRatioSpansTheWorstAndTheBest(t *testing.T) {
	if got := summarise([]float64{3000, 1000, 2000}).over(summarise([]float64{4, 1})).String(); got != "800 [250, 3000]" {
		t.Error(got)
	}
}
