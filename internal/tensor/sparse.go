package tensor

import "slices"

// A sparseKernel is a list of terms, grouped by row.
type sparseKernel struct {
	Terms
	rowStart []int32
}

func compileSparse(e *Entries, factor float64) *sparseKernel {
	list, values := e.positive(factor)
	for index := range slices.Chunk(list.index, e.Order) {
		sortShort(index[1:])
	}
	list, values = list.merged(values)
	k := &sparseKernel{
		Terms:    Terms{Dim: e.Dim, Degree: e.Order - 1, Row: make([]int32, len(values)), Value: values},
		rowStart: make([]int32, e.Dim+1),
	}
	k.Factors = list.index[:0] // dropping the rows only moves indices down
	for term := range values {
		index := list.at(int32(term))
		k.Row[term] = index[0]
		k.rowStart[index[0]]++
		k.Factors = append(k.Factors, index[1:]...)
	}
	countsToStarts(k.rowStart)
	return k
}

func countPositive(values []float64) int {
	count := 0
	for _, v := range values {
		if v > 0 {
			count++
		}
	}
	return count
}

func (k *sparseKernel) row(i int) (factors []int32, values []float64) {
	begin, end := int(k.rowStart[i]), int(k.rowStart[i+1])
	return k.Factors[begin*k.Degree : end*k.Degree], k.Value[begin:end]
}

func (k *sparseKernel) bytes() int64 {
	return int64(len(k.Value))*int64(4*k.Degree+16) + 4*int64(k.Dim)
}
func (k *sparseKernel) work() int64 { return int64(len(k.Value)) * int64(k.Degree+1) }

func (k *sparseKernel) terms(limit int) *Terms {
	if len(k.Value) > limit {
		return nil
	}
	return &k.Terms
}

func (k *sparseKernel) pattern(limit int) *pattern {
	return buildPattern(k.Dim, limit, func(i int, add func([]int32)) {
		factors, _ := k.row(i)
		add(factors)
	})
}

func (k *sparseKernel) newForm(t *threads) form { return newRowForm(k, k.Degree, k.work(), t) }

func (k *sparseKernel) prepare([]float64) {}

func (k *sparseKernel) applyRows(begin, end int, x, f []float64) {
	for i := begin; i < end; i++ {
		f[i] = k.rowValue(i, x)
	}
}

func (k *sparseKernel) rowValue(i int, x []float64) (total float64) {
	factors, values := k.row(i)
	switch k.Degree {
	case 1:
		for t, v := range values {
			total += v * x[factors[t]]
		}
	case 2:
		for t, v := range values {
			j := (*[2]int32)(factors[2*t:])
			total += v * x[j[0]] * x[j[1]]
		}
	case 3:
		for t, v := range values {
			j := (*[3]int32)(factors[3*t:])
			total += v * x[j[0]] * (x[j[1]] * x[j[2]])
		}
	default:
		for t, v := range values {
			for _, j := range factors[t*k.Degree:][:k.Degree] {
				v *= x[j]
			}
			total += v
		}
	}
	return total
}

func (k *sparseKernel) addRowGradient(i int, x, gradient, before []float64) (total float64) {
	factors, values := k.row(i)
	switch k.Degree {
	case 1:
		for t, v := range values {
			gradient[factors[t]] += v
			total += v * x[factors[t]]
		}
	case 2:
		for t, v := range values {
			j := (*[2]int32)(factors[2*t:])
			va, b := v*x[j[0]], x[j[1]]
			gradient[j[0]] += v * b
			gradient[j[1]] += va
			total += va * b
		}
	case 3:
		for t, v := range values {
			j := (*[3]int32)(factors[3*t:])
			va, b, c := v*x[j[0]], x[j[1]], x[j[2]]
			gradient[j[0]] += v * (b * c)
			gradient[j[1]] += va * c
			gradient[j[2]] += va * b
			total += va * (b * c)
		}
	default:
		for t, v := range values {
			total += addTermGradient(v, factors[t*k.Degree:][:k.Degree], x, before, gradient)
		}
	}
	return total
}

// addTermGradient adds the gradient of v·Πx[factors] and returns its value. It
// never divides, as entries of x may be zero.
func addTermGradient(v float64, factors []int32, x, before, gradient []float64) float64 {
	before = before[:len(factors)]
	for p, j := range factors {
		before[p] = v
		v *= x[j]
	}
	after := 1.0
	for p := len(factors) - 1; p >= 0; p-- {
		j := factors[p]
		gradient[j] += before[p] * after
		after *= x[j]
	}
	return v
}
