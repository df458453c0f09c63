package prove

import (
	"math"

	"eigentrace/internal/proof/enclosure"
	"eigentrace/internal/proof/interval"
)

// A Band is the range of the eigenvalues that are sought, for eigenvectors of
// 2-norm 1 and in the user's scale.
type Band struct{ Floor, Ceiling float64 }

// everyLambda is the band that leaves nothing out.
var everyLambda = Band{Ceiling: math.Inf(1)}

// A bandPruner cuts off the parts of a box whose eigenvalues lie outside a band.
// The eigenvalue in a chart is λ·‖x‖^(d-1). So a floor on λ bounds ‖x‖ from above,
// which bounds f_k, which bounds ‖x‖ again.
type bandPruner struct {
	m    *enclosure.Map
	axis *enclosure.AxisBound
	// floor and ceiling are in the scale of the map.
	floor, ceiling float64
	slack          interval.Slack
}

func newBandPruner(m *enclosure.Map) *bandPruner {
	return &bandPruner{m: m, ceiling: math.Inf(1), slack: interval.Roundings(m.Dim() + 3*m.Degree() + 4)}
}

func (p *bandPruner) seek(band Band) {
	scaled := interval.Interval{Lo: band.Floor, Hi: band.Ceiling}.Ldexp(-p.m.Exponent())
	p.floor, p.ceiling = scaled.Lo, scaled.Hi
	// A smaller floor would magnify underflow beyond its allowance.
	if p.floor < 0x1p-600 {
		p.floor = 0
	}
	if p.floor > 0 && p.axis == nil {
		p.axis = p.m.NewAxisBound()
	}
}

// squares encloses the sum of the squares of the entries other than the chart's.
func (p *bandPruner) squares(b *box) interval.Interval {
	var low, high float64
	for i, lo := range b.Lo {
		if i != b.Chart {
			low, high = low+lo*lo, high+b.Hi[i]*b.Hi[i]
		}
	}
	return interval.Interval{Lo: max(p.slack.Below(low), 0), Hi: p.slack.Above(high)}
}

// stretch encloses ‖x‖^(d-1), given the sum of the squares.
func (p *bandPruner) stretch(squares float64) interval.Interval {
	v := interval.Power(math.Sqrt(1+squares), p.m.Degree()-1)
	return interval.Interval{Lo: p.slack.Below(min(v, math.MaxFloat64)), Hi: p.slack.Above(v)}
}

// leastInChart bounds from below the eigenvalue in the chart of a pair above the floor.
func (p *bandPruner) leastInChart(squares float64) float64 {
	return interval.Down(p.floor * p.stretch(squares).Lo)
}

// prune reports false if b holds no eigenvector of the band.
func (p *bandPruner) prune(b *box) bool {
	if p.floor == 0 && p.ceiling > math.MaxFloat64 {
		return true
	}
	k, squares := b.Chart, p.squares(b)
	if !narrow(b, k, p.leastInChart(squares.Lo), interval.Up(p.ceiling*p.stretch(squares.Hi).Hi)) {
		return false
	}
	if p.floor == 0 || p.m.Degree() == 1 {
		return true
	}
	const pays, maxRounds = 0.9, 16
	most := squares.Hi
	for range maxRounds {
		if !narrow(b, k, 0, p.axis.Above(k, interval.Up(math.Sqrt(most)))) {
			return false
		}
		before := most
		// The root is guessed in plain arithmetic, and then checked.
		guess := math.Pow(b.Hi[k]/p.floor, 2/float64(p.m.Degree()-1))*(1+1e-9) - 1
		if 0 <= guess && guess < most && p.leastInChart(guess) > b.Hi[k] {
			most = guess
		}
		if !(most < pays*before) {
			break
		}
	}
	return most == squares.Hi || cutToBall(b, interval.Up(most-squares.Lo))
}

// cutToBall cuts each side of b, given how much the squares may exceed those of its
// lower corner in all.
func cutToBall(b *box, room float64) bool {
	if room < 0 {
		return false
	}
	for i, lo := range b.Lo {
		if i != b.Chart && !narrow(b, i, 0, interval.Up(math.Sqrt(interval.Up(room+interval.Up(lo*lo))))) {
			return false
		}
	}
	return true
}

// eigenvalues encloses λ for the eigenvectors in b, as a Band measures it.
func (p *bandPruner) eigenvalues(b *box) interval.Interval {
	squares := p.squares(b)
	return interval.Interval{
		Lo: interval.Down(b.Lo[b.Chart] / p.stretch(squares.Hi).Hi),
		Hi: interval.Up(b.Hi[b.Chart] / p.stretch(squares.Lo).Lo),
	}.Ldexp(p.m.Exponent())
}
