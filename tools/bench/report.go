package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"text/tabwriter"

	"eigentrace/internal/result"
)

// A summary sums up repeated measurements.
type summary struct{ median, least, most float64 }

func summarise(values []float64) summary {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	return summary{(sorted[(n-1)/2] + sorted[n/2]) / 2, sorted[0], sorted[n-1]}
}

// over divides two summaries. Its ends are the worst and the best of any two runs.
func (s summary) over(t summary) summary {
	return summary{s.median / t.median, s.least / t.most, s.most / t.least}
}

func (s summary) String() string {
	if s.least == s.most {
		return figure(s.median)
	}
	return fmt.Sprintf("%s [%s, %s]", figure(s.median), figure(s.least), figure(s.most))
}

// figure writes at least three digits of v, and no exponent.
func figure(v float64) string {
	if v == 0 {
		return "-"
	}
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(math.Abs(v))))), 64)
}

func (c *contender) summary(of func(sample) float64) summary {
	values := make([]float64, len(c.samples))
	for k, s := range c.samples {
		values[k] = of(s)
	}
	return summarise(values)
}

func (c *contender) wall() summary {
	return c.summary(func(s sample) float64 { return s.Wall.Seconds() })
}
func (c *contender) cpu() summary {
	return c.summary(func(s sample) float64 { return s.CPU.Seconds() })
}

func (c *contender) peakMiB() summary {
	return c.summary(func(s sample) float64 { return float64(s.PeakBytes) / (1 << 20) })
}

func (b *bench) printCosts(contenders []*contender) {
	table := tabwriter.NewWriter(b.out, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "  \truns\tpairs\twall, s\tCPU, s\tpeak, MiB")
	for _, c := range contenders {
		fmt.Fprintf(table, "  %s\t%d\t%s\t%v\t%s\t%s\n", c.name, len(c.samples), result.Thousands(c.pairs),
			c.wall(), figure(c.cpu().median), figure(c.peakMiB().most))
	}
	_ = table.Flush() // as with every other line of the report
}

func (b *bench) printRatio(fast, slow *contender, target float64) {
	ratio := slow.wall().over(fast.wall())
	fmt.Fprintf(b.out, "  %s against %s: %v times as fast (%s in CPU time); target %g: %s\n",
		fast.name, slow.name, ratio, figure(slow.cpu().median/fast.cpu().median), target, verdict(ratio.median >= target))
}

// printGain compares CPU times: in all, and for each curve, as a newer search may trace more.
func (b *bench) printGain(ours, earlier *contender, target float64) {
	microseconds := func(s sample) float64 { return 1e6 * s.CPU.Seconds() / float64(max(1, s.Curves)) }
	now, before := ours.summary(microseconds), earlier.summary(microseconds)
	gain := earlier.cpu().over(ours.cpu())
	fmt.Fprintf(b.out, "  CPU time a curve: %s µs, and earlier %s µs: %v times as fast\n", figure(now.median), figure(before.median), before.over(now))
	fmt.Fprintf(b.out, "  CPU time in all: %v times as fast; target %g: %s\n", gain, target, verdict(gain.median >= target))
}

func (b *bench) printBound(what string, value, target float64, unit string) {
	fmt.Fprintf(b.out, "  %s: %s %s; target under %g: %s\n", what, figure(value), unit, target, verdict(value < target))
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}
