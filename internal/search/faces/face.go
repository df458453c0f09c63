package faces

import (
	"slices"

	"eigentrace/internal/search/probe"
	"eigentrace/internal/search/support"
)

const (
	// From lanePairs pairs on, a face is worth recording a program for lanes.
	lanePairs = 16
	// mostSpare bounds the unwanted pairs that curves depart from, in search of wanted ones.
	mostSpare = 256
)

// A face is a connected face, or the whole orthant.
type face struct {
	// indices is nil for the whole orthant.
	indices support.Set
	// Curves are traced under the starts from firstStart up to endStart.
	firstStart, endStart int
	newtonStarts         int
	// units, unless nil, scale the starts, and rescalings counts their changes.
	units      []float64
	rescalings int
	// pairs counts those that curves depart from, up to mostPairs unless that is 0.
	pairs, mostPairs int
}

func (e *explorer) queueFaces() {
	dim := e.config.dim()
	var listed []support.Set
	switch {
	case e.config.Irreducible:
		listed, e.allFaces = []support.Set{support.All(dim)}, true
	case e.rules != nil:
		listed, e.allFaces = e.rules.Faces(e.config.faceIndices())
	}
	for _, s := range listed {
		switch len(s) {
		case 1:
			e.faces[s.Key()] = &face{indices: s}
			e.queueAxis(s[0])
		case dim:
			e.faces[s.Key()] = e.openInterior()
		default:
			e.faces[s.Key()] = e.open(&face{indices: s, endStart: len(s) + e.config.Starts, newtonStarts: probe.NewtonStarts(len(s))})
		}
	}
	if !e.allFaces {
		e.openInterior()
	}
	e.spare = e.config.affordable(curveBudget/float64(dim+e.config.Starts), 2, mostSpare)
}

func (e *explorer) queueAxis(i int32) {
	x := make([]float64, e.config.dim())
	x[i] = 1
	e.queue = append(e.queue, Attempt{Action: Land, X: x})
}

func (e *explorer) openInterior() *face {
	dim := e.config.dim()
	e.interior = &face{}
	if dim <= largestDense {
		e.interior.newtonStarts = e.config.affordable(newtonBudget, 0, probe.NewtonStarts(dim))
	}
	if e.config.selective() {
		e.interior.endStart = dim + e.config.Starts
		if e.config.affordable(curveBudget, 0, dim) < dim || dim > largestDense {
			e.interior.firstStart = dim
		}
	}
	return e.open(e.interior)
}

func (e *explorer) open(f *face) *face {
	e.opened, e.unstarted = append(e.opened, f), append(e.unstarted, f)
	return f
}

// queueStarts queues the attempts that begin at no pair.
func (e *explorer) queueStarts(size int) {
	for ; len(e.unstarted) > 0 && len(e.queue) < size; e.unstarted = e.unstarted[1:] {
		f := e.unstarted[0]
		for start := range f.newtonStarts {
			e.queue = append(e.queue, Attempt{Action: Newton, Indices: f.indices, Start: start, Units: f.units})
		}
		e.queueCurves(f, &pair{})
	}
}

// queueCurves queues the primary curves if from has no vector.
func (e *explorer) queueCurves(f *face, from *pair) {
	action := Trace
	if f.pairs >= lanePairs {
		action = TraceInLane
	}
	for start := f.firstStart; start < f.endStart; start++ {
		if !slices.Contains(from.reachedUnder, start) {
			e.queue = append(e.queue, Attempt{Action: action, Indices: f.indices, Start: start, X: from.X, Units: f.units})
		}
	}
}

// faceOf returns the face in which curves depart from a pair, or nil.
func (e *explorer) faceOf(p *pair) *face {
	if f := e.faces[p.support.Key()]; f != nil || e.allFaces {
		return f
	}
	return e.interior
}

// admit marks a pair for departures under the face's starts, if it has any.
func (f *face) admit(p *pair) {
	if !p.Class.IsSingular() && p.Lambda > 0 && f.firstStart < f.endStart && (f.mostPairs == 0 || f.pairs < f.mostPairs) {
		p.pending = f
		f.pairs++
	}
}
