// Package eigentrace finds the nonnegative eigenpairs of a nonnegative tensor.
//
// For a tensor A of order m, write f(x) = A·x^(m-1). There are three questions:
//
//   - [Z] lists the pairs with f(x) = λx and ‖x‖₂ = 1.
//   - [H] finds the largest pair with f(x) = λx^[m-1], which is a hypergraph's
//     centrality.
//   - [PageRank] lists the stationary vectors of a higher-order Markov chain with
//     teleporting.
//
// Make a [Tensor] with [Dense], [Entries], [Edges] or [ReadFile], and pass it with
// [Options], whose zero value is the command line's default. [Verify] checks a
// [Result] again from its tensor.
//
// The package prints nothing, and its functions may be called from several
// goroutines at once. A call leaves no goroutine behind, and no file but the run
// folder that it was asked for. When its context ends, it returns the valid partial
// result together with the context's error.
//
// Bad options give an [*OptionError], a bad tensor or file an [*InputError], and a
// method that finds no pair a [*ConvergenceError].
package eigentrace
