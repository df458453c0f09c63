package result

import (
	"fmt"
	"strings"
)

// This file words how sure it is that no pair is missing.

func (r *Result) completeness() Statement {
	const topic = "Complete"
	switch {
	case r.Complete == Proved:
		return Statement{topic, Good, "proved: " + r.nothingMissing() + r.proofMethod()}
	case r.Exhaustive != nil && *r.Exhaustive:
		return Statement{topic, Good, "exhaustive: a rigorous sweep shows that " + r.nothingMissing()}
	case r.Complete == Closed:
		return Statement{topic, Neutral, "closed: no start leads to another pair, which is evidence and not proof" + r.proofHint()}
	case r.Options.Prove:
		return Statement{topic, Neutral, "unknown" + r.proofHint()}
	}
	text := "unknown: " + r.whyUnknown()
	if remainder := r.Sweep.Remainder(); remainder != "" && r.sweepNarrows() {
		text += "; a rigorous sweep shows that " + remainder
	}
	return Statement{topic, Neutral, text}
}

// sweepNarrows reports whether the sweep says more than a bound on the largest λ.
func (r *Result) sweepNarrows() bool {
	return len(r.Pairs) > 0 && r.Sweep.ProvesLargest(r.Pairs[0].Lambda)
}

func (r *Result) nothingMissing() string {
	switch o := &r.Options; {
	case o.Top > 0 && r.PairCount() >= o.Top:
		return "no unlisted pair has a larger lambda"
	case o.MinLambda > 0:
		return fmt.Sprintf("there is no other nonnegative %s with lambda >= %g", r.Problem.Noun(), o.MinLambda)
	}
	return "there is no other nonnegative " + r.Problem.Noun()
}

func (r *Result) proofMethod() string {
	if r.Proof == nil || r.Proof.UniqueBy != ByTheorem {
		return ""
	}
	return fmt.Sprintf(", by the theorem for alpha below 1/%d", r.Order-1)
}

func (r *Result) whyUnknown() string {
	switch {
	case !r.searched():
		return r.Options.Method + " finds one pair, and --method continuation looks for more"
	case r.Stopped != Done:
		return "the search was not finished"
	case r.Tally().Singular > 0:
		return "a singular pair may stand for several, or for a continuum"
	case r.Options.Selective():
		return "there may be more, which --prove looks for up to dimension 512"
	case r.Options.Search != SearchFull:
		return "there may be more, and --search full looks for them"
	case r.Faces != nil && !r.Faces.All:
		return "there were too many faces to search them all"
	case r.Stats.Failed > 0:
		return "a failed curve may have led to another pair"
	case r.NullSupports.FillContinuum():
		return "the pairs with lambda = 0 are infinitely many"
	}
	return "the search ended, but could not close the set"
}

func (r *Result) proofHint() string {
	switch {
	case !r.Options.Prove:
		return " (see --prove)"
	case r.Proof != nil && r.Proof.Undecided != "":
		return "; the proof left undecided: " + r.Proof.Undecided
	}
	return "; the proof was not finished"
}

// largest is empty if the statement on completeness says as much.
func (r *Result) largest() Statement {
	const topic = "Largest"
	bound := ""
	if r.Sweep != nil {
		bound = fmt.Sprintf("no pair has lambda above %.10g", r.Sweep.LambdaAtMost)
	}
	switch {
	case !r.Problem.HasSpectrum(), r.Complete != Unknown, r.Exhaustive != nil && *r.Exhaustive:
		return Statement{}
	case len(r.Pairs) == 0:
		return Statement{topic, Neutral, bound}
	case r.sweepNarrows():
		return Statement{topic, Good, fmt.Sprintf("lambda = %.10g is the largest, as a rigorous sweep shows", r.Pairs[0].Lambda)}
	case bound != "":
		bound = "; " + bound
	}
	return Statement{topic, Neutral, fmt.Sprintf("lambda = %.10g is only the largest found%s", r.Pairs[0].Lambda, bound)}
}

// nullPairs names the first few supports. Beside a search that lists only some pairs
// they are of little interest.
func (r *Result) nullPairs() Statement {
	const shownSupports, shownLength = 4, 60
	if !r.NullSupports.FillContinuum() || r.Options.Selective() || r.Options.Search != SearchFull {
		return Statement{}
	}
	supports := r.NullSupports.Supports
	sets, shown := r.nameSet(supports[0]), 1
	for ; shown < min(len(supports), shownSupports) && len(sets) < shownLength; shown++ {
		sets += " or " + r.nameSet(supports[shown])
	}
	if shown < len(supports) || !r.NullSupports.All {
		sets += " or another set (see null_supports in the JSON)"
	}
	return Statement{"Lambda 0", Neutral, "every vector that is positive only within " + sets}
}

func (r *Result) nameSet(numbers []int) string {
	const shownNames, longestName = 8, 15
	var names []string
	for _, i := range numbers[:min(len(numbers), shownNames)] {
		// A result file may have been edited.
		if i >= 1 && i <= r.Dim {
			names = append(names, fmt.Sprintf("%.*s", longestName, r.NodeName(i-1)))
		}
	}
	if len(numbers) > shownNames {
		names = append(names, "...")
	}
	return "{" + strings.Join(names, ", ") + "}"
}
