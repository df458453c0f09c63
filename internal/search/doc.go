/*
Package search decides which curves to trace, and gathers their endpoints into a set of
eigenpairs. It is a pure state machine: results go in, and tasks and journal records come
out. It has no network, disk or clock, so tests can lose, repeat and shuffle its results.

# The pairing

A start is a positive vector. Its primary curve runs from the start itself to an eigenpair.
From every other regular eigenpair a secondary curve of the same start runs to a partner of
the opposite sign. So each start pairs off all pairs but one, and two partners are a couple.

The search keeps a table, the pairing, with a row for each known pair and a column for each
paired start. An entry is the partner, or says that the curve is open, in flight, or leads
nowhere. Tracing a curve fills two entries. If it ends at a new pair it also adds a row, all
open but for one entry, and that is how the set grows. The search is done when there is no gap.

An odd search pairs only the first start, and uses the others for their primary curves. A
full search pairs them all. Either way the pairs that have a partner under the first start are
odd in number, with signs that sum to the degree. To stop early, the search traces only that
column, and reports only those pairs.

A couple needs one curve, from either end. The pairs of one sign are a side, and the search
hands out one side's open curves until none is left before it turns to the other, so that
workers seldom trace a couple from both ends at once.

# Jumps

A tracer can jump from its curve to a neighbour. The pairing shows it: the endpoint has the
wrong sign, or already has another partner. The curve is then traced again at a higher retry
level, which takes shorter steps. Of two curves that claim one endpoint, the one of the higher
level stands. A curve that fails at the top level is counted as failed.

# Using a search

	s := search.New(config)
	for _, record := range journal {
		s.Replay(record)
	}
	for !s.Done() {
		task, _ := s.Next(units)
		s.Accept(task.ID, trace(task.Body))
		journal = append(journal, bytes.Clone(s.TakeRecord()))
	}
	found := s.Outcome(true)

Any number of tasks may be out, and their results may come in any order, or twice. Records hold
what was learnt and never what was in flight, so a resumed search just finds those entries open.
No worker is trusted with a pair: each new one must pass Config.Check.

# Large searches

Many curves of a task end at one pair, which its result lists once, as an end. Most ends are
pairs that the search has. So a worker first sends a sketch of each, 16 bytes that package dedup
can look up, and then the vectors of those that matched nothing. A task's curves are entered
together, once all its ends are known. A start that serves only for its primary curve is sent
as its number, and the worker draws it.

Draft, Examine and Settle split up Next and Accept. Encoding, decoding, look-ups and residuals
only read the search, and plain couples fill entries of their own, so the caller may run all
those on many cores. The choice of curves and the admission of new pairs stay on one.

With Config.Store the vectors are not in memory, and only a new task's starting pairs are read
back. Config.Capacity makes the search stop, with an odd set, before it has too many pairs.
*/
package search
