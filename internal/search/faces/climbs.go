package faces

import (
	"cmp"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/search/support"
	"eigentrace/internal/tracer"
)

// sameSummit is the distance within which two climbs are taken to lead to one pair.
const sameSummit = 1e-2

// nearlyPair is the relative residual from which a landing is worth its cost.
const nearlyPair = 1e-2

// queueClimbs climbs from the most promising clusters, and from random vectors.
func (e *explorer) queueClimbs() {
	count := e.config.climbs()
	clusters := support.Clusters(e.config.Tensor.Definition(), count*3/4)
	for start := range count {
		a := Attempt{Action: Climb, Start: start}
		if start < len(clusters) {
			a.Indices = clusters[start]
		}
		e.queue = append(e.queue, a)
	}
}

// queueSummits lands from the highest of the points that the climbs reached.
func (e *explorer) queueSummits(int) {
	const least, most = 2, 16
	count := e.config.affordable(newtonBudget, least, most) + e.config.Top
	slices.SortStableFunc(e.summits, func(p, q *tracer.Endpoint) int { return cmp.Compare(q.Lambda, p.Lambda) })
	for _, summit := range e.summits {
		if len(e.queue) >= count && (e.config.Top > 0 || e.config.MinLambda == 0 || summit.Lambda < e.config.MinLambda) {
			break
		}
		if summit.Residual <= nearlyPair*summit.Lambda && !slices.ContainsFunc(e.queue, func(a Attempt) bool { return linalg.Distance(a.X, summit.X) < sameSummit }) {
			e.queue = append(e.queue, Attempt{Action: TryLanding, X: summit.X})
		}
	}
	e.summits = nil
}
