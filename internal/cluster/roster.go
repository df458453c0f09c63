package cluster

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

const (
	// maxAbsent bounds the workers that are remembered after they have gone.
	maxAbsent = 1000
	// maxName and maxReason bound the bytes kept of a worker's text.
	maxName, maxReason = 100, 500
)

// A peer is a worker as its coordinator knows it. Times are on the scheduler's clock.
type peer struct {
	WorkerStatus
	local         bool
	joined, heard time.Duration
	holding       int
}

// A roster lists the workers of a session in the order in which they came.
type roster struct {
	peers []*peer
	byID  map[uuid.UUID]*peer
	// threads counts those of the workers that are present.
	threads int
}

// meet notes a sign of life, and reports whether the worker was not present.
func (r *roster) meet(report *messages.Report, now time.Duration) (p *peer, arrived bool) {
	p = r.byID[report.Worker]
	if p == nil {
		p = r.add(WorkerStatus{ID: report.Worker})
		p.joined = now
	}
	if arrived = !p.Present; arrived {
		p.Name, p.Threads = printable(report.Name, maxName), min(int(report.Threads), maxThreads)
		r.threads += p.Threads
	}
	p.Present, p.heard = true, now
	return p, arrived
}

// add lists a worker as absent.
func (r *roster) add(status WorkerStatus) *peer {
	status.Present = false
	p := &peer{WorkerStatus: status}
	r.peers, r.byID[p.ID] = append(r.peers, p), p
	return p
}

func (r *roster) part(p *peer) {
	p.Present = false
	r.threads -= p.Threads
}

// forget drops the earliest of the absent workers, once there are too many.
func (r *roster) forget() {
	absent := 0
	for _, p := range slices.Backward(r.peers) {
		if !p.Present {
			if absent++; absent > maxAbsent {
				delete(r.byID, p.ID)
			}
		}
	}
	r.peers = slices.DeleteFunc(r.peers, func(p *peer) bool { return r.byID[p.ID] == nil })
}

func (r *roster) statuses() []WorkerStatus {
	statuses := make([]WorkerStatus, len(r.peers))
	for i, p := range r.peers {
		statuses[i] = p.WorkerStatus
	}
	return statuses
}

// printable makes another process's text safe for a terminal or a log.
func printable(text string, limit int) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text[:min(len(text), limit)])
}
