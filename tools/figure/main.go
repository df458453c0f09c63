// Command figure draws the manual's picture of a primary and a secondary curve, from
// real traces. Run it in the top folder:
//
//	go run ./tools/figure >docs/curves.svg
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"

	"eigentrace/internal/input"
	"eigentrace/internal/tensor"
	"eigentrace/internal/tracer"
)

// The plot's corners in the picture, and the range of x₁ that it shows.
const (
	left, right, top, bottom = 70, 520, 20, 300
	lowest, highest          = 0.45, 0.92
)

func main() {
	primary, secondary, err := trace("examples/example-5.4.tns")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(draw(primary, secondary))
}

// trace follows one start's primary curve, and its secondary curve from the pair with
// equal entries.
func trace(path string) (primary, secondary []tracer.Point, err error) {
	data, err := input.Read(path, input.Options{})
	if err != nil {
		return nil, nil, err
	}
	t, err := tensor.Compile(&tensor.Definition{Entries: data.Entries})
	if err != nil {
		return nil, nil, err
	}
	start := []float64{0.72, 0.69}
	first := tracer.New(t).Follow(context.Background(), tracer.Curve{Start: start, Record: true})
	second := tracer.New(t).Follow(context.Background(), tracer.Curve{Start: start, From: []float64{1, 1}, Record: true})
	if first.Status != tracer.Arrived || second.Status != tracer.Arrived {
		return nil, nil, errors.New("a curve failed")
	}
	return first.Path.Points, second.Path.Points, nil
}

func position(t, x1 float64) (across, down float64) {
	return left + t*(right-left), bottom - (x1-lowest)/(highest-lowest)*(bottom-top)
}

func draw(primary, secondary []tracer.Point) string {
	const blue, orange = "#0072b2", "#d55e00"
	var svg strings.Builder
	text := func(across, down float64, anchor, colour, words string) {
		fmt.Fprintf(&svg, `<text x="%.0f" y="%.0f" text-anchor="%s" fill="%s">%s</text>`+"\n", across, down, anchor, colour, words)
	}
	svg.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 345" font-family="sans-serif" font-size="13">` + "\n")
	fmt.Fprintf(&svg, `<rect width="680" height="345" fill="white"/><path d="M%d %dV%dH%dV%[2]d" fill="none" stroke="#888"/>`+"\n", left, top, bottom, right)
	for _, x1 := range []float64{0.5, 0.6, 0.7, 0.8, 0.9} {
		_, down := position(0, x1)
		text(left-8, down+4, "end", "#333", fmt.Sprint(x1))
	}
	text(18, (top+bottom)/2, "middle", "#333", "x₁")
	text(left, bottom+20, "start", "#333", "t = 0: the start's easy problem")
	text(right, bottom+20, "end", "#333", "t = 1: your tensor")
	for _, curve := range []struct {
		name, colour string
		points       []tracer.Point
	}{{"primary curve", blue, primary}, {"secondary curve", orange, secondary}} {
		fmt.Fprintf(&svg, `<polyline fill="none" stroke="%s" stroke-width="2.5" points="`, curve.colour)
		for _, p := range curve.points {
			across, down := position(p.T, p.X[0])
			fmt.Fprintf(&svg, "%.1f,%.1f ", across, down)
		}
		svg.WriteString(`"/>` + "\n")
		first := slices.MinFunc(curve.points, func(p, q tracer.Point) int { return int(1e6 * (p.T - q.T)) })
		across, down := position(max(first.T, 0.4), first.X[0])
		text(across-12, down-18, "end", curve.colour, curve.name)
	}
	for _, p := range []tracer.Point{primary[len(primary)-1], secondary[0], secondary[len(secondary)-1]} {
		across, down := position(p.T, p.X[0])
		fmt.Fprintf(&svg, `<circle cx="%.1f" cy="%.1f" r="5" fill="#333"/>`+"\n", across, down)
		text(across+12, down+4, "start", "#333", fmt.Sprintf("pair with λ = %.4f", p.Lambda))
	}
	return svg.String() + "</svg>\n"
}
