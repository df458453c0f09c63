// Package interrupt stops a program in two stages, at Ctrl-C or SIGTERM.
package interrupt

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

// Echo is how soon a second signal is taken for a copy of the first: timeout(1)
// and schedulers signal both a process and its group.
const Echo = 200 * time.Millisecond

// Watch calls first at the first signal and second at the next, from another
// goroutine. After release, a signal ends the process again.
func Watch(first, second func()) (release func()) {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go relay(signals, first, second)
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}

func relay(signals <-chan os.Signal, first, second func()) {
	if _, open := <-signals; !open {
		return
	}
	first()
	began := time.Now()
	for range signals {
		if time.Since(began) > Echo {
			second()
			return
		}
	}
}
