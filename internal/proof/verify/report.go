package verify

import (
	"fmt"
	"slices"
)

// A Report lists the checks that were made, in order.
type Report struct {
	Findings []*Finding
	// Unchecked names the claims that could not be looked into.
	Unchecked []string
}

// A Finding is the outcome of one check.
type Finding struct {
	Name string
	// Claim is what holds if there is no fault.
	Claim string
	// Faults describes the first few of Failures.
	Faults   []string
	Failures int
}

const maxFaultsShown = 3

// OK reports that no check failed.
func (r *Report) OK() bool {
	return !slices.ContainsFunc(r.Findings, func(f *Finding) bool { return f.Failures > 0 })
}

func (r *Report) begin(name, claim string) *Finding {
	finding := &Finding{Name: name, Claim: claim}
	r.Findings = append(r.Findings, finding)
	return finding
}

func (r *Report) skip(what string) { r.Unchecked = append(r.Unchecked, what) }

func (f *Finding) fail(format string, args ...any) {
	if f.Failures++; len(f.Faults) < maxFaultsShown {
		f.Faults = append(f.Faults, fmt.Sprintf(format, args...))
	}
}
