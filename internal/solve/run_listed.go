package solve

import (
	"cmp"

	"eigentrace/internal/linalg"
	"eigentrace/internal/platform/spill"
	"eigentrace/internal/result"
	"eigentrace/internal/search"
	"eigentrace/internal/tracer"
)

// listedPairs is a search's listing as the stored pairs of a result.
type listedPairs struct {
	*search.Listing
	// file is nil if the vectors are in memory.
	file  *spill.File
	tally result.Tally
	// stochastic has the vectors scaled as they are read, for PageRank.
	stochastic bool
}

func (r *run) newListedPairs(list *search.Listing) (*listedPairs, error) {
	classes, positive := list.Count()
	l := &listedPairs{Listing: list, file: r.vectors, tally: result.Tally{
		Positive: positive, Singular: classes[tracer.Multiple] + classes[tracer.Continuum], Unsigned: classes[tracer.Unsigned],
		Degree: classes[tracer.Plus] - classes[tracer.Minus],
	}}
	if l.stochastic = r.job.Problem.Stochastic(); !l.stochastic {
		return l, nil
	}
	// Each vector is checked as it will be written. They go by their first entries, and ties
	// are in no order, like ties in λ.
	var p result.Pair
	var err error
	evaluator := r.tensor.NewEvaluator()
	list.Restate(func(x []float64) (float64, float64) {
		p.X = append(p.X[:0], x...)
		err = cmp.Or(err, r.makeStochastic(&p, evaluator))
		return p.X[0], p.Residual
	})
	return l, cmp.Or(l.Err(), err)
}

func (l *listedPairs) Tally() result.Tally { return l.tally }

func (l *listedPairs) Read(first int, into []result.Pair) {
	for i := range into {
		l.overwrite(&into[i], l.At(first+i, into[i].X))
	}
}

func (l *listedPairs) Scan(visit func(*result.Pair)) {
	var p result.Pair
	l.Listing.Scan(func(found search.Pair) {
		found.X = append(p.X[:0], found.X...)
		l.overwrite(&p, found)
		visit(&p)
	})
}

// overwrite takes over the vector of found, and reuses the memory of p's sign.
func (l *listedPairs) overwrite(p *result.Pair, found search.Pair) {
	sign := p.Sign
	*p = result.Pair{Lambda: found.Lambda, X: found.X, Residual: found.Residual}
	if found.Class != tracer.Unsigned {
		if p.Sign = sign; sign == nil {
			p.Sign = new(linalg.Sign)
		}
		*p.Sign = found.Class.Sign()
	}
	if l.stochastic {
		p.Lambda = 1
		scaleToSumOne(p.X)
	}
}

func (l *listedPairs) Err() error {
	if l.file == nil {
		return nil
	}
	return l.file.ReadErr()
}

func (l *listedPairs) Close() error {
	if l.file == nil {
		return nil
	}
	return l.file.Close()
}
