package prove

import (
	"fmt"
	"strings"

	"eigentrace/internal/proof/certify"
)

// An Outcome is what a proof has shown.
type Outcome struct {
	// Added holds the pairs that were not known.
	Added []*certify.Entry
	Boxes int
	// Undecided says in words what is left. If it is empty, the known and the
	// added pairs are all the nonnegative eigenpairs.
	Undecided string
	// Interrupted says that WindDown or MaxPairs cut the proof short.
	Interrupted, OverMaxPairs bool
}

// Outcome returns the state of the proof.
func (p *Plan) Outcome() Outcome {
	return Outcome{
		Added: p.config.Known.Entries()[p.given:], Boxes: p.visited, Undecided: strings.Join(p.leftOpen(), "; "),
		Interrupted: p.WindingDown(), OverMaxPairs: p.overMaxPairs(),
	}
}

func (p *Plan) leftOpen() (reasons []string) {
	say := func(format string, args ...any) { reasons = append(reasons, fmt.Sprintf(format, args...)) }
	if len(p.undecided) > 0 {
		say("boxes too small to split further: %d, the first near x = %s, where a pair is singular or nearly so, or not isolated",
			len(p.undecided), p.describe(&p.undecided[0]))
	}
	if p.ambiguous > 0 {
		say("pairs that can be neither told from a known one nor matched with it: %d", p.ambiguous)
	}
	if len(p.lost) > 0 {
		say("boxes for which no worker gave a sound result: %d", len(p.lost))
	}
	if open := p.Progress().Waiting; open > 0 {
		say("boxes not examined: %d, about %.3g%% of the orthant", open, 100*p.openVolume())
	}
	if len(reasons) > 0 {
		return reasons
	}
	// The boxes cover the orthant, so they must have led to every known pair.
	for _, met := range p.met {
		if !met {
			say("the boxes missed a certified pair, so a worker's result or the journal was false")
			break
		}
	}
	return reasons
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
