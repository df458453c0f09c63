package result

import (
	"fmt"
	"slices"
	"strings"
)

// A Verdict says how a Statement bears on trust in the result.
type Verdict string

// The verdicts.
const (
	Good    Verdict = "good"
	Neutral Verdict = "neutral"
	Bad     Verdict = "bad"
)

// A Statement is one thing that is known about a result, in plain words.
type Statement struct {
	Topic   string
	Verdict Verdict
	Text    string
}

// Finding says in one sentence what was found.
func (r *Result) Finding() string {
	switch {
	case len(r.Pairs) == 0 && r.Stopped == Done && r.Options.MinLambda > 0:
		return fmt.Sprintf("Found no %s with lambda >= %g.", r.Problem.Noun(), r.Options.MinLambda)
	case len(r.Pairs) == 0:
		return fmt.Sprintf("Found no %s before the run ended.", r.Problem.Noun())
	case r.Pairs[0].Unconverged() && r.Pairs[0].LambdaBounds != nil:
		b := r.Pairs[0].LambdaBounds
		return fmt.Sprintf("Not converged: the largest H-eigenvalue lies between %.10g and %.10g, and the vector is only the last iterate.", b[0], b[1])
	case r.Problem.OnePair():
		return fmt.Sprintf("The largest H-eigenvalue is %.10g.", r.Pairs[0].Lambda)
	case r.Problem.Stochastic():
		return fmt.Sprintf("Found %s.", Plural(r.PairCount(), r.Problem.Noun()))
	}
	positive := r.Tally().Positive
	switch positive {
	case r.PairCount():
		return fmt.Sprintf("Found %s.", Plural(positive, "positive "+r.Problem.Noun()))
	case 0:
		return fmt.Sprintf("Found %s with zero entries.", Plural(r.PairCount(), "nonnegative "+r.Problem.Noun()))
	}
	return fmt.Sprintf("Found %s: %s positive, %s with zero entries.",
		Plural(r.PairCount(), "nonnegative "+r.Problem.Noun()), Thousands(positive), Thousands(r.PairCount()-positive))
}

// Statements says what the finding is about, and how sure it is.
func (r *Result) Statements() []Statement {
	all := []Statement{r.subject(), r.selection(), r.stop()}
	switch {
	case r.Problem.OnePair():
		all = append(all, r.bounds())
	case len(r.Pairs) > 0:
		all = append(all, r.degreeCheck(), r.completeness(), r.largest(), r.nullPairs())
	case r.Stopped == Done:
		all = append(all, r.completeness(), r.largest())
	default:
		all = append(all, r.largest())
	}
	all = append(all, r.certificates(), r.failures(), r.work())
	return slices.DeleteFunc(all, func(s Statement) bool { return s.Text == "" })
}

func (r *Result) subject() Statement {
	text := fmt.Sprintf("order %d, dimension %s", r.Order, Thousands(r.Dim))
	if r.Options.Tensor != "" {
		kind := "adjacency tensor"
		if r.Options.Tensor == TensorSignless {
			kind = "signless Laplacian"
		}
		text = fmt.Sprintf("%s of a hypergraph on %s, order %d", kind, Plural(r.Dim, "node"), r.Order)
	}
	if r.Options.Perturb != 0 {
		text += fmt.Sprintf(", with %g added to every entry", r.Options.Perturb)
	}
	if r.Options.Alpha != nil {
		text += fmt.Sprintf(", alpha %g", *r.Options.Alpha)
	}
	return Statement{"Tensor", Neutral, text}
}

func (r *Result) selection() Statement {
	o, text := &r.Options, ""
	switch {
	case o.Top > 0 && o.MinLambda > 0:
		text = fmt.Sprintf("at most %s of largest lambda, with lambda >= %g", Plural(o.Top, "pair"), o.MinLambda)
	case o.Top > 0:
		text = fmt.Sprintf("at most %s of largest lambda", Plural(o.Top, "pair"))
	case o.MinLambda > 0:
		text = fmt.Sprintf("only pairs with lambda >= %g", o.MinLambda)
	}
	return Statement{"Listed", Neutral, text}
}

func (r *Result) stop() Statement {
	var cause string
	switch r.Stopped {
	case MaxPairs:
		cause = fmt.Sprintf("at --max-pairs %d", r.Options.MaxPairs)
	case TimeLimit:
		cause = "at --time-limit " + r.Options.TimeLimit
	case Signal:
		cause = "by a signal"
	case Memory:
		cause = "at the limit of memory (--max-memory)"
	default:
		return Statement{}
	}
	return Statement{"Stopped", Bad, "early, " + cause + ": this is a partial result"}
}

