package e2e

import (
	"testing"

	"eigentrace/internal/result"
)

func TestProofSpreadsOverWorkersAndSurvivesAKill(t *testing.T) {
	plain := signlessJob(t, 10).with("--search", "one", "--prove")
	want := undisturbed(t, plain)
	if want.Complete != result.Proved || want.Count != 515 || want.Proof.Added != 514 {
		t.Fatalf("%d pairs, %s", want.Count, want.Complete)
	}

	address := freeAddress(t)
	j, dir := inFolder(t, plain.with("--workers", "0", "--listen", address))
	// This worker leaves once a part of the proof is in the journal.
	first, early := coordinator(t, j...), worker(t, "--nats", "nats://"+address, "--threads", "1")
	first.await("it had journalled boxes", func() bool { return journalSize(dir) > 5000 || first.exited() })
	early.kill()
	first.kill()

	for range 2 {
		worker(t, "--nats", "nats://"+address, "--threads", "1")
	}
	got := coordinator(t, j...).result(0, "resuming the proof")
	sameSet(t, got, want)
	if got.Proof.Boxes != want.Proof.Boxes {
		t.Errorf("%d boxes were counted, and %d without the kill", got.Proof.Boxes, want.Proof.Boxes)
	}
}

func TestProofStopsAtTheTimeLimitWithAnOddSet(t *testing.T) {
	got := coordinator(t, signlessJob(t, 30).with("--search", "one", "--prove", "--time-limit", "2s")...).result(3, "Left undecided")
	if got.Complete != result.Unknown || got.Stopped != result.TimeLimit || (got.Count > 0 && *got.Degree != -1) {
		t.Errorf("%d pairs of degree %d, %s and %s", got.Count, *got.Degree, got.Complete, got.Stopped)
	}
}
