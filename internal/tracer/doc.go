/*
Package tracer finds eigenvectors of a nonnegative tensor by following curves. It does
no I/O, and it does not decide which curves to follow: package search does.

# The curves

Let f(x) = A·x^(m-1), and let g = f/Σf, which maps the simplex to itself. A
Z-eigenvector or a PageRank vector, scaled to sum 1, is a fixed point of g. For a
positive start c on the simplex, the solutions of

	x = τ·g(x) + (1-τ)·c,   0 ≤ τ ≤ 1

form smooth curves, which stay positive while τ < 1. The primary curve leaves x = c at
τ = 0 and reaches an eigenvector at τ = 1. A secondary curve leaves one eigenvector at
τ = 1 and comes back to τ = 1 at another. These are the curves of Kuo, Lin and Liu's
homotopy, without its λ and its scale; record.go translates back to their t.

# Using the package

Make one [Homotopy] for a tensor, and from it one [Follower] for each goroutine:

	follower := tracer.NewHomotopy(t).NewFollower()
	follower.Follow(ctx, curves, func(i int, end *tracer.Endpoint) { … })

A curve that fails is no error: its [Endpoint] has a [Status] that says why. An endpoint
depends only on the tensor, the [Curve] and the processor's kernel, and never on the
curves traced before it or beside it. So a task can be repeated, or split, anywhere.

[New] gives the [Tracer] that a Follower is built on. Its Land method turns any
approximate eigenvector into an endpoint. An [HCurve] never turns, and so has a much
simpler tracker of its own.

# The life of a curve

A Tracer alternates between two parts, which share nothing but the linear solver.

The path tracker (tracker.go) moves along the curve. A curve can turn back in τ, so the
tracker steps by arclength. It predicts along a parabola, and corrects by Newton's
method in the plane normal to the tangent. Its coordinates are log x (chart.go), so no
step leaves the orthant and an entry of 1e-40 is followed as closely as one of 0.5. Even
a straight line bends in them, and the predictor allows for that exactly (line.go).

The danger is a jump to a neighbouring curve. The step control (stepcontrol.go) refuses
a step whose first correction is long, whose corrections shrink slowly, or whose tangent
turns far. It also refuses one that changes the orientation: the sign of the determinant
of the Newton matrix, which is the same all along a curve. A jump that passes all four
tests shows later in the search's pairing, which asks for the curve again at a higher
retry level. Each level halves every limit.

The endgame (endgame.go) is shown an approach before each step: the tracker's point,
tangent and tolerances. Once τ = 1 is near, it tries to land. In log x it never could,
where an entry tends to 0, so it works in x itself, with three kinds of Newton step:

  - Additive steps reach a regular pair, also one on the boundary. The landing counts only
    if the curve that leaves this pair leads back to the tracker's point.
  - Multiplicative steps then give each tiny entry its full relative accuracy.
  - Least-squares steps reach a singular pair, where the others diverge.

Last, the endgame classifies the pair, as regular with a sign, multiple, or part of a
continuum, and has the tensor check the residual. Nothing is returned unchecked.

# Linear algebra

A system (system.go) holds g and its derivative at one point, and is used in the order
evaluate, factor, solve. linalg.Chooser picks dense factors, sparse factors or GMRES.
GMRES tells no determinant, so on a large tensor the orientation goes unchecked and the
pair is [Unsigned].

# Many curves at once

A [Batch] (batch.go) runs the plain curves of a small tensor in SIMD lanes, with the same
step control, and hands every doubtful curve to a Tracer. On a large sparse tensor the
time goes into products with the Jacobian. There a group (group.go) runs several whole
Tracers in step, so that one pass over the entries serves them all.

# Constants

Each constant says where its value comes from. "Empirical" means that no theory gives it:
it works on the tensors of the tests and of the benchmark, and a nearby value may work as
well. No constant here decides whether a vector is accepted as an eigenvector. That is
tensor.ResidualTolerance alone.
*/
package tracer
