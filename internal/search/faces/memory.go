package faces

// A budget is the memory that the pairs and the rounds may take. Its zero value has no limit.
type budget struct {
	bytes, perPair, perAttempt int64
}

// LimitMemory makes the exploration take its rounds in parts that fit in so many bytes, and
// end when none does. The caller will need laterPerPair for each pair of the outcome, beside the outcome
// itself. It comes before Replay. Rounds stay as they are, so a later run can go on with more.
func (p *Plan) LimitMemory(bytes, laterPerPair int64) {
	const (
		// Beside its vector, a pair has its place in the index and in the lists, and two sums that
		// wait. Its support and their groups take about as much as the vector.
		pairInExplorer, pairInOutcome = 380, 56
		// An attempt and its endpoint have a vector each.
		attempt = 240
	)
	vector := 8 * int64(p.config.dim())
	p.budget = budget{max(1, bytes), max(pairInExplorer+2*vector, pairInOutcome+vector+laterPerPair), attempt + 2*vector}
}

// part returns how many of the attempts left in a round fit beside so many pairs, if each
// finds a new one. It is 0 if too few do.
func (b budget) part(left, round, pairs int) int {
	if b.bytes == 0 {
		return left
	}
	// The attempts themselves are there for the whole round, and their endpoints only for a part.
	free := b.bytes - min(b.bytes, int64(round)*b.perAttempt)/2 - int64(pairs)*b.perPair
	fitting := int(min(int64(left), free/(b.perPair+b.perAttempt/2)))
	switch {
	case fitting >= min(left, shortestRound):
		return fitting
	case pairs < shortestRound:
		return min(left, shortestRound)
	}
	return 0
}
