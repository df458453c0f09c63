package edge

// bernoulli holds the coefficients of B(t) = t/(1 - e^-t) that are not zero:
// number i belongs to the power degreeOf(i).
var bernoulli = func() (b [maxTerms]float64) {
	b[0], b[1], b[2] = 1, 1.0/2, 1.0/12
	even := b[1:]
	// The terms of this recurrence have one sign, so it loses no digits.
	for n := 2; n < len(even); n++ {
		for j := 1; j < n; j++ {
			even[n] -= even[j] * even[n-j]
		}
		even[n] /= float64(2*n + 1)
	}
	return b
}()

func degreeOf(i int) int { return max(i, 2*i-2) }

// termsUpTo counts the entries of bernoulli up to a degree, which is at least -1.
func termsUpTo(degree int) int { return min(degree+1, degree/2+2) }

// maxTerms is termsUpTo(maxSeriesDegree).
const maxTerms = maxSeriesDegree/2 + 2
