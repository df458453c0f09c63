package result

import (
	"iter"
	"slices"
)

// StoredPairs lists the pairs of a large result without holding them in memory.
// It is safe for concurrent use. After a fault in reading, pairs may be wrong or
// missing, so whoever passes them on must check Err.
type StoredPairs interface {
	Len() int
	// Read fills into with the pairs from rank first on, and reuses their vectors.
	Read(first int, into []Pair)
	// Scan visits every pair in the order that is quickest to read.
	Scan(visit func(*Pair))
	Tally() Tally
	Err() error
	Close() error
}

// blockNumbers sizes the blocks in which AllPairs reads.
const blockNumbers = 16 << 10

// PairCount counts the pairs, wherever they are kept.
func (r *Result) PairCount() int {
	if r.Stored == nil {
		return len(r.Pairs)
	}
	return r.Stored.Len()
}

// A PairReader reads a result's pairs by rank, on one goroutine.
type PairReader struct {
	Result *Result
	buffer []Pair
}

// Read returns the pairs of the ranks first to end-1, valid until the next call.
func (p *PairReader) Read(first, end int) []Pair {
	if p.Result.Stored == nil {
		return p.Result.Pairs[first:end]
	}
	if missing := end - first - len(p.buffer); missing > 0 {
		p.buffer = append(p.buffer, make([]Pair, missing)...)
	}
	p.Result.Stored.Read(first, p.buffer[:end-first])
	return p.buffer[:end-first]
}

// AllPairs yields each pair with its rank. A pair is valid only until the next.
// The list ends early if it cannot be read, which Err then reports.
func (r *Result) AllPairs() iter.Seq2[int, *Pair] {
	return func(yield func(int, *Pair) bool) {
		reader, size := PairReader{Result: r}, max(1, blockNumbers/max(1, r.Dim))
		for first := 0; first < r.PairCount(); first += size {
			block := reader.Read(first, min(first+size, r.PairCount()))
			for i := range block {
				if r.Err() != nil || !yield(first+i, &block[i]) {
					return
				}
			}
		}
	}
}

// ScanPairs is quicker than AllPairs, and keeps to no order.
func (r *Result) ScanPairs(visit func(*Pair)) {
	if r.Stored != nil {
		r.Stored.Scan(visit)
		return
	}
	for i := range r.Pairs {
		visit(&r.Pairs[i])
	}
}

// A Tally counts pairs of each kind.
type Tally struct {
	Positive, Singular, Unsigned, Certified int
	// Degree sums the signs that are known.
	Degree int
}

// Add counts one more pair.
func (t *Tally) Add(p *Pair) {
	if !slices.Contains(p.X, 0) {
		t.Positive++
	}
	if p.IsCertified() {
		t.Certified++
	}
	switch {
	case p.Sign == nil:
		t.Unsigned++
	case p.IsSingular():
		t.Singular++
	default:
		t.Degree += int(*p.Sign)
	}
}

// Tally counts the pairs, and reads none that is stored.
func (r *Result) Tally() (t Tally) {
	if r.Stored != nil {
		return r.Stored.Tally()
	}
	r.ScanPairs(t.Add)
	return t
}

// Err returns the first fault in reading stored pairs.
func (r *Result) Err() error {
	if r.Stored == nil {
		return nil
	}
	return r.Stored.Err()
}

// Close frees the space of stored pairs, which cannot be read afterwards.
func (r *Result) Close() error {
	if r.Stored == nil {
		return nil
	}
	return r.Stored.Close()
}
