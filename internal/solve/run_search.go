package solve

import "eigentrace/internal/search"

// newSearch returns the search on the whole tensor, which may grow large.
func (r *run) newSearch(config search.Config) *search.Search { return search.New(config) }

// outcome reports on a search of newSearch.
func (r *run) outcome(plan *search.Search, keepOdd bool) (search.Outcome, error) {
	return plan.Outcome(keepOdd), nil
}
