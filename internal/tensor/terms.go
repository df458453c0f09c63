package tensor

// Terms is a polynomial map written out. Term k adds Value[k] times the product
// of x over Factors[k·Degree:(k+1)·Degree] to row Row[k]. Factors ascend within
// a term, terms are sorted by row, and no two have the same row and factors.
type Terms struct {
	Dim, Degree int
	Row         []int32
	Factors     []int32
	Value       []float64
}
