package main

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"eigentrace"
	"eigentrace/cmd/internal/clusterflags"
	"eigentrace/internal/cluster"
	"eigentrace/internal/input"
	"eigentrace/internal/result"
)

// solveFlags holds the command line of z, h or pagerank.
type solveFlags struct {
	problem result.Problem
	set     *pflag.FlagSet
	options eigentrace.Options
	reading eigentrace.ReadOptions
	access  cluster.Access
	// start and teleport are paths.
	start, teleport string
	timeLimit       string
	output          output
	events          bool
	cpuProfile      string
}

func addSolveFlags(cmd *cobra.Command, problem eigentrace.Problem) *solveFlags {
	f := &solveFlags{problem: result.Problem(problem), set: cmd.Flags()}
	addFlagGroups(cmd,
		flagGroup{"The problem", f.addProblemFlags},
		flagGroup{"The search", f.addSearchFlags},
		flagGroup{"Output", f.addOutputFlags},
		flagGroup{"Input", func(cmd *cobra.Command) {
			addInputFlags(cmd, &f.reading)
			addTensorFlag(cmd, &f.options.Tensor)
		}},
		flagGroup{"Where it runs", f.addRunFlags},
	)
	return f
}

func (f *solveFlags) addProblemFlags(cmd *cobra.Command) {
	o := &f.options
	if f.problem.Stochastic() {
		f.set.Var(&checkedValue{"", "a number from 0 to 1", func(text string) bool {
			alpha, ok := parseFinite(text)
			o.Alpha = &alpha
			return ok && !math.Signbit(alpha) && alpha <= 1
		}}, "alpha", "the probability `A` of following the chain, and not teleporting (default 0.85)")
		f.set.StringVar(&f.teleport, "teleport", "", "a `FILE` with the teleport vector (default uniform)")
		addCount(cmd, &o.NextMode, "next-mode", 1, "index number `K` names the next state (default 1)")
	} else {
		addNumber(cmd, &o.Perturb, "perturb", math.Inf(1), "add `E` to every entry, which makes the tensor irreducible")
	}
	methods := f.problem.Methods()
	addChoice(cmd, &o.Method, "method", "the method's `NAME` (default "+methods[0]+")", methods...)
	if slices.Contains(methods, result.MethodSSHOPM) {
		f.set.Var(&checkedValue{"adaptive", "adaptive, or a finite number that is not negative", func(text string) bool {
			shift, fixed := parseFinite(text)
			if o.Shift = nil; fixed {
				o.Shift = &shift
			}
			return text == "adaptive" || (fixed && shift >= 0)
		}}, "shift", "the shift `S` of sshopm: a number, or adaptive")
	}
}

func (f *solveFlags) addSearchFlags(cmd *cobra.Command) {
	o := &f.options
	if f.problem.HasSpectrum() {
		addCount(cmd, &o.Top, "top", 1, "list only the `K` pairs of largest lambda")
		addNumber(cmd, &o.MinLambda, "min-lambda", math.Inf(1), "list only the pairs whose lambda is at least `L`")
	}
	if !f.problem.OnePair() {
		f.addManyPairsFlags(cmd)
	}
	f.set.StringVar(&f.start, "start", "", "a `FILE` with the first start vector")
	o.Seed = new(uint64)
	addSeed(cmd, o.Seed)
	addCount(cmd, &o.MaxPairs, "max-pairs", 1, "stop early, at `N` pairs")
	f.set.Var(&checkedValue{"", "a positive time with its unit, such as 90s, 10m or 48h", func(text string) bool {
		var err error
		f.timeLimit = text
		o.TimeLimit, err = time.ParseDuration(text)
		return err == nil && o.TimeLimit > 0
	}}, "time-limit", "stop early, after a `TIME` such as 90s or 12h")
	addBytes(cmd, &o.MaxMemory, "max-memory", "stop early, before using more memory than a `SIZE` such as 8GiB (default: what the machine or container allows)")
	f.set.BoolVar(&o.Trace, "trace", false, "keep the points of the primary curves")
	f.set.BoolVar(&o.Certify, "certify", false, "prove each pair in interval arithmetic")
}

