package e2e

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"eigentrace/internal/result"
)

func readFolder(t *testing.T, dir string) map[string]string {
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

func rewrite(t *testing.T, path string, change func([]byte) []byte) {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	must(t, os.WriteFile(path, change(data), 0o644))
}

func fileWith(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

// turnedAway expects a job to fail with no result, and to leave dir as it was.
func turnedAway(t *testing.T, j job, dir string, status int, words ...string) {
	t.Helper()
	before := readFolder(t, dir)
	if out := coordinator(t, j...).wait(status, words...); out != "" {
		t.Errorf("%v printed %.80q", j, out)
	}
	if !maps.Equal(before, readFolder(t, dir)) {
		t.Errorf("%v changed the folder", j)
	}
}

func TestAnotherJobInTheFolderIsRefusedByName(t *testing.T) {
	small, vector := signlessFile(t, 5), fileWith(t, "x.txt", "1\n2\n3\n4\n5\n")
	z, pagerank := job{"z", small}, job{"pagerank", small}
	h := job{"h", fileWith(t, "teams.edges", "a b c\nb c d\n")}
	for _, c := range []struct {
		first  job
		others map[string]job
	}{
		{z, map[string]job{
			"the problem was z and is now h": {"h", small},
			"the tensor's hash":              {"z", signlessFile(t, 6)},
			"--seed was 1 and is now 2":      z.with("--seed", "2"),
			"--perturb was 0":                z.with("--perturb", "1e-5"),
			"--spread was mixed":             z.with("--spread", "uniform"),
			"--tol was 1e-07":                z.with("--tol", "1e-6"),
			"--start was not set":            z.with("--start", vector),
			"--method was continuation":      z.with("--method", "sshopm"),
		}},
		{pagerank, map[string]job{
			"--alpha was 0.85":       pagerank.with("--alpha", "0.9"),
			"--teleport was not set": pagerank.with("--teleport", vector),
			"--next-mode was 1":      pagerank.with("--next-mode", "2"),
		}},
		{h, map[string]job{"--tensor was adjacency": h.with("--tensor", "signless")}},
	} {
		first, dir := inFolder(t, c.first)
		coordinator(t, first...).wait(0)
		for difference, other := range c.others {
			turnedAway(t, other.with("--run-dir", dir), dir, 2, difference)
		}
	}
}

func TestStoredResultIsNotGivenUnderOtherNames(t *testing.T) {
	dir := t.TempDir()
	for _, first := range []string{"ann", "amy"} {
		edges := fileWith(t, "teams.edges", first+" bo cy\nbo cy di\n")
		if got := coordinator(t, "h", edges, "--json", "--run-dir", dir).result(0); !slices.Contains(got.Labels, first) {
			t.Errorf("the labels %v lack %s", got.Labels, first)
		}
	}
}

func TestSecondCoordinatorIsLockedOut(t *testing.T) {
	plain := signlessJob(t, 12)
	j, dir := inFolder(t, plain)
	first := coordinator(t, withoutWorkers(t, j)...)
	first.await("it had opened the journal", func() bool { return journalSize(dir) > 0 })
	coordinator(t, j...).wait(2, "locked", dir)
	first.kill()
	sameSet(t, coordinator(t, j...).result(0), undisturbed(t, plain))
}

func TestFoldersThatAreNotOursAreLeftAlone(t *testing.T) {
	plain := signlessJob(t, 5)
	papers := filepath.Dir(fileWith(t, "thesis.tex", "Chapter 1"))
	turnedAway(t, plain.with("--run-dir", papers), papers, 2, "not a run folder", "thesis.tex")

	j, later := inFolder(t, plain)
	coordinator(t, j...).wait(0)
	rewrite(t, filepath.Join(later, "run.json"), func(text []byte) []byte {
		return bytes.Replace(text, []byte(`"format": 1`), []byte(`"format": 99`), 1)
	})
	turnedAway(t, j, later, 2, "format 99", "newer")
}

func TestTornTailIsDroppedAndDamageIsReported(t *testing.T) {
	plain := signlessJob(t, 12)
	j, dir := inFolder(t, plain)
	coordinator(t, j.with("--max-pairs", "100")...).wait(3)
	early := journalSize(dir)
	coordinator(t, j...).wait(0)
	path := filepath.Join(dir, "journal")

	for _, tear := range []func([]byte) []byte{
		func(b []byte) []byte { return b[:len(b)-100] },
		func(b []byte) []byte { return b[:early+50] },
		func(b []byte) []byte { return append(b, make([]byte, 4096)...) },
	} {
		rewrite(t, path, tear)
		sameSet(t, coordinator(t, j...).result(0, "cut short", "resuming"), undisturbed(t, plain))
	}

	rewrite(t, path, func(b []byte) []byte {
		b[early+50] ^= 1
		return b
	})
	turnedAway(t, j, dir, 1, path, "damaged after byte "+strconv.FormatInt(early, 10), "--salvage "+dir)
	must(t, os.Truncate(path, early))
	sameSet(t, coordinator(t, j...).result(0, "resuming"), undisturbed(t, plain))
}

func TestSalvageKeepsTheWorkAfterEarlyDamage(t *testing.T) {
	plain := signlessJob(t, 12)
	j, old := inFolder(t, plain)
	coordinator(t, j.with("--max-pairs", "50")...).wait(3)
	early := journalSize(old)
	coordinator(t, j.with("--max-pairs", "200")...).wait(3)
	coordinator(t, j...).wait(0)
	rewrite(t, filepath.Join(old, "journal"), func(b []byte) []byte {
		clear(b[early+10 : early+500])
		return b
	})
	before := readFolder(t, old)
	turnedAway(t, j.with("--salvage", old), old, 2, "another folder")
	turnedAway(t, plain.with("--salvage", old, "--seed", "2", "--run-dir", t.TempDir()), old, 2, "--seed was 1")

	fresh, _ := inFolder(t, plain)
	salvaging := coordinator(t, fresh.with("--salvage", old)...)
	sameSet(t, salvaging.result(0, "damaged bytes"), undisturbed(t, plain))
	var pairs, curves int
	_, told, _ := strings.Cut(strings.ReplaceAll(salvaging.stderr.String(), ",", ""), "carried ")
	if _, err := fmt.Sscanf(told, "%d pairs and %d curves", &pairs, &curves); err != nil || pairs < 1400 || curves < 7000 {
		t.Errorf("carried %d of 1,889 pairs and %d of 13,230 curves: %v", pairs, curves, err)
	}
	sameSet(t, coordinator(t, fresh.with("--salvage", old)...).result(0, "carried 0 pairs and 0 curves"), undisturbed(t, plain))
	if !maps.Equal(before, readFolder(t, old)) {
		t.Error("the damaged folder was changed")
	}
}

func TestMemoryLimitStopsWithAnOddSetAndResumes(t *testing.T) {
	j, _ := inFolder(t, job{"z", signlessFile(t, 40), "--perturb", "1e-5", "--search", "full", "--workers", "1", "--json"})
	var counts []int
	for _, limit := range []string{"56MiB", "56MiB", "72MiB"} {
		got := coordinator(t, j.with("--max-memory", limit)...).result(3, "a larger --max-memory")
		if got.Stopped != result.Memory || len(got.Pairs) != got.Count || got.Count%2 != 1 || *got.Degree != -1 {
			t.Fatalf("at %s: stopped by %s with %d pairs of degree %d", limit, got.Stopped, got.Count, *got.Degree)
		}
		counts = append(counts, got.Count)
	}
	if !slices.IsSorted(counts) || counts[2] == counts[0] {
		t.Errorf("the runs listed %v pairs", counts)
	}
	coordinator(t, j.with("--max-memory", "8MiB")...).wait(2, "give at least")
}

// Without its perturbation the tensor is reducible, and its faces fill the memory first.
func TestMemoryLimitStopsTheSearchOfFacesAndResumes(t *testing.T) {
	plain := job{"z", signlessFile(t, 40), "--search", "full", "--workers", "1", "--json"}
	alone := coordinator(t, plain.with("--max-memory", "72MiB")...).result(3, "a larger --max-memory")
	if slices.ContainsFunc(alone.Notices, func(text string) bool { return strings.Contains(text, "--run-dir") }) {
		t.Errorf("a run folder is advised where it would not help: %q", alone.Notices)
	}
	j, _ := inFolder(t, plain)
	var counts []int
	for _, limit := range []string{"72MiB", "72MiB", "128MiB"} {
		got := coordinator(t, j.with("--max-memory", limit)...).result(3, "a larger --max-memory")
		if got.Stopped != result.Memory || len(got.Pairs) != got.Count || got.Complete != result.Unknown {
			t.Fatalf("at %s: stopped by %s with %d pairs, %s", limit, got.Stopped, got.Count, got.Complete)
		}
		counts = append(counts, got.Count)
	}
	if !slices.IsSorted(counts) || counts[2] == counts[0] {
		t.Errorf("the runs listed %v pairs", counts)
	}
}

// A limit on the size of files fails a write part of the way, as a full disk does.
func TestFullDiskStopsTheRunResumably(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs ulimit")
	}
	plain := signlessJob(t, 12)
	j, dir := inFolder(t, plain)
	first := coordinator(t, j.with("--max-pairs", "100")...).result(3)
	const blockSize = 512
	blocks := strconv.FormatInt(journalSize(dir)/blockSize+2, 10)
	limited := job{"-c", `ulimit -f "$0" && exec "$@"`, blocks, binary(t, "coordinator")}.with(j...)
	full := start(t, command("sh", limited...))
	if out := full.wait(1, "cannot write the journal", "same command again"); out != "" || strings.Count(full.stderr.String(), "cannot write") > 1 {
		t.Errorf("it printed %.80q, or complained twice", out)
	}

	second := coordinator(t, j...)
	sameSet(t, second.result(0), undisturbed(t, plain))
	if second.resumedPairs() < first.Count {
		t.Errorf("resumed with %d of %d pairs", second.resumedPairs(), first.Count)
	}
}
