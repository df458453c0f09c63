package main

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"eigentrace/cmd/internal/clusterflags"
	"eigentrace/internal/cluster"
	"eigentrace/internal/input"
	"eigentrace/internal/result"
	"eigentrace/internal/solve"
)

// Defaults that users' scripts rely on.
const (
	defaultAlpha = 0.85
	defaultTol   = 1e-7
	// fullSearchDim is the largest dimension at which auto means full.
	fullSearchDim = 16
	oddStarts     = 64
	fullStarts    = 2
)

// smallestTol keeps rounding from making one pair into many, which a search would
// follow without end.
const smallestTol = 1e-12

// maxFullStarts bounds the memory of a full search, which keeps every start.
const maxFullStarts = 2_000_000

// methods lists a problem's methods, the default first.
func methods(problem result.Problem) []string {
	switch problem {
	case result.H:
		return []string{result.MethodAuto, result.MethodContinuation, result.MethodNQZ, result.MethodNNI}
	case result.PageRank:
		return []string{result.MethodContinuation, result.MethodFixedPoint, result.MethodNewton}
	default:
		return []string{result.MethodContinuation, result.MethodSSHOPM}
	}
}

// solveFlags holds the command line of z, h or pagerank.
type solveFlags struct {
	problem result.Problem
	set     *pflag.FlagSet
	options result.Options
	// start and teleport are paths.
	start, teleport string
	output          output
	cluster         cluster.Config
	runDir          string
	cpuProfile      string
}

func addSolveFlags(cmd *cobra.Command, problem result.Problem) *solveFlags {
	f := &solveFlags{problem: problem, set: cmd.Flags()}
	addFlagGroups(cmd,
		flagGroup{"The problem", f.addProblemFlags},
		flagGroup{"The search", f.addSearchFlags},
		flagGroup{"Output", f.output.addFlags},
		flagGroup{"Input", func(cmd *cobra.Command) { addInputFlags(cmd, &f.options) }},
		flagGroup{"Where it runs", f.addRunFlags},
	)
	return f
}