// addManyPairsFlags adds what only a problem with more than one answer needs.
func (f *solveFlags) addManyPairsFlags(cmd *cobra.Command) {
	const largestTol = 1
	o := &f.options
	addChoice(cmd, &o.Search, "search", "the `MODE` (the default, auto, is full up to dimension 16, and then tries a short proof)", result.Searches()...)
	addCount(cmd, &o.Starts, "starts", 0, "use `K` random starts (default 64 for odd; for full, 2 beside one for each axis)")
	addChoice(cmd, &o.Spread, "spread", "the `KIND` of random starts (default mixed)", result.Spreads()...)
	addNumber(cmd, &o.Tol, "tol", largestTol, "regular eigenvectors within `T` of each other are one (default 1e-7)")
	f.set.BoolVar(&o.Prove, "prove", false, "certify each pair, and prove that there is no other")
}

func (f *solveFlags) addOutputFlags(cmd *cobra.Command) {
	f.output.addFlags(cmd)
	f.set.BoolVar(&f.events, "events", false, "write notices, progress and errors as lines of JSON, for a program to read")
}

func (f *solveFlags) addRunFlags(cmd *cobra.Command) {
	o := &f.options
	f.set.StringVar(&o.RunDir, "run-dir", "", "journal the run in `DIR`; the same command again resumes it")
	if !f.problem.OnePair() {
		f.set.StringVar(&o.Salvage, "salvage", "", "carry the sound work of the damaged run folder `OLD` into --run-dir, and go on; OLD is not changed")
	}
	addCount(cmd, &o.Workers, "workers", 0, "use `N` threads in this process; 0 leaves all to remote workers (default one a core)")
	f.set.StringVar(&o.Cluster.Listen, "listen", "", "let workers reach the embedded NATS server at `HOST:PORT`")
	f.set.StringVar(&o.Cluster.URL, "nats", "", "use the NATS server at `URL`")
	clusterflags.Add(f.set, &f.access, &o.Cluster.Metrics)
	f.set.StringVar(&f.cpuProfile, "cpuprofile", "", "write a Go CPU profile to `FILE`")
	f.set.Lookup("cpuprofile").Hidden = true
}

// check completes the options, and refuses what is wrong before anything large is read.
func (f *solveFlags) check(path string) error {
	f.completeOptions()
	if err := cmp.Or(f.checkTyped(), f.options.Check(eigentrace.Problem(f.problem))); err != nil {
		return err
	}
	inputs := f.inputs(path)
	if i := slices.Index(inputs, "-"); i >= 0 && slices.Contains(inputs[i+1:], "-") {
		return usagef("only one of FILE, --start and --teleport can be - for standard input")
	}
	return f.output.check(inputs, f.options.RunDir)
}

func (f *solveFlags) completeOptions() {
	o, a := &f.options, f.access
	o.StreamPairs = true
	c := &o.Cluster
	c.Token, c.Creds, c.TLSCA, c.TLSCert, c.TLSKey, c.TLSFirst, c.JSDomain = a.Token, a.Creds, a.CA, a.Cert, a.Key, a.TLSFirst, a.Domain
	for name, count := range map[string]*int{"starts": &o.Starts, "workers": &o.Workers} {
		if f.set.Changed(name) && *count == 0 {
			*count = eigentrace.None
		}
	}
}

func (f *solveFlags) inputs(path string) []string { return []string{path, f.start, f.teleport} }

// checkTyped refuses values that the options would take for "not given", such as a
// script's unset variable in --run-dir "$DIR".
func (f *solveFlags) checkTyped() error {
	for _, name := range []string{"start", "teleport", "run-dir", "salvage", "listen", "nats"} {
		if f.set.Changed(name) && f.set.Lookup(name).Value.String() == "" {
			return usagef("--%s is empty: give it a value, or leave it out", name)
		}
	}
	switch {
	case f.set.Changed("tol") && f.options.Tol == 0:
		return usagef("--tol must be positive, as two copies of a pair differ by rounding")
	case f.set.Changed("shift") && f.options.Method != eigentrace.MethodSSHOPM:
		return usagef("--shift is for --method sshopm")
	}
	return nil
}

// load reads the vectors into the options, and returns the tensor.
func (f *solveFlags) load(cmd *cobra.Command, path string) (_ *eigentrace.Tensor, err error) {
	o := &f.options
	if f.teleport != "" {
		if o.Teleport, err = input.ReadVector(f.teleport); err != nil {
			return nil, err
		}
	}
	if f.start != "" {
		if o.Start, err = input.ReadVector(f.start); err != nil {
			return nil, err
		}
		if err := o.Check(eigentrace.Problem(f.problem)); err != nil {
			return nil, usagef("%s: %s", f.start, describeError(err))
		}
	}
	f.reading.Chain = f.problem.Stochastic()
	return readTensor(cmd, path, f.reading)
}
