package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"eigentrace/internal/result"
)

// These tests hold every later release to the files that the first one wrote.
// When one fails, mend the program: users have files like these.
var format1 = filepath.Join("testdata", "format1")

var format1Job = job{filepath.Join(format1, "tensor.tns"), "--perturb", "1e-5", "--json"}

// oldRun returns a copy of a stored run folder, and the result that its run gave.
func oldRun(t *testing.T, name string) (dir string, gave *result.Result) {
	t.Helper()
	dir = t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join(format1, name))))
	text, err := os.ReadFile(filepath.Join(format1, name+".json"))
	must(t, err)
	gave, err = result.Parse(text)
	must(t, err)
	return dir, gave
}

func TestFormat1SearchContinues(t *testing.T) {
	dir, gave := oldRun(t, "search")
	if shown := savedPairs(t, dir); shown < gave.Count {
		t.Errorf("status shows %d of %d pairs", shown, gave.Count)
	}
	plain := job{"z"}.with(format1Job...)
	p := coordinator(t, plain.with("--run-dir", dir)...)
	whole := p.result(0)
	sameSet(t, whole, undisturbed(t, plain))
	subset(t, gave, whole)
	if resumed := p.resumedPairs(); resumed < gave.Count || resumed >= whole.Count {
		t.Errorf("resumed with %d pairs, having had %d of %d", resumed, gave.Count, whole.Count)
	}
}

func TestFormat1ProofContinues(t *testing.T) {
	dir, gave := oldRun(t, "proof")
	plain := job{"z", "--search", "one", "--prove"}.with(format1Job...)
	whole := coordinator(t, plain.with("--run-dir", dir)...).result(0, "resuming the search", "resuming the proof")
	sameSet(t, whole, undisturbed(t, plain))
	subset(t, gave, whole)
	if gave.Complete == result.Proved || whole.Complete != result.Proved {
		t.Errorf("the set was %s, and is now %s", gave.Complete, whole.Complete)
	}
}

func TestFormat1StoredResultAnswers(t *testing.T) {
	dir, gave := oldRun(t, "h")
	sameSet(t, coordinator(t, job{"h", "--certify", "--run-dir", dir}.with(format1Job...)...).result(0, "stored result"), gave)
}

func TestFormat1ResultsVerifyAndShow(t *testing.T) {
	for _, name := range []string{"search", "proof", "h"} {
		stored, page := filepath.Join(format1, name+".json"), filepath.Join(t.TempDir(), "page.html")
		coordinator(t, "verify", format1Job[0], stored).wait(0)
		coordinator(t, "report", stored, "--out", page).wait(0)
		if text, err := os.ReadFile(page); err != nil || !strings.Contains(string(text), "tensor.tns") {
			t.Errorf("the page of %s does not name its tensor (%v)", name, err)
		}
	}
}
