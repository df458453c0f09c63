package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"eigentrace"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"eigentrace/internal/result"
)

const (
	// barDelay spares a short run the flicker of a bar.
	barDelay   = 700 * time.Millisecond
	barRefresh = 200 * time.Millisecond
	barSteps   = 1000
	barWidth   = 18
	// The gap between lines in a log doubles from the first to the longest.
	firstLineGap   = 3 * time.Second
	longestLineGap = time.Minute
	eventGap       = time.Second
)

// A progress shows how a run is going: as a bar on a terminal, and elsewhere as
// occasional lines. What is written to it appears above the bar.
type progress struct {
	began  time.Time
	latest atomic.Pointer[eigentrace.Progress]
	quit   chan struct{}
	shown  sync.WaitGroup

	mu  sync.Mutex
	out io.Writer
}

func showProgress(stderr io.Writer, asEvents bool) *progress {
	p := &progress{began: time.Now(), quit: make(chan struct{}), out: stderr}
	if asEvents {
		p.shown.Go(p.writeEvents)
	} else if file, ok := stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		p.shown.Go(func() { p.drawBar(file) })
	} else {
		p.shown.Go(p.printLines)
	}
	return p
}

func (p *progress) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.out.Write(text)
}

func (p *progress) update(status eigentrace.Progress) { p.latest.Store(&status) }

// stop removes the bar. Write goes on working.
func (p *progress) stop() {
	close(p.quit)
	p.shown.Wait()
}

// wait reports whether the run is still going after d.
func (p *progress) wait(d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-p.quit:
		return false
	}
}

func (p *progress) printLines() {
	for gap := firstLineGap; p.wait(gap); gap = min(2*gap, longestLineGap) {
		fmt.Fprintln(p, "progress:", p.describe())
	}
}

func (p *progress) writeEvents() {
	for p.wait(eventGap) {
		event{Event: "progress", Text: p.describe()}.writeTo(p)
	}
}

func (p *progress) drawBar(terminal *os.File) {
	if !p.wait(barDelay) {
		return
	}
	p.mu.Lock()
	bars := mpb.New(mpb.WithOutput(terminal), mpb.WithWidth(barWidth), mpb.WithRefreshRate(barRefresh))
	bar := bars.AddBar(barSteps, mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.describe() })))
	p.out = bars
	p.mu.Unlock()
	for going := true; going; going = p.wait(barRefresh) {
		if status := p.latest.Load(); status != nil {
			// A full bar would end itself, and a proof may follow the search.
			bar.SetCurrent(min(int64(status.Fraction*barSteps), barSteps-1))
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	bar.Abort(true)
	bars.Wait()
	p.out = terminal
}

func (p *progress) describe() string {
	return time.Since(p.began).Round(time.Second).String() + ", " + describeProgress(p.latest.Load())
}

func describeProgress(s *eigentrace.Progress) string {
	switch {
	case s == nil:
		return "working"
	case s.Stage == eigentrace.StageIteration:
		return fmt.Sprintf("%.10g <= lambda <= %.10g, a relative gap of %.1e", s.Lower, s.Upper, 1-s.Lower/s.Upper)
	}
	text, unit := result.Plural(s.Pairs, "pair"), "curve"
	if s.Stage == eigentrace.StageProof {
		text, unit = "proving", "box"
	}
	text += ", " + result.Thousands(s.Done) + " of " + result.Plural(s.Done+s.Pending, "known "+unit)
	if s.Failed > 0 {
		text += ", " + result.Thousands(s.Failed) + " failed"
	}
	switch {
	case s.WaitingFor == eigentrace.WaitWorkers:
		return text + ", waiting for workers"
	case s.WaitingFor == eigentrace.WaitServer:
		return text + ", waiting for the NATS server"
	case s.Ended:
		return text + ", finishing"
	}
	return text
}
