package solve

// A ConvergenceError says that a sound job ended with no pair.
type ConvergenceError struct{ Message string }

func (e *ConvergenceError) Error() string { return e.Message }
