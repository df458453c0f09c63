package curvewire

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"eigentrace/internal/tracer"
)

const sampleTol = 1e-7

func sampleCurves() []tracer.Curve {
	a, b, x, y := []float64{1, 2, 3}, []float64{3, 1e-300, 1}, []float64{0.6, 0, 0.8}, []float64{0, 1, 0}
	return []tracer.Curve{
		{Start: a, Record: true}, {Start: a, From: x}, {Start: b, From: x, RetryLevel: 3}, {Start: b}, {Start: a, From: y, InLane: true}, {Start: a, From: x},
	}
}

func encodeCurves(curves []tracer.Curve) []byte {
	w := NewCurveWriter(len(curves[0].Start), sampleTol, nil)
	starts, from := map[string]int{}, []float64(nil)
	for _, c := range curves {
		starts[fmt.Sprint(c.Start)] = w.Add(&c, Shared{Start: starts[fmt.Sprint(c.Start)], From: c.From != nil && slices.Equal(c.From, from)})
		if c.From != nil {
			from = c.From
		}
	}
	return w.Body()
}

func TestCurvesSurviveTheirEncoding(t *testing.T) {
	body := encodeCurves(sampleCurves())
	got, err := new(CurveDecoder).Decode(body, 3)
	if err != nil || !reflect.DeepEqual(got, Task{sampleCurves(), sampleTol}) {
		t.Fatalf("got %v, %v", got, err)
	}
	if vectors := len(body) / 24; vectors != 5 {
		t.Errorf("%d vectors were sent, want 2 starts and 3 changes of pair", vectors)
	}
}

func TestAnotherCurveIsWhatAddWouldWrite(t *testing.T) {
	c := tracer.Curve{Start: []float64{1, 2, 3}, From: []float64{0, 1, 0}, RetryLevel: 2, InLane: true}
	long, short := NewCurveWriter(3, sampleTol, nil), NewCurveWriter(3, sampleTol, nil)
	long.Add(&c, Shared{Start: long.Add(&c, Shared{}), From: true})
	if short.AddAnother(short.Add(&c, Shared{})); !slices.Equal(short.Body(), long.Body()) {
		t.Errorf("got %v, want %v", short.Body(), long.Body())
	}
}

