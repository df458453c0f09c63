package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"text/tabwriter"

	"eigentrace/internal/result"
)

// A spread sums up repeated measurements.
type spread struct{ median, least, most float64 }

func spreadOf(values []float64) spread {
	sorted, n := slices.Sorted(slices.Values(values)), len(values)
	return spread{(sorted[(n-1)/2] + sorted[n/2]) / 2, sorted[0], sorted[n-1]}
}

// over divides two spreads. Its ends are the worst and the best of any two runs.
func (s spread) over(t spread) spread {
	return spread{s.median / t.median, s.least / t.most, s.most / t.least}
}

func (s spread) String() string {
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

func (c *contender) spread(of func(sample) float64) spread {
	values := make([]float64, len(c.samples))
	for k, s := range c.samples {
		values[k] = of(s)
	}
	return spreadOf(values)
}

func (c *contender) wall() spread {
	return c.spread(func(s sample) float64 { return s.Wall.Seconds() })
}
func (c *contender) cpu() spread { return c.spread(func(s sample) float64 { return s.CPU.Seconds() }) }

func (c *contender) peakMiB() spread {
	return c.spread(func(s sample) float64 { return float64(s.PeakBytes) / (1 << 20) })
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
	fmt.Fprintf(b.out, "  %s against %s: %v times as fast; target %g: %s\n",
		fast.name, slow.name, ratio, target, verdict(ratio.median >= target))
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
