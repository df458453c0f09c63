package tracer

import (
	"testing"

	"eigentrace/internal/platform/simd"
	"eigentrace/internal/tensor"
	"eigentrace/internal/testutil/tensortest"
	"eigentrace/internal/tracer/lanes"
)

// BenchmarkLaneRound times one prediction and Newton step, for each lane.
func BenchmarkLaneRound(b *testing.B) {
	entries, err := tensor.Signless(4, 20, 1)
	if err != nil {
		b.Fatal(err)
	}
	a := tensortest.Compile(b, &tensor.Definition{Entries: entries, Perturb: 1e-5})
	curves := make([]Curve, lanes.Width)
	for i := range curves {
		curves[i].InLane = true
		for k := range a.Dim() {
			curves[i].Start = append(curves[i].Start, float64(1+(k*k+i)%7))
		}
	}
	for _, kernel := range simd.Supported() {
		b.Run(kernel.String(), func(b *testing.B) {
			batch := NewBatch(NewProgram(a), kernel, New(a))
			batch.Follow(b.Context(), curves, func(int, *Endpoint) {})
			for b.Loop() {
				batch.machine.Run()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*lanes.Width), "ns/lane")
		})
	}
}
