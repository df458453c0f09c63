package search

import (
	"eigentrace/internal/dedup"
	"eigentrace/internal/messages"
	"eigentrace/internal/tracer"
	"eigentrace/internal/tracer/curvewire"
)

// encode returns the body of a task. It only reads the search.
func (s *Search) encode(attempts []attempt) []byte {
	dim := s.config.Dim
	writer := curvewire.NewCurveWriter(dim, s.config.Tol, make([]byte, 0, s.bodyBytes(attempts)))
	// numbers holds the number in this task of each paired start that is in it.
	numbers, start := make([]int32, s.pairing.starts), make([]float64, dim)
	var cursor dedup.Cursor
	from, last := origin, attempt{curveID: curveID{from: nowhere}}
	for _, a := range attempts {
		if a.from == last.from && a.level == last.level && a.from != origin && numbers[a.start] > 0 {
			writer.AddAnother(int(numbers[a.start]))
			continue
		}
		last = a
		curve, shared := s.curveFor(a), curvewire.Shared{From: a.from != origin && a.from == from}
		// A pairing rests on the last bit of its start, in which machines may differ. The
		// other starts serve once, and the worker draws them.
		if !s.pairing.covers(a.curveID) {
			writer.AddDrawn(&curve, s.config.draw(), int(a.start))
			continue
		}
		if shared.Start = int(numbers[a.start]); shared.Start == 0 {
			curve.Start = s.config.startInto(start, int(a.start))
		}
		if a.from != origin && !shared.From {
			curve.From, from = cursor.Vector(s.regular.Vectors, int(a.from)), a.from
		}
		numbers[a.start] = int32(writer.Add(&curve, shared))
	}
	return writer.Body()
}

// bodyBytes is about the size of a task, and seldom less.
func (s *Search) bodyBytes(attempts []attempt) int {
	const header = 32
	perCurve := 1 + len(messages.AppendCount(nil, s.primaries.limit))
	vectors, from := min(len(attempts), s.pairing.starts), origin
	for _, a := range attempts {
		if a.from != from && a.from != origin {
			vectors, from = vectors+1, a.from
		}
	}
	return header + perCurve*len(attempts) + 8*s.config.Dim*vectors
}

// curveFor says how to trace an attempt. Lanes take the bulk, and the scalar tracer
// takes retries and the primary curves that a pairing rests on.
func (s *Search) curveFor(a attempt) tracer.Curve {
	// Only a full pairing shows a jump reliably. Without one, lanes take shorter steps:
	// with their longest, about 1 curve in 70,000 jumped in tests, and at this level none did.
	const uncheckedLevel = 2
	curve := tracer.Curve{RetryLevel: int(a.level), Record: a.from == origin && s.config.Trace}
	curve.InLane = a.level == 0 && !curve.Record && (a.from != origin || !s.pairing.covers(a.curveID))
	if curve.InLane && !s.config.Full {
		curve.RetryLevel = uncheckedLevel
	}
	return curve
}
