package solve

import (
	"cmp"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/proof/interval"
	"eigentrace/internal/proof/prove"
	"eigentrace/internal/result"
)

// How far apart the copies of a pair may lie: a regular one, and a nearly singular one.
const regularScatter, singularScatter = 1e-7, 1e-4

// addProvedPairs lists the pairs above the floor that the search missed, and counts
// them. Those that it must leave out become undecided.
func (r *run) addProvedPairs(outcome *prove.Outcome, floor float64) (added int) {
	// Only a proof that closed shows that an uncertified pair close to a new one is
	// no pair of its own.
	scatter := regularScatter
	if outcome.Undecided == "" {
		scatter = singularScatter
	}
	var doubtful []int
	for i, p := range r.out.Pairs {
		if isDoubtful(p) {
			doubtful = append(doubtful, i)
		}
	}
	var news, withheld []result.Pair
	evaluator := r.tensor.NewEvaluator()
	for _, e := range outcome.Added {
		p := result.Pair{LambdaBounds: &[2]float64{e.Lambda.Lo, e.Lambda.Hi}}
		if e.Lambda.Hi < floor {
			continue
		}
		if r.adopt(&p, e, evaluator) != nil {
			withheld = append(withheld, p)
			continue
		}
		// The search may have had this pair, but too roughly to certify it.
		if k := slices.IndexFunc(doubtful, func(i int) bool { return linalg.Distance(r.out.Pairs[i].X, p.X) < scatter }); k >= 0 {
			r.out.Pairs[doubtful[k]] = p
			doubtful = slices.Delete(doubtful, k, k+1)
			continue
		}
		news = append(news, p)
	}
	sortByLambda(news)
	news = r.makeRoomInTop(news)
	if r.out.Stopped != result.Done || (outcome.Undecided != "" && !r.job.Options.Prove) {
		var rest []result.Pair
		news, rest = r.choosePartial(news)
		withheld = append(withheld, rest...)
	}
	r.out.Pairs = append(r.out.Pairs, news...)
	if sortByLambda(r.out.Pairs); len(outcome.Added) > 0 {
		r.recheckDegree()
	}
	if len(withheld) > 0 {
		r.notice("pairs that the proof found but that are left out, to keep a partial result odd or within --max-pairs: %d", len(withheld))
		outcome.Leave(lambdaHull(withheld), "pairs that were found and are not listed: %s", result.Thousands(len(withheld)))
	}
	return len(news)
}

func sortByLambda(pairs []result.Pair) {
	slices.SortFunc(pairs, func(p, q result.Pair) int { return cmp.Or(cmp.Compare(q.Lambda, p.Lambda), slices.Compare(q.X, p.X)) })
}

func lambdaHull(pairs []result.Pair) interval.Interval {
	hull := interval.Point(pairs[0].LambdaBounds[0])
	for _, p := range pairs {
		hull = hull.Hull(interval.Interval{Lo: p.LambdaBounds[0], Hi: p.LambdaBounds[1]})
	}
	return hull
}

// makeRoomInTop drops the listed pairs that the sorted news push out of --top, and
// returns the news that get in. In a tie the listed pair stays.
func (r *run) makeRoomInTop(news []result.Pair) []result.Pair {
	top, listed := r.job.Options.Top, r.out.Pairs
	sortByLambda(listed)
	for top > 0 && len(news) > 0 && len(listed)+len(news) > top {
		if last := len(listed) - 1; last >= 0 && news[len(news)-1].LambdaBounds[0] > lambdaAtMost(&listed[last]) {
			listed = listed[:last]
		} else {
			news = news[:len(news)-1]
		}
	}
	r.out.Pairs = listed
	return news
}

func lambdaAtMost(p *result.Pair) float64 {
	if p.LambdaBounds != nil {
		return p.LambdaBounds[1]
	}
	return p.Lambda
}

// choosePartial takes the first pairs that keep within --max-pairs. Where a degree is
// promised it takes as many of each sign, which leaves the degree as it is.
func (r *run) choosePartial(found []result.Pair) (chosen, rest []result.Pair) {
	room := len(found)
	if limit := r.job.Options.MaxPairs; limit > 0 {
		room = min(room, max(0, limit-len(r.out.Pairs)))
	}
	if r.out.ExpectedDegree == nil {
		return found[:room], found[room:]
	}
	bySign := map[linalg.Sign][]result.Pair{}
	for _, p := range found {
		bySign[*p.Sign] = append(bySign[*p.Sign], p)
	}
	plus, minus := bySign[1], bySign[-1]
	couples := min(len(plus), len(minus), room/2)
	return slices.Concat(plus[:couples], minus[:couples]), slices.Concat(plus[couples:], minus[couples:])
}

func (r *run) recheckDegree() {
	if degree := r.sumOfSigns(); degree != nil && r.out.ExpectedDegree != nil {
		r.checkDegree(r.out.PairCount(), *degree, true)
	}
}
