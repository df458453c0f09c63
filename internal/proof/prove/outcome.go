package prove

import (
	"fmt"
	"strings"

	"eigentrace/internal/proof/certify"
	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
)

// An Outcome is what a proof has shown.
type Outcome struct {
	// Added holds the pairs that were not known. Some may not be wanted.
	Added []*certify.Entry
	Boxes int
	// Undecided says in words what is left. If it is empty, the known and the
	// added pairs include every one that is wanted.
	Undecided string
	// Lambda holds the eigenvalues of all the other wanted pairs, if any is undecided.
	Lambda interval.Interval
	// AtMost bounds the eigenvalues of all pairs.
	AtMost float64
	// Interrupted says that WindDown or MaxPairs cut the proof short, and OutOfWork
	// that a limit on work did.
	Interrupted, OverMaxPairs, OutOfWork bool
}

// Outcome returns the state of the proof.
func (p *Plan) Outcome() Outcome {
	out := Outcome{
		Added: p.config.Known.Entries()[p.given:], Boxes: p.visited,
		Interrupted: p.WindingDown(), OverMaxPairs: p.overMaxPairs(), OutOfWork: p.outOfWork(),
	}
	floor := p.goal.floor()
	out.AtMost = min(floor, p.goal.atMost)
	for _, e := range p.config.Known.Entries() {
		out.AtMost = max(out.AtMost, e.Lambda.Hi)
	}
	if floor > p.goal.atMost {
		return out
	}
	p.sumUpBoxes(&out)
	if p.ambiguous > 0 {
		out.Leave(interval.Interval{Hi: p.goal.atMost}, "pairs that can be neither told from a known one nor matched with it: %d", p.ambiguous)
	}
	if out.Undecided == "" && p.missedAPair() {
		out.Leave(interval.Interval{Hi: p.goal.atMost}, "the boxes missed a certified pair, so a worker's result or the journal was false")
	}
	switch {
	case p.band.Floor > p.goal.leastPositive && floor == 0 && p.goal.singularAtZero:
		out.Leave(interval.Interval{Hi: min(p.band.Floor, p.goal.atMost)}, "the smaller eigenvalues, down to the singular pairs with lambda = 0")
	case p.band.Floor > max(floor, p.goal.leastPositive):
		out.LeaveBelow(min(p.band.Floor, p.goal.atMost))
	case p.band.Floor > 0 && floor == 0:
		out.Leave(interval.Point(0), "the pairs with lambda = 0, which are singular")
	}
	out.Lambda.Lo = min(max(out.Lambda.Lo, floor), out.Lambda.Hi)
	return out
}

// Leave adds to what is undecided.
func (o *Outcome) Leave(lambda interval.Interval, format string, args ...any) {
	if o.Undecided == "" {
		o.Lambda = lambda
	} else {
		o.Undecided += "; "
	}
	o.Lambda, o.AtMost = o.Lambda.Hull(lambda), max(o.AtMost, lambda.Hi)
	o.Undecided += fmt.Sprintf(format, args...)
}

// LeaveBelow adds the eigenvalues up to floor to what is undecided.
func (o *Outcome) LeaveBelow(floor float64) {
	o.Leave(interval.Interval{Hi: floor}, "the smaller eigenvalues, which were not reached")
}

// Unexamined is the outcome of a proof that was not begun.
func Unexamined(m *enclosure.Map, what string) (out Outcome) {
	out.Leave(interval.Interval{Hi: m.LambdaAtMost()}, "%s", what)
	return out
}

func (p *Plan) sumUpBoxes(out *Outcome) {
	if r := &p.givenUp; r.boxes > 0 && !(r.lambda.Hi < p.goal.floor()) {
		out.Leave(r.lambda, "boxes given up: %d, the smallest near x = %s, where a pair is singular or nearly so, or not isolated",
			r.boxes, p.describe(&r.deepest))
	}
	var open remainder
	p.eachOpenBox(func(b *openBox) { open.add(&b.box, p.eigenvalues(&b.box)) })
	if len(p.lost) > 0 {
		out.Leave(open.lambda, "boxes for which no worker gave a sound result: %d", len(p.lost))
	}
	if open.boxes > len(p.lost) {
		out.Leave(open.lambda, "boxes not examined: %d, about %.3g%% of the orthant", open.boxes-len(p.lost), 100*p.openVolume())
	}
}

// missedAPair is for a band that is done. Its boxes and those before covered the
// orthant, so they must have led to every known pair above its floor.
func (p *Plan) missedAPair() bool {
	for i, e := range p.config.Known.Entries() {
		if !p.met[i] && e.Lambda.Lo >= p.band.Floor {
			return true
		}
	}
	return false
}

// eigenvalues encloses λ for the pairs of the current band in b.
func (p *Plan) eigenvalues(b *box) interval.Interval {
	lambda, known := interval.Interval{Lo: p.band.Floor, Hi: min(p.band.Ceiling, p.goal.atMost)}, p.pruner.eigenvalues(b)
	if known.Lo > lambda.Lo {
		lambda.Lo = known.Lo
	}
	if known.Hi < lambda.Hi {
		lambda.Hi = known.Hi
	}
	return lambda
}

// openVolume is summed afresh, as a running total cannot hold a tiny remainder.
func (p *Plan) openVolume() (volume float64) {
	p.eachOpenBox(func(b *openBox) { volume += share(&b.box) })
	return volume
}

// describe prints the first entries of the vector at the middle of b.
func (p *Plan) describe(b *box) string {
	const mostShown = 12
	x := make([]float64, p.dim)
	midpoint(x, b)
	p.certifier.Normalize(x)
	var entries []string
	for _, v := range x[:min(len(x), mostShown)] {
		entries = append(entries, fmt.Sprintf("%.4f", v))
	}
	if len(x) > mostShown {
		entries = append(entries, "...")
	}
	return "(" + strings.Join(entries, ", ") + ")"
}
