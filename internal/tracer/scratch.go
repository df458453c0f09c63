package tracer

// A vectorStack lends each function vectors of its own, as local variables that cost
// no allocation. A function that takes any begins with
//
//	defer s.release(s.mark())
type vectorStack struct {
	n       int
	vectors [][]float64
	used    int
}

func (s *vectorStack) mark() int        { return s.used }
func (s *vectorStack) release(mark int) { s.used = mark }

// direction returns n+1 zeros: an entry for each of x, and one for the parameter.
func (s *vectorStack) direction() []float64 {
	if s.used == len(s.vectors) {
		s.vectors = append(s.vectors, make([]float64, s.n+1))
	}
	v := s.vectors[s.used]
	s.used++
	clear(v)
	return v
}

// point returns n zeros.
func (s *vectorStack) point() []float64 { return s.direction()[:s.n] }

func (s *vectorStack) clone(x []float64) []float64 {
	v := s.direction()[:len(x)]
	copy(v, x)
	return v
}
