package e2e

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"eigentrace/internal/cluster"
	"eigentrace/internal/result"
)

// inFolder gives a job a new run folder.
func inFolder(t *testing.T, j job) (folderJob job, dir string) {
	t.Helper()
	dir = filepath.Join(t.TempDir(), "run")
	return j.with("--run-dir", dir), dir
}

// withoutWorkers can end only if the journal already holds all that the job needs.
func withoutWorkers(t *testing.T, j job) job {
	t.Helper()
	return j.with("--workers", "0", "--listen", freeAddress(t))
}

func journalSize(dir string) int64 {
	info, err := os.Stat(filepath.Join(dir, "journal"))
	if err != nil {
		return 0
	}
	return info.Size()
}

// resumedPairs returns how many pairs the coordinator said it had taken from the journal.
func (p *process) resumedPairs() int {
	match := regexp.MustCompile(`resuming the search in .* with ([\d,]+) pair`).FindStringSubmatch(p.stderr.String())
	if match == nil {
		return 0
	}
	pairs, err := strconv.Atoi(strings.ReplaceAll(match[1], ",", ""))
	must(p.t, err)
	return pairs
}

// savedPairs returns the count of pairs that `status` shows, or 0 if it has none.
func savedPairs(t *testing.T, dir string) int {
	t.Helper()
	text, _ := command(binary(t, "coordinator"), "status", "--run-dir", dir, "--json").Output()
	var status cluster.Status
	_ = json.Unmarshal(text, &status)
	return status.Pairs
}

// slowly starts a coordinator with one scalar thread, so that there is time to disturb it.
func slowly(t *testing.T, j job) *process {
	t.Helper()
	cmd := command(binary(t, "coordinator"), j.with("--workers", "1")...)
	cmd.Env = append(cmd.Env, "EIGENTRACE_KERNEL=go")
	return start(t, cmd)
}

func TestKilledAtAnyMomentResumesToTheSameSet(t *testing.T) {
	plain := signlessJob(t, 16)
	out := filepath.Join(t.TempDir(), "result.json")
	j, dir := inFolder(t, plain.with("--out", out))
	random := rand.New(rand.NewPCG(1, 2))
	kept, partial := 0, 0
	for round := range 18 {
		size, shown := journalSize(dir), savedPairs(t, dir)
		p := slowly(t, j)
		if round%3 == 2 {
			// Kill it at work. The other rounds catch it making the folder, replaying and starting.
			eventually(t, "the journal has grown", func() bool { return journalSize(dir) > max(size, 1000) || p.exited() })
		}
		time.Sleep(time.Duration(random.Int64N(int64(time.Duration(1+round*4) * time.Millisecond))))
		p.kill()
		if status := p.cmd.ProcessState.ExitCode(); status > 0 && runtime.GOOS != "windows" {
			t.Fatalf("round %d ended by itself with status %d", round, status)
		}
		if resumed := p.resumedPairs(); resumed > 0 {
			if resumed < max(kept, shown) {
				t.Fatalf("round %d resumed with %d pairs, after %d were kept and %d shown", round, resumed, kept, shown)
			}
			if kept = resumed; resumed < undisturbed(t, plain).Count {
				partial++
			}
		}
		if text, err := os.ReadFile(out); err == nil && !json.Valid(text) {
			t.Fatalf("round %d left half a result", round)
		}
	}
	if partial == 0 {
		t.Fatal("no kill came in the middle of the search")
	}
	sameSet(t, coordinator(t, j...).result(0, "resuming"), undisturbed(t, plain))
	sameSet(t, coordinator(t, withoutWorkers(t, j)...).result(0), undisturbed(t, plain))
}

func TestInterruptedRunResumes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs signals")
	}
	plain := signlessJob(t, 16)
	j, dir := inFolder(t, plain)
	first := slowly(t, j)
	first.await("it had journalled pairs", func() bool { return journalSize(dir) > 1000 })
	first.signal(os.Interrupt)
	partial := first.result(3)

	second := coordinator(t, j...)
	sameSet(t, second.result(0), undisturbed(t, plain))
	subset(t, partial, undisturbed(t, plain))
	if partial.Stopped != result.Signal || second.resumedPairs() < max(1, partial.Count) {
		t.Errorf("stopped by %q with %d pairs, and resumed with %d", partial.Stopped, partial.Count, second.resumedPairs())
	}
}

