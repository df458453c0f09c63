package prove

import "eigentrace/internal/proof/enclosure"

// Limits on work, in operations. A thousand million take about a second.
const (
	maxTaskWork = 2e8
	// recordWork is how much is done between two records of the journal.
	recordWork = 5e8
	// nearZeroWork is spent on the last bands above a singular λ = 0.
	nearZeroWork = 2e9
)

// A cost estimates the operations of the steps of a proof. Counting them, and not
// the time, lets a limited proof give the same result every time.
type cost struct{ rows, split, krawczyk, certificate int }

func newCost(m *enclosure.Map) cost {
	n := m.Dim()
	return cost{
		rows:        200 + n*(60+25*m.Degree()) + 5*m.Work(),
		split:       100 + 3*n*n + 3*m.Work(),
		krawczyk:    200 + n*n*(12+n*3/2) + 8*m.Work(),
		certificate: 1000 + n*n*(20+n) + 10*m.Work(),
	}
}

// AffordablePairs returns about the most pairs that a proof can find with so much work.
func AffordablePairs(m *enclosure.Map, work float64) int {
	// The pair is certified when it is given, when it is found, and when it is accepted.
	const roundsPerPair, certificates = 8, 5
	c := newCost(m)
	return int(work) / (roundsPerPair*(c.rows+c.krawczyk) + certificates*c.certificate)
}

// spend counts work, and gives up the boxes in doubt once they have had their share.
func (p *Plan) spend(work float64) {
	p.work.all += work
	p.work.band += work
	if p.goal.isNearZero(p.band) {
		p.work.nearZero += work
	}
	if p.doubt.allowance > 0 {
		return
	}
	for i := range p.doubt.aside {
		p.giveUp(&p.doubt.aside[i].box)
	}
	p.doubt.aside = nil
	if p.doubt.refining() {
		for i := range p.waiting {
			p.giveUp(&p.waiting[i].box)
		}
		p.waiting = nil
	}
}

func (p *Plan) giveUp(b *box) {
	p.givenUp.add(b, p.eigenvalues(b))
	p.openShare -= share(b)
}

// outOfWork reports that a limit on work is reached, or is plainly too small.
func (p *Plan) outOfWork() bool {
	limit := p.config.MaxWork
	if limit == 0 {
		return p.work.nearZero > nearZeroWork
	}
	// The share of the boxes is a rough guide, so it must miss by far, and after a fair try.
	const fairTry, far, nearZeroShare = 1.0 / 8, 32, 1.0 / 4
	hopeless := p.work.band > fairTry*limit && p.work.band > far*limit*(1-p.openShare)
	return p.work.all > limit || hopeless || p.work.nearZero > nearZeroShare*limit
}
