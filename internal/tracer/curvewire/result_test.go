package curvewire

import (
	"slices"
	"testing"

	"eigentrace/internal/dedup"
	"eigentrace/internal/tracer"
)

var (
	sampleX, sampleY = []float64{0.6, 0.8, 0}, []float64{0.6, 0.8, 2 * sampleTol}
	sampleEnds       = []tracer.Endpoint{
		{X: sampleX, Class: tracer.Minus, Steps: 3, Evaluations: 300},
		{X: []float64{1, 0, 0}, Class: tracer.Multiple},
		{X: sampleY, Class: tracer.Minus, Steps: 4},
		{X: []float64{0.6, 0.8, sampleTol / 2}, Class: tracer.Minus, Steps: 5},
	}
)

func resultOf(r *Result, inLane bool, ends []tracer.Endpoint) *Result {
	r.Begin(Task{slices.Repeat([]tracer.Curve{{InLane: inLane}}, len(ends)), sampleTol})
	for i := range ends {
		r.Add(i, &ends[i])
	}
	return r
}

func sampleResult() *Result { return resultOf(NewResult(3), true, sampleEnds) }

func routesOf(t *testing.T, body []byte, curves int) (parts Parts, routes []uint16) {
	t.Helper()
	parts, err := Cut(body, 3, curves)
	if err != nil {
		t.Fatal(err)
	}
	for curve := range curves {
		routes = append(routes, parts.Route(curve))
	}
	return parts, routes
}

func TestResultListsEachEndOnceInEitherForm(t *testing.T) {
	r := resultOf(resultOf(NewResult(3), true, sampleEnds[2:]), true, sampleEnds)
	for form, body := range map[Form][]byte{Whole: r.Whole(), Sketched: r.Sketch()} {
		parts, routes := routesOf(t, body, 4)
		if parts.Form != form || !slices.Equal(routes, []uint16{0, NoEnd, 1, 0}) || parts.Steps != 12 || parts.Evaluations != 300 {
			t.Fatalf("form %d: routes %v of %+v", form, routes, parts)
		}
		got := tracer.Endpoint{X: make([]float64, 3)}
		if ReadEndpoint(&parts.Others, 4, &got) != 1 || got.Class != tracer.Multiple || parts.Others.Close() != nil {
			t.Errorf("form %d: the singular endpoint is %+v", form, got)
		}
		if form == Whole {
			parts.Vector(1, got.X)
		} else if parts.Sketch(1) == dedup.NewSketcher(3).Of(sampleY) {
			got.X = sampleY
		}
		if !slices.Equal(got.X, sampleY) || parts.Class(1) != tracer.Minus {
			t.Errorf("form %d: the second end is %v", form, got.X)
		}
	}
}

func TestEndsAreMergedOnlyInLanesAndWithinOneClass(t *testing.T) {
	ends := []tracer.Endpoint{{X: sampleX, Class: tracer.Minus}, {X: sampleX, Class: tracer.Plus}, {X: sampleX, Class: tracer.Unsigned}}
	for inLane, want := range map[bool][]uint16{true: {0, 1, 2}, false: {NoEnd, NoEnd, NoEnd}} {
		if _, routes := routesOf(t, resultOf(NewResult(3), inLane, ends).Whole(), 3); !slices.Equal(routes, want) {
			t.Errorf("in lanes %v: routes %v", inLane, routes)
		}
	}
}

func TestSupplyHoldsTheWantedVectorsAlone(t *testing.T) {
	r, x := sampleResult(), make([]float64, 3)
	body, _ := r.Supply(Want(300, 2, []uint16{1}))
	parts, err := Cut(body, 3, 4)
	if parts.Vector(0, x); err != nil || parts.Form != Supplied || parts.Number != 300 || parts.Ends != 1 || !slices.Equal(x, sampleY) {
		t.Errorf("got %+v, %v", parts, err)
	}
	for _, wanted := range [][]byte{nil, {3}, {0x80}, make([]byte, 100)} {
		if _, err := r.Supply(wanted); err == nil {
			t.Errorf("the answer %v was taken", wanted)
		}
	}
}