func TestFinishedRunAnswersWithoutWork(t *testing.T) {
	small := signlessFile(t, 5)
	for name, plain := range map[string]job{
		"full search": signlessJob(t, 12),
		"odd search":  signlessJob(t, 12).with("--search", "odd", "--trace"),
		"proof":       signlessJob(t, 5).with("--prove"),
		"pagerank":    {"pagerank", small, "--json"},
	} {
		t.Run(name, func(t *testing.T) {
			j, dir := inFolder(t, plain)
			first := coordinator(t, j...).result(0)
			size := journalSize(dir)
			second := coordinator(t, withoutWorkers(t, j)...).result(0, "resuming")
			sameSet(t, first, undisturbed(t, plain))
			sameSet(t, second, first)
			if second.Stats.Curves != first.Stats.Curves || len(second.Curves) != len(first.Curves) || journalSize(dir) != size {
				t.Errorf("the counts went from %+v to %+v, and the journal from %d to %d bytes", first.Stats, second.Stats, size, journalSize(dir))
			}
		})
	}
}

func TestSingleSolvesAnswerFromTheirStoredResult(t *testing.T) {
	const stored = "stored result"
	small := signlessFile(t, 5)
	for _, plain := range []job{
		{"h", small}, {"h", small, "--method", "continuation"}, {"z", small, "--method", "sshopm"}, {"pagerank", small, "--method", "newton"},
	} {
		j, _ := inFolder(t, plain.with("--json"))
		for _, asked := range []job{j, j.with("--certify")} {
			fresh := coordinator(t, asked...)
			first := fresh.result(0)
			if strings.Contains(fresh.stderr.String(), stored) {
				t.Fatalf("%v was answered from the result of another question", asked)
			}
			second := coordinator(t, asked.with("--time-limit", "1h")...).result(0, stored)
			sameSet(t, second, first)
			if second.Options.TimeLimit == "" || second.Pairs[0].IsCertified() != first.Pairs[0].IsCertified() {
				t.Errorf("%v: the stored result came back as %+v", asked, second)
			}
		}
	}
}

func TestRaisedLimitsContinueTheRun(t *testing.T) {
	plain := signlessJob(t, 12)
	for name, c := range map[string]struct {
		before, after job
		status        int
	}{
		"max-pairs":   {job{"--max-pairs", "200"}, job{"--max-pairs", "5000"}, 3},
		"odd starts":  {job{"--search", "odd", "--starts", "8"}, job{"--search", "odd", "--starts", "200"}, 0},
		"full starts": {job{"--starts", "2"}, job{"--starts", "3"}, 0},
		"odd to full": {job{"--search", "odd"}, job{"--search", "full"}, 0},
		"one to odd":  {job{"--search", "one"}, job{"--search", "odd"}, 0},
		"certify":     {nil, job{"--certify", "--trace"}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			j, _ := inFolder(t, plain)
			first := coordinator(t, j.with(c.before...)...).result(c.status)
			second := coordinator(t, j.with(c.after...)...)
			sameSet(t, second.result(0), undisturbed(t, plain.with(c.after...)))
			if first.Count == 0 || second.resumedPairs() < first.Count {
				t.Errorf("found %d pairs, and resumed with %d", first.Count, second.resumedPairs())
			}
		})
	}
}

func TestRaisedTimeLimitContinuesTheRun(t *testing.T) {
	plain := signlessJob(t, 12)
	j, _ := inFolder(t, plain)
	first := coordinator(t, j.with("--max-pairs", "100")...).result(3)
	late := coordinator(t, withoutWorkers(t, j).with("--time-limit", "50ms")...).result(3)
	if late.Stopped != result.TimeLimit || late.Count < first.Count {
		t.Errorf("stopped by %q with %d of %d pairs", late.Stopped, late.Count, first.Count)
	}
	sameSet(t, coordinator(t, j.with("--time-limit", "1h")...).result(0, "resuming"), undisturbed(t, plain))
}
