package main

import (
	"math"
	"testing"
)

func TestTheCurvesEndAtTheThreePairs(t *testing.T) {
	primary, secondary, err := trace("../../examples/example-5.4.tns")
	if err != nil {
		t.Fatal(err)
	}
	for want, got := range map[float64]float64{
		math.Sqrt(0.75): primary[len(primary)-1].X[0],
		math.Sqrt(0.5):  secondary[0].X[0],
		0.5:             secondary[len(secondary)-1].X[0],
	} {
		if math.Abs(got-want) > 1e-9 {
			t.Errorf("an end has x₁ = %v, want %v", got, want)
		}
	}
}
