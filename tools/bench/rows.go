package main

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A kind is a family of rows, whose names carry their sizes.
type kind struct {
	usage, about string
	pattern      *regexp.Regexp
	run          func(context.Context, *bench, row) error
}

type row struct {
	name string
	kind *kind
	// parts are what the groups of the kind's pattern matched.
	parts []string
}

// size returns a part that the pattern has limited to a few digits.
func (r row) size(k int) int {
	n, _ := strconv.Atoi(r.parts[k])
	return n
}

var kinds = append([]kind{
	{"tiny", "a tensor of dimension 3, from start to exit", regexp.MustCompile(`^tiny$`), runTiny},
	{"h-NAME", "h on NAME.edges or NAME.edges.gz under --data, against NumPy", regexp.MustCompile(`^h-(.+)$`), runH},
	{"search-N", "the full search on signless (4,N), also with AVX2 only, against the baseline",
		regexp.MustCompile(`^search-(\d\d?)$`), runSearch},
	{"phc-M-N", "all positive pairs of signless (M,N), against PHCpack", regexp.MustCompile(`^phc-([3-9])-(\d\d?)$`), runPHC},
	{"cores-N", "the full search on signless (4,N), two cores against one", regexp.MustCompile(`^cores-(\d\d?)$`), runCores},
	{"growth-A-B", "time and memory of that search for N = A, A+2, ..., B", regexp.MustCompile(`^growth-(\d\d?)-(\d\d?)$`), runGrowth},
	{"journal-N", "that search with a new run folder, without one, and resumed", regexp.MustCompile(`^journal-(\d\d?)$`), runJournal},
	{"load-N", "a coordinator's CPU and memory while one remote thread does that search, cut short;\n" +
		"                 load-odd-N traces from many starts, and load-capped-N stops at a count of pairs",
		regexp.MustCompile(`^load-(?:odd-|capped-)?(\d{1,4})$`), runLoad},
}, workloadKinds()...)

var standardRows = []string{
	"tiny", "h-dawn-3", "h-tags-3", "search-16", "cores-18", "phc-3-10", "phc-4-7", "search-20", "growth-14-22",
	"journal-20", "load-18", "load-odd-20", "load-capped-50",
	"pathways", "pathways-wide", "majority", "sparse", "tags", "trigrams", "senate", "signless",
}

func describeRows() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Rows (each signless tensor is perturbed by %g):\n", perturbation)
	for _, k := range kinds {
		fmt.Fprintf(&text, "  %-15s%s\n", k.usage, k.about)
	}
	fmt.Fprintf(&text, "The targets are meant for the standard rows, which run when none is named:\n  %s", strings.Join(standardRows, " "))
	return text.String()
}

func parseRows(names []string) ([]row, error) {
	if len(names) == 0 {
		names = standardRows
	}
	rows := make([]row, len(names))
	for r, name := range names {
		for k := range kinds {
			if match := kinds[k].pattern.FindStringSubmatch(name); match != nil {
				rows[r] = row{name, &kinds[k], match[1:]}
			}
		}
		if rows[r].kind == nil {
			return nil, fmt.Errorf("there is no row %q\n\n%s", name, describeRows())
		}
	}
	return rows, nil
}
