package linalg

import (
	"math"
	"sync"
)

// A Method is a way to solve a linear system.
type Method uint8

// The methods. Only the two that factor tell the sign of the determinant.
const (
	// Krylov is GMRES, which needs only products with the matrix.
	Krylov Method = iota
	Sparse
	Dense
)

// Budgets for GMRES, in products. Both are empirical. The Newton systems of public
// hypergraphs take a few dozen products at most; long paths take thousands.
const (
	// QuickProducts is how long GMRES may run before factors are preferred.
	QuickProducts = 80
	// PatientProducts is how long it may run where factors are costly.
	PatientProducts = 2000
)

// Limits on factors. They bound time and memory, so their exact values matter little.
const (
	// Up to tinyDense unknowns sparsity saves nothing, and pivoting is the safer.
	tinyDense = 32
	// smallDenseWork, the flops of about 155 unknowns, is cheap whatever a product costs.
	smallDenseWork = 2.5e6
	// largestRoutineDense unknowns take 5 MB, and largestDense take 100 MB.
	largestRoutineDense = 800
	largestDense        = 3500

	// mostPattern entries take 200 MB with their values.
	mostPattern = 1 << 24
	// A sparse factor may have baseFill entries and cost baseWork multiply-adds, and
	// so much more for each row that a path or a tree of any size fits.
	baseFill, rowFill = 1 << 21, 8
	baseWork, rowWork = 1e8, 100
	// quickRowWork is the multiply-adds a row at which factors are as quick as a short
	// run of GMRES. It is empirical.
	quickRowWork = 300
	// denseAdvantage is how many dense flops take the time of a sparse multiply-add,
	// with its indirect addressing. It is empirical.
	denseAdvantage = 8
	// enlargement multiplies the limits on sparse factors where GMRES has failed. It
	// keeps them within about half a gigabyte.
	enlargement = 8
)

// A Family describes the matrices of one Newton iteration, which share a pattern.
type Family struct {
	Size int
	// ProductWork estimates the flops of one product with a matrix.
	ProductWork int64
	// Pattern returns the compressed rows, unless they have more than limit entries.
	Pattern func(limit int) (rowStart, cols []int32, ok bool)
}

// A Chooser picks the method for a Family. Its answers depend on the Family alone,
// never on what was asked before. It orders the pattern once, when an answer first
// needs that. Goroutines may share it.
type Chooser struct {
	family Family
	// sparse returns nil if sparse factors would exceed their limits.
	sparse   func() *Analysis
	quickest func() Method
}

// NewChooser returns the chooser for f.
func NewChooser(f Family) *Chooser { return newChooser(f, 1) }

// Enlarged returns a chooser that allows much costlier sparse factors, for a caller
// whose GMRES has failed.
func (c *Chooser) Enlarged() *Chooser { return newChooser(c.family, enlargement) }

func newChooser(f Family, allowance int) *Chooser {
	c := &Chooser{family: f}
	limits := Limits{
		Fill: allowance * (baseFill + rowFill*f.Size),
		Work: int64(min(float64(allowance)*(baseWork+rowWork*float64(f.Size)), c.denseWork()/denseAdvantage)),
	}
	c.sparse = sync.OnceValue(func() *Analysis {
		rowStart, cols, ok := f.Pattern(min(mostPattern, 2*limits.Fill+f.Size))
		if !ok {
			return nil
		}
		analysis, _ := Analyse(rowStart, cols, limits)
		return analysis
	})
	c.quickest = sync.OnceValue(c.findQuickest)
	return c
}

// Quickest returns the method to try first.
func (c *Chooser) Quickest() Method { return c.quickest() }

func (c *Chooser) findQuickest() Method {
	switch {
	case c.denseWithin(QuickProducts):
		return Dense
	case c.sparseIsQuick():
		return Sparse
	}
	return Krylov
}

// Direct returns a method that factors, unless even a patient GMRES is cheaper. It is
// for M-matrices, where elimination keeps the digits of tiny entries.
func (c *Chooser) Direct() Method {
	if c.family.Size <= tinyDense {
		return Dense
	}
	return c.AfterSlow(Krylov)
}

// AfterSlow returns the method to turn to once m has not solved within QuickProducts,
// or m itself if there is no better one.
func (c *Chooser) AfterSlow(m Method) Method {
	switch {
	case m == Krylov && c.sparse() != nil:
		return Sparse
	case c.denseWithin(PatientProducts):
		return Dense
	}
	return m
}

// ForSign returns the cheapest method that tells the sign of the determinant, or
// Krylov if that is too costly.
func (c *Chooser) ForSign() Method {
	switch {
	case c.sparse() != nil:
		return Sparse
	case c.DenseIsRoutine():
		return Dense
	}
	return Krylov
}

// DenseIsRoutine reports whether a few dense factorisations may be spent unasked.
func (c *Chooser) DenseIsRoutine() bool { return c.family.Size <= largestRoutineDense }

// DenseIsPossible reports whether dense factors can serve when nothing else solves.
func (c *Chooser) DenseIsPossible() bool { return c.family.Size <= largestDense }

// NewSparseLU returns a solver for one goroutine, once the chooser has said Sparse.
func (c *Chooser) NewSparseLU() *SparseLU { return c.sparse().NewLU() }

func (c *Chooser) sparseIsQuick() bool {
	// A row with k entries in each factor costs k², so a pattern with many need not be ordered.
	n := c.family.Size
	_, _, few := c.family.Pattern(n * int(2*math.Sqrt(quickRowWork)+2))
	return few && c.sparse() != nil && c.sparse().Work <= quickRowWork*int64(n)
}

func (c *Chooser) denseWithin(products float64) bool {
	return c.DenseIsRoutine() && c.denseWork() <= max(smallDenseWork, products*float64(c.family.ProductWork))
}

func (c *Chooser) denseWork() float64 {
	n := float64(c.family.Size)
	return n * n * n * 2 / 3
}