func TestUnsoundCurveTasksAreRefused(t *testing.T) {
	good := []float64{1, 1, 1}
	for name, c := range map[string]tracer.Curve{
		"zero in the start": {Start: []float64{1, 0, 1}},
		"NaN":               {Start: good, From: []float64{1, math.NaN(), 0}},
		"infinite":          {Start: []float64{1, math.Inf(1), 1}},
		"negative":          {Start: good, From: []float64{1, -1, 0}},
		"all zero":          {Start: good, From: []float64{0, 0, 0}},
		"another dimension": {Start: []float64{1, 1}},
	} {
		if _, err := new(CurveDecoder).Decode(encodeCurves([]tracer.Curve{c}), 3); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	later := encodeCurves(sampleCurves())
	later[0]++
	if _, err := new(CurveDecoder).Decode(later, 3); err == nil || !strings.Contains(err.Error(), "not known") {
		t.Errorf("a later version gives %v", err)
	}
}

func sampleEndpoint() tracer.Endpoint {
	return tracer.Endpoint{X: []float64{0.6, 0, 0.8}, Class: tracer.Minus, Steps: 7, Evaluations: 300, Path: &tracer.Path{
		TurningPoints: []float64{0.4},
		Points:        []tracer.Point{{T: 0.4, Lambda: 2, X: []float64{1, 0, 0}, Turning: true}, {T: 1, Lambda: 3, X: []float64{}}},
	}}
}

func TestEndpointSurvivesItsEncodingButNotTruncation(t *testing.T) {
	want := sampleEndpoint()
	body := AppendEndpoint(BeginEndpoints(nil, 3), 5, &want)
	for size := range len(body) + 1 {
		r, _ := OpenEndpoints(body[:size], 3)
		got := tracer.Endpoint{X: make([]float64, 3)}
		curve := ReadEndpoint(&r, 6, &got)
		if whole := size == len(body); (r.Close() == nil) != whole || whole && (curve != 5 || !reflect.DeepEqual(got, want)) {
			t.Fatalf("%d of %d bytes give curve %d, %+v, %v", size, len(body), curve, got, r.Close())
		}
	}
}

func FuzzCurveBodies(f *testing.F) {
	end := sampleEndpoint()
	f.Add(encodeCurves(sampleCurves()))
	f.Add(AppendEndpoint(BeginEndpoints(nil, 3), 0, &end))
	f.Add(sampleResult().Whole())
	f.Add(sampleResult().Sketch())
	f.Fuzz(func(t *testing.T, body []byte) {
		if task, err := new(CurveDecoder).Decode(body, 3); err == nil && len(task.Curves) > 0 {
			curves := task.Curves
			again, err := new(CurveDecoder).Decode(encodeCurves(curves), 3)
			if err != nil || !reflect.DeepEqual(again.Curves, curves) {
				t.Fatalf("%v became %v, %v", curves, again, err)
			}
		}
		if parts, err := Cut(body, 3, 4); err == nil && parts.Form == Sketched && parts.Ends > 0 {
			_, _, _ = parts.Route(3), parts.Class(parts.Ends-1), parts.Sketch(parts.Ends-1)
		} else if err == nil && parts.Ends > 0 {
			parts.Vector(parts.Ends-1, make([]float64, 3))
		}
		r, _ := OpenEndpoints(body, 3)
		if curve := ReadEndpoint(&r, 4, &tracer.Endpoint{X: make([]float64, 3)}); curve < 0 || curve >= 4 {
			t.Fatalf("curve %d of 4", curve)
		}
	})
}

// A run folder names its starts by number, so these vectors must never change.
func TestStartsOfASeedStayTheSame(t *testing.T) {
	skewed, uniform := Draw{Seed: 1<<63 + 7}, Draw{Seed: 1<<63 + 7, Uniform: true}
	for _, c := range []struct {
		draw   func([]float64, int)
		number int
		want   []float64
	}{
		{skewed.Random, 1, []float64{0.5860737592514823, 0.5726462954113526, 0.5732309910223707}},
		{skewed.Random, 998, []float64{0.6396258409178748, 0.627130685282506, 0.4445063410202331}},
		{uniform.Random, 1, []float64{0.7513867409038997, 0.4089485272822285, 0.517860084991605}},
		{skewed.NearAxis, 2, []float64{0.002977213479523537, 0.001968435499548726, 0.999993630710507}},
	} {
		got := make([]float64, 3)
		if c.draw(got, c.number); !floats.EqualApprox(got, c.want, 1e-15) {
			t.Errorf("start %d is %v, want %v", c.number, got, c.want)
		}
	}
}

func TestWorkerDrawsTheStartsThatATaskNumbers(t *testing.T) {
	var decoder CurveDecoder
	for _, draw := range []Draw{{Seed: math.MaxUint64 - 5}, {Seed: 1 << 31, Uniform: true}} {
		w, want := NewCurveWriter(3, sampleTol, nil), []tracer.Curve(nil)
		for number := range 200 {
			c := tracer.Curve{Start: make([]float64, 3), RetryLevel: number % 3, InLane: number%2 == 0}
			if draw.Random(c.Start, number); number%50 == 1 {
				c.From = []float64{0, 1, 0}
				w.Add(&c, Shared{From: number > 1})
			} else {
				w.AddDrawn(&c, draw, number)
			}
			want = append(want, c)
		}
		if got, err := decoder.Decode(w.Body(), 3); err != nil || !reflect.DeepEqual(got.Curves, want) || len(w.Body()) > 4*len(want) {
			t.Errorf("%+v: %d bytes give other curves, or %v", draw, len(w.Body()), err)
		}
		if _, err := decoder.Decode(w.Body()[:len(w.Body())-1], 3); err == nil {
			t.Error("a task was taken without its last byte")
		}
	}
}
