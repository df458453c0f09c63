package eigentrace

import (
	"cmp"
	"slices"
	"strings"

	"eigentrace/internal/result"
)

// Check reports the first option that is wrong for a problem, as an [*OptionError].
// [Z], [H] and [PageRank] call it too: call it yourself only to learn of a mistake
// before you read a large tensor.
func (o Options) Check(problem Problem) error {
	p := result.Problem(problem)
	if !p.Known() {
		return optionErrorf("%q is not a problem: use ProblemZ, ProblemH or ProblemPageRank", problem)
	}
	return cmp.Or(o.checkApplies(p), o.checkChoices(p), o.checkRanges(), o.checkVectors(p), o.checkMethod(p), o.checkSearch(), o.checkCluster())
}

// A rule is a condition on one option.
type rule struct {
	flag   string
	broken bool
	// demand completes the sentence that the option's name begins.
	demand string
}

func firstBroken(rules ...rule) error {
	for _, r := range rules {
		if r.broken {
			return optionErrorf("--%s %s", r.flag, r.demand)
		}
	}
	return nil
}

func (o Options) checkApplies(p result.Problem) error {
	demand := "does not apply to " + p.Noun() + "s"
	return firstBroken(
		rule{"perturb", o.Perturb != 0 && p.Stochastic(), demand},
		rule{"alpha", o.Alpha != nil && !p.Stochastic(), demand},
		rule{"teleport", o.Teleport != nil && !p.Stochastic(), demand},
		rule{"next-mode", o.NextMode != 0 && !p.Stochastic(), demand},
		rule{"search", o.Search != "" && p.OnePair(), demand},
		rule{"starts", o.Starts != 0 && p.OnePair(), demand},
		rule{"spread", o.Spread != "" && p.OnePair(), demand},
		rule{"tol", o.Tol != 0 && p.OnePair(), demand},
		rule{"prove", o.Prove && p.OnePair(), demand},
		rule{"salvage", o.Salvage != "" && p.OnePair(), demand},
		rule{"top", o.Top != 0 && !p.HasSpectrum(), demand},
		rule{"min-lambda", o.MinLambda != 0 && !p.HasSpectrum(), demand},
	)
}

func (o Options) checkChoices(p result.Problem) error {
	return firstBroken(
		oneOf("method", o.Method, p.Methods()),
		oneOf("search", o.Search, result.Searches()),
		oneOf("spread", o.Spread, result.Spreads()),
		oneOf("tensor", o.Tensor, result.HypergraphTensors()),
	)
}

func oneOf[Word ~string](flag string, word Word, choices []string) rule {
	return rule{flag, word != "" && !slices.Contains(choices, string(word)), "must be one of " + strings.Join(choices, ", ")}
}

func (o Options) checkRanges() error {
	const nonnegative, finite = "must not be negative", "must be finite and not negative"
	return firstBroken(
		rule{"perturb", !isNonnegative(o.Perturb), finite},
		rule{"alpha", o.Alpha != nil && !(*o.Alpha >= 0 && *o.Alpha <= 1), "must be from 0 to 1"},
		rule{"next-mode", o.NextMode < 0, nonnegative},
		rule{"shift", o.Shift != nil && !isNonnegative(*o.Shift), finite},
		rule{"starts", o.Starts < None, nonnegative},
		rule{"tol", !(o.Tol >= 0 && o.Tol < 1), "must be positive and less than 1"},
		rule{"top", o.Top < 0, nonnegative},
		rule{"min-lambda", !isNonnegative(o.MinLambda), finite},
		rule{"max-pairs", o.MaxPairs < 0, nonnegative},
		rule{"time-limit", o.TimeLimit < 0, nonnegative},
		rule{"max-memory", o.MaxMemory < 0, nonnegative},
	)
}

func (o Options) checkVectors(p result.Problem) error {
	const demand = "must have finite entries that are not negative, and not all zero"
	isBad := func(x []float64) bool {
		return x != nil && (len(x) == 0 || slices.Max(x) == 0 || slices.ContainsFunc(x, func(v float64) bool { return !isNonnegative(v) }))
	}
	if err := firstBroken(rule{"start", isBad(o.Start), demand}, rule{"teleport", isBad(o.Teleport), demand}); err != nil {
		return err
	}
	if zero := slices.Index(o.Start, 0); zero >= 0 && (p.OnePair() || o.searches(p)) {
		return optionErrorf("entry %d is zero, and --start must be positive: use a small number such as 0.001", zero+1)
	}
	return nil
}

func (o Options) checkMethod(p result.Problem) error {
	switch method := o.method(p); {
	case o.Shift != nil && method != MethodSSHOPM:
		return optionErrorf("--shift is for --method sshopm")
	case method == MethodContinuation || method == MethodAuto:
		return nil
	case o.Trace:
		return optionErrorf("--trace keeps a curve, and --method %s follows none: use --method continuation", method)
	case o.Search == SearchOdd || o.Search == SearchFull || o.Starts > 1 || o.Spread != "":
		return optionErrorf("--method %s iterates from one start: --search, --starts and --spread are for --method continuation", method)
	case o.Top != 0 || o.MinLambda != 0:
		return optionErrorf("--method %s finds one pair: --top and --min-lambda are for --method continuation", method)
	}
	return nil
}

func (o Options) checkSearch() error {
	switch {
	case o.Search == SearchOne && o.Starts > 1:
		return optionErrorf("--search one has a single start: use --search odd with --starts %d", o.Starts)
	case o.Starts == None && (o.Search != SearchFull || o.Start != nil):
		return optionErrorf("--starts must be at least 1, except with --search full and no --start")
	}
	return nil
}

func (o Options) checkCluster() error {
	if err := o.clusterConfig().Validate(); err != nil {
		return optionErrorf("%v", err)
	}
	if c := o.Cluster; c.Listen+c.URL == "" && (cmp.Or(c.Creds, c.TLSCA, c.TLSCert, c.TLSKey, c.JSDomain) != "" || c.TLSFirst) {
		return optionErrorf("--creds, --js-domain and the TLS settings are for --listen or --nats; with neither, no port opens")
	}
	return nil
}