func (r *Result) bounds() Statement {
	if len(r.Pairs) == 0 || r.Pairs[0].LambdaBounds == nil {
		return Statement{}
	}
	b := r.Pairs[0].LambdaBounds
	how := "Collatz bounds"
	if r.Pairs[0].IsCertified() {
		how = "rigorous Collatz bounds"
	}
	verdict := Good
	if r.Pairs[0].Unconverged() {
		verdict = Neutral
	}
	return Statement{"Bounds", verdict, fmt.Sprintf("%v <= lambda <= %v (%s)", b[0], b[1], how)}
}

// searched reports whether curves were followed, and not one iteration run.
func (r *Result) searched() bool { return r.Options.Search != "" }

func (r *Result) degreeCheck() Statement {
	const topic = "Degree"
	singular := r.Tally().Singular
	switch {
	case !r.searched(), r.Options.Selective():
		return Statement{}
	case r.Degree == nil:
		return Statement{topic, Neutral, "not checked: the signs are too costly to compute at this size"}
	case singular > 0:
		return Statement{topic, Neutral, fmt.Sprintf("not checked, with %s (sign 0); the signs sum to %s",
			Plural(singular, "singular pair"), Signed(*r.Degree))}
	case r.ExpectedDegree == nil:
		return Statement{topic, Neutral, fmt.Sprintf("the signs sum to %s; no value is promised without irreducibility", Signed(*r.Degree))}
	case *r.Degree != *r.ExpectedDegree:
		return Statement{topic, Bad, fmt.Sprintf("CHECK FAILED: the signs sum to %s and must sum to %s, so a pair is missing or miscounted; "+
			"try more --starts, another --seed or a smaller --tol", Signed(*r.Degree), Signed(*r.ExpectedDegree))}
	}
	return Statement{topic, Good, fmt.Sprintf("check passed: the signs sum to %s, as the theory requires", Signed(*r.Degree))}
}

func (r *Result) certificates() Statement {
	const topic = "Certified"
	if !r.Options.Certify && !r.Options.Prove || len(r.Pairs) == 0 {
		return Statement{}
	}
	certified := r.Tally().Certified
	text := fmt.Sprintf("%s of %s, in interval arithmetic", Thousands(certified), Plural(r.PairCount(), "pair"))
	if r.Proof != nil && r.Proof.Added > 0 {
		text += fmt.Sprintf("; the proof added %s that the search had missed", Thousands(r.Proof.Added))
	}
	if certified == r.PairCount() {
		return Statement{topic, Good, text}
	}
	for i, p := range r.AllPairs() {
		if !p.IsCertified() {
			if p.Uncertified != "" {
				text += fmt.Sprintf("; not pair %d: %s", i+1, p.Uncertified)
			}
			break
		}
	}
	return Statement{topic, Bad, text}
}

func (r *Result) failures() Statement {
	if r.Stats.Failed == 0 {
		return Statement{}
	}
	text := Plural(r.Stats.Failed, "curve") + " FAILED"
	reasons := make([]string, len(r.Stats.Failures))
	for i, f := range r.Stats.Failures {
		reasons[i] = f.Reason + ": " + Thousands(f.Curves)
	}
	if len(reasons) > 0 {
		text += " (" + strings.Join(reasons, "; ") + ")"
	}
	return Statement{"Failures", Bad, text}
}

func (r *Result) work() Statement {
	s := r.Stats
	text := fmt.Sprintf("%s by method %s", Plural(s.Evaluations, "evaluation"), r.Options.Method)
	if r.searched() {
		text = fmt.Sprintf("%s from %s (search %s)", Plural(s.Curves, "curve"), Plural(s.Starts, "start"), r.Options.Search)
		if r.Faces != nil && r.Faces.Searched > 0 {
			text += ", on " + Plural(r.Faces.Searched, "face")
		}
		if s.Failed == 0 {
			text += ", none failed"
		}
	}
	if r.Proof != nil && r.Proof.Boxes > 0 {
		text += ", " + Plural(r.Proof.Boxes, "box")
	}
	return Statement{"Work", Neutral, text + ", " + Duration(s.Seconds)}
}

// Selective reports whether only the pairs of largest λ are asked for.
func (o *Options) Selective() bool { return o.Top > 0 || o.MinLambda > 0 }
