package main

import (
	"bytes"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"eigentrace"
)

func TestProgressLinesAreOccasional(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		p := showProgress(&log, false)
		time.Sleep(4 * time.Second)
		p.update(eigentrace.Progress{WaitingFor: eigentrace.WaitWorkers})
		time.Sleep(6 * time.Second)
		p.update(eigentrace.Progress{Pairs: 1889, Done: 20000, Failed: 1, Pending: 50})
		time.Sleep(time.Hour)
		p.stop()
		want := "progress: 3s, working\n" +
			"progress: 9s, 0 pairs, 0 of 0 known curves, waiting for workers\n" +
			"progress: 21s, 1,889 pairs, 20,000 of 20,050 known curves, 1 failed\n"
		if got := log.String(); !strings.HasPrefix(got, want) || strings.Count(got, "\n") > 70 {
			t.Errorf("an hour's log is\n%s", got)
		}
	})
}