func (f *solveFlags) addProblemFlags(cmd *cobra.Command) {
	o := &f.options
	if f.problem == result.PageRank {
		o.Alpha = new(defaultAlpha)
		addNumber(cmd, o.Alpha, "alpha", 1, "the probability `A` of following the chain, and not teleporting")
		f.set.StringVar(&f.teleport, "teleport", "", "a `FILE` with the teleport vector (default uniform)")
		addCount(cmd, &o.NextMode, "next-mode", 1, "index number `K` names the next state (default 1)")
	} else {
		addNumber(cmd, &o.Perturb, "perturb", math.Inf(1), "add `E` to every entry, which makes the tensor irreducible")
	}
	o.Method = methods(f.problem)[0]
	addChoice(cmd, &o.Method, "method", "the method's `NAME`", methods(f.problem)...)
	if f.problem == result.Z {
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
	if f.problem != result.H {
		f.addManyPairsFlags(cmd)
	}
	o := &f.options
	f.set.StringVar(&f.start, "start", "", "a `FILE` with the first start vector, the paper's x1")
	addSeed(cmd, &o.Seed)
	addCount(cmd, &o.MaxPairs, "max-pairs", 1, "stop early, at `N` pairs")
	addDuration(cmd, &o.TimeLimit, "time-limit", "stop early, after a `TIME` such as 90s or 12h")
	f.set.BoolVar(&o.Trace, "trace", false, "keep the points of the primary curves")
	f.set.BoolVar(&o.Certify, "certify", false, "prove each pair in interval arithmetic")
}

// addManyPairsFlags adds what only a problem with more than one answer needs.
func (f *solveFlags) addManyPairsFlags(cmd *cobra.Command) {
	const largestTol = 1
	o := &f.options
	o.Search, o.Spread, o.Tol = result.SearchAuto, result.SpreadMixed, defaultTol
	addChoice(cmd, &o.Search, "search", "the `MODE` (auto is full up to dimension 16, else odd)",
		result.SearchAuto, result.SearchOne, result.SearchOdd, result.SearchFull)
	addCount(cmd, &o.Starts, "starts", 0, "use `K` random starts (default 64 for odd; for full, 2 beside one for each axis)")
	addChoice(cmd, &o.Spread, "spread", "the `KIND` of random starts", result.SpreadMixed, result.SpreadUniform)
	addNumber(cmd, &o.Tol, "tol", largestTol, "regular eigenvectors within `T` of each other are one")
	f.set.BoolVar(&o.Prove, "prove", false, "certify each pair, and prove that there is no other")
}

func (f *solveFlags) addRunFlags(cmd *cobra.Command) {
	f.set.StringVar(&f.runDir, "run-dir", "", "journal the run in `DIR`; the same command again resumes it")
	f.cluster.Workers = runtime.GOMAXPROCS(0)
	addCount(cmd, &f.cluster.Workers, "workers", 0, "use `N` threads in this process; 0 leaves all to remote workers (default one a core)")
	f.set.StringVar(&f.cluster.Listen, "listen", "", "let workers reach the embedded NATS server at `HOST:PORT`")
	f.set.StringVar(&f.cluster.URL, "nats", "", "use the NATS server at `URL`")
	clusterflags.Add(f.set, &f.cluster.Access, &f.cluster.Metrics)
	f.set.StringVar(&f.cpuProfile, "cpuprofile", "", "write a Go CPU profile to `FILE`")
	f.set.Lookup("cpuprofile").Hidden = true
}

// check refuses flags that are wrong together, before anything large is read.
func (f *solveFlags) check(path string) error {
	if err := cmp.Or(f.checkNotEmpty(), f.checkMethod(), f.checkSearch()); err != nil {
		return err
	}
	if err := f.cluster.Validate(); err != nil {
		return usagef("%v", err)
	}
	if access := f.cluster.Access; cmp.Or(access.Creds, access.CA, access.Cert, access.Key) != "" && f.cluster.Listen+f.cluster.URL == "" {
		return usagef("--creds and the --tls flags are for --listen or --nats; with neither, no port opens")
	}
	inputs := f.inputs(path)
	if i := slices.Index(inputs, "-"); i >= 0 && slices.Contains(inputs[i+1:], "-") {
		return usagef("only one of FILE, --start and --teleport can be - for standard input")
	}
	return f.output.check(inputs, f.runDir)
}

func (f *solveFlags) inputs(path string) []string { return []string{path, f.start, f.teleport} }

// checkNotEmpty catches a script's unset variable, as in --run-dir "$DIR".
func (f *solveFlags) checkNotEmpty() error {
	for _, name := range []string{"start", "teleport", "run-dir", "listen", "nats"} {
		if f.set.Changed(name) && f.set.Lookup(name).Value.String() == "" {
			return usagef("--%s is empty: give it a value, or leave it out", name)
		}
	}
	return nil
}

// searches reports whether the method follows curves from many starts.
func (f *solveFlags) searches() bool {
	return f.problem != result.H && f.options.Method == result.MethodContinuation
}

func (f *solveFlags) checkMethod() error {
	o := &f.options
	switch {
	case f.set.Changed("shift") && o.Method != result.MethodSSHOPM:
		return usagef("--shift is for --method sshopm")
	case o.Method == result.MethodContinuation || o.Method == result.MethodAuto:
		return nil
	case o.Trace:
		return usagef("--trace keeps a curve, and --method %s follows none: use --method continuation", o.Method)
	case o.Search == result.SearchOdd || o.Search == result.SearchFull || o.Starts > 1 || f.set.Changed("spread"):
		return usagef("--method %s iterates from one start: --search, --starts and --spread are for --method continuation", o.Method)
	}
	return nil
}

func (f *solveFlags) checkSearch() error {
	o := &f.options
	switch {
	case f.problem != result.H && o.Tol == 0:
		return usagef("--tol must be positive, as two copies of a pair differ by rounding")
	case o.Search == result.SearchOne && o.Starts > 1:
		return usagef("--search one has a single start: use --search odd with --starts %d", o.Starts)
	case f.set.Changed("starts") && o.Starts == 0 && (o.Search != result.SearchFull || f.start != ""):
		return usagef("--starts must be at least 1, except with --search full and no --start")
	}
	return nil
}

// load reads the inputs, and settles the options.
func (f *solveFlags) load(cmd *cobra.Command, path string) (*solve.Job, error) {
	if err := f.readVectors(); err != nil {
		return nil, err
	}
	job, err := loadJob(cmd, f.problem, path, f.options)
	if err != nil {
		return nil, err
	}
	if f.problem != result.H && job.Options.Tol < smallestTol {
		job.Options.Tol = smallestTol
		notice := fmt.Sprintf("--tol was raised to %g, as two copies of a pair differ by rounding", smallestTol)
		job.Notices = append(job.Notices, notice)
		notify(cmd, notice)
	}
	return job, f.fillDefaults(&job.Options, job.Definition.Dim())
}

func (f *solveFlags) readVectors() (err error) {
	o := &f.options
	if f.teleport != "" {
		if o.Teleport, err = input.ReadVector(f.teleport); err != nil {
			return err
		}
	}
	if f.start != "" {
		if o.Start, err = input.ReadVector(f.start); err != nil {
			return err
		}
	}
	if zero := slices.Index(o.Start, 0); zero >= 0 && (f.problem == result.H || f.searches()) {
		return usagef("%s: entry %d is zero, and --start must be positive: use a small number such as 0.001", f.start, zero+1)
	}
	return nil
}

// fillDefaults settles the options that depend on the method or the dimension.
func (f *solveFlags) fillDefaults(o *result.Options, dim int) error {
	o.Certify = o.Certify || o.Prove
	if !f.searches() {
		o.Search, o.Spread, o.Starts = "", "", 1
		return nil
	}
	if o.Search == result.SearchAuto {
		if o.Search = result.SearchOdd; dim <= fullSearchDim {
			o.Search = result.SearchFull
		}
	}
	if !f.set.Changed("starts") {
		o.Starts = map[string]int{result.SearchOne: 1, result.SearchOdd: oddStarts, result.SearchFull: fullStarts}[o.Search]
	}
	if o.Search == result.SearchFull && o.Starts+dim > maxFullStarts {
		return usagef("a full search would have %s, one for each axis included, and its limit is %s: use --search odd",
			result.Plural(o.Starts+dim, "start"), result.Thousands(maxFullStarts))
	}
	return nil
}
