package interrupt

import (
	"os"
	"testing"
	"testing/synctest"
	"time"
)

func TestCopyOfTheFirstSignalIsNotTheSecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		signals, stage := make(chan os.Signal), 0
		go relay(signals, func() { stage++ }, func() { stage++ })
		for _, step := range []struct {
			after time.Duration
			want  int
		}{{time.Hour, 1}, {0, 1}, {Echo / 2, 1}, {Echo, 2}} {
			time.Sleep(step.after)
			signals <- os.Interrupt
			if synctest.Wait(); stage != step.want {
				t.Fatalf("a signal after %v gives stage %d, want %d", step.after, stage, step.want)
			}
		}
	})
}
