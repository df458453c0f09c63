package journal

import (
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/messages"
)

var someJob = Identity{{"the tensor", "abc"}, {"--seed", "1"}}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *Folder {
	t.Helper()
	f, err := Open(dir, someJob)
	must(t, err)
	return f
}

func records(t testing.TB, f *Folder, kind messages.Kind) (all []string) {
	t.Helper()
	must(t, f.Replay(kind, func(record []byte) error {
		all = append(all, string(record))
		return nil
	}))
	return all
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		files[entry.Name()] = string(text)
	}
	return files
}

// failToOpen checks that Open fails with the given words and changes nothing.
func failToOpen(t *testing.T, dir string, job Identity, words ...string) error {
	t.Helper()
	before := contents(t, dir)
	_, err := Open(dir, job)
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Fatalf("got %v, want an error with %q", err, word)
		}
	}
	if !maps.Equal(before, contents(t, dir)) {
		t.Fatalf("the folder changed, although: %v", err)
	}
	return err
}

func isRefusal(err error) bool {
	_, ok := errors.AsType[*RefusedError](err)
	return ok
}

func TestRecordsComeBackByKindAndInOrder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "run")
	large := strings.Repeat("x", groupBytes+1)
	first := open(t, dir)
	reused := []byte("a")
	must(t, first.Append(messages.KindCurves, reused))
	reused[0] = 'b'
	must(t, first.Append(messages.KindBoxes, reused))
	must(t, first.Append(messages.KindCurves, nil))
	must(t, first.Append(messages.KindCurves, []byte(large)))
	must(t, first.Close())

	second := open(t, dir)
	must(t, second.Append(messages.KindBoxes, []byte("c")))
	if got := records(t, second, messages.KindCurves); !slices.Equal(got, []string{"a", "", large}) {
		t.Errorf("curves: got %.10q", got)
	}
	if got := records(t, second, messages.KindBoxes); !slices.Equal(got, []string{"b", "c"}) {
		t.Errorf("boxes: got %q", got)
	}
	if second.ID() != first.ID() || second.Dropped() != 0 {
		t.Errorf("job %v became %v, and %d bytes were dropped", first.ID(), second.ID(), second.Dropped())
	}
	enough := errors.New("enough")
	if err := second.Replay(messages.KindBoxes, func([]byte) error { return enough }); !errors.Is(err, enough) {
		t.Errorf("Replay returned %v, want the visitor's error", err)
	}
	must(t, second.Close())

	before := contents(t, dir)
	must(t, open(t, dir).Close())
	if !maps.Equal(before, contents(t, dir)) {
		t.Error("a run that learnt nothing changed the folder")
	}
}

func TestAnotherJobIsRefusedByName(t *testing.T) {
	dir := t.TempDir()
	must(t, open(t, dir).Close())
	for want, job := range map[string]Identity{
		"job: --seed was 1 and is now 2.":                                     {someJob[0], {"--seed", "2"}},
		"job: --seed was 1 and is now not set.":                               {someJob[0]},
		`job: the tensor was abc and is now \x1b; --seed was 1 and is now 3.`: {{"the tensor", "\x1b"}, {"--seed", "3"}},
		"job: --tol was not set and is now 1.":                                {someJob[0], someJob[1], {"--tol", "1"}},
	} {
		if err := failToOpen(t, dir, job, want); !isRefusal(err) {
			t.Errorf("%v is not a refusal", err)
		}
	}
	later, err := Open(dir, append(Identity{{"--added-later", ""}}, someJob...))
	must(t, err)
	must(t, later.Close())
}

func TestLockAndStatus(t *testing.T) {
	dir := t.TempDir()
	if _, err := ReadStatus(dir); !isRefusal(err) {
		t.Errorf("status of an empty folder: %v", err)
	}
	f := open(t, dir)
	if err := failToOpen(t, dir, someJob, "locked"); !isRefusal(err) {
		t.Errorf("%v is not a refusal", err)
	}
	if s, err := ReadStatus(dir); err != nil || !s.Live || s.Saved != nil || s.Job != f.ID() {
		t.Errorf("status of a live run: %+v, %v", s, err)
	}
	must(t, f.SaveStatus([]byte("old")))
	must(t, f.SaveStatus([]byte("new")))
	must(t, f.Close())
	if s, err := ReadStatus(dir); err != nil || s.Live || string(s.Saved) != "new" {
		t.Errorf("status of a stopped run: %+v, %v", s, err)
	}
	for name := range contents(t, dir) {
		if !Owns(name) || Owns("my-"+name) {
			t.Errorf("Owns does not tell %s from a user's file", name)
		}
	}
}

func TestForeignFoldersAreLeftAlone(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"thesis.tex", "", "not a run folder"},
		{journalName, "Dear diary", "not a run folder"},
		{manifestName, `{"format": 1}`, "not a run folder"},
		{manifestName, "[", "not a run folder"},
		{manifestName, `{"kind": "` + manifestKind + `", "format": 2, "job": 7}`, "has format 2"},
	} {
		dir := t.TempDir()
		path := filepath.Join(dir, c.name)
		must(t, os.WriteFile(path, []byte(c.text), 0o600))
		if err := failToOpen(t, dir, someJob, c.want); !isRefusal(err) {
			t.Errorf("%v is not a refusal", err)
		}
		if _, err := Open(path, someJob); !isRefusal(err) {
			t.Errorf("a file as the folder: %v", err)
		}
	}
}

func TestDamagedManifestIsReported(t *testing.T) {
	dir := t.TempDir()
	must(t, open(t, dir).Close())
	path := filepath.Join(dir, manifestName)
	whole, err := os.ReadFile(path)
	must(t, err)
	for _, text := range [][]byte{nil, whole[:len(whole)/2], bytes.Replace(whole, []byte(`"job"`), []byte(`"jab"`), 1)} {
		must(t, os.WriteFile(path, text, 0o600))
		if err := failToOpen(t, dir, someJob, manifestName, "damaged"); isRefusal(err) {
			t.Errorf("%v is a refusal", err)
		}
	}
}

func TestCrashDuringTheFirstStart(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{lockName, ".eigentrace-X.tmp"} {
		must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o600))
	}
	must(t, open(t, dir).Close())
	must(t, os.Remove(filepath.Join(dir, journalName)))
	must(t, open(t, dir).Close())
	if got := slices.Sorted(maps.Keys(contents(t, dir))); !slices.Equal(got, []string{journalName, manifestName, lockName}) {
		t.Errorf("the folder holds %v", got)
	}
}
