// Package blocks has a list that grows without copying. A slice of millions of items
// would need its old and its new memory at once each time that it grew.
package blocks

// blockItems makes a block large enough to be cheap, and small beside a large list.
const blockItems = 1 << 15

// A List holds rows of one width. Its first block grows as a slice does, so that a
// short list is small. An old row can still be read after Add, but must be looked up
// again to be written.
type List[T any] struct {
	blocks      [][]T
	width, rows int
	shift       uint8
}

// New returns an empty list.
func New[T any](width int) List[T] {
	l := List[T]{width: width}
	for max(1, width)<<(l.shift+1) <= blockItems {
		l.shift++
	}
	return l
}

// Len returns the number of rows.
func (l *List[T]) Len() int { return l.rows }

// Clear empties the list, and keeps its memory.
func (l *List[T]) Clear() { l.rows = 0 }

// Add appends a row, and returns it to be filled.
func (l *List[T]) Add() []T {
	block := l.rows >> l.shift
	if block == len(l.blocks) {
		l.blocks = append(l.blocks, make([]T, min(block, 1)*l.width<<l.shift))
	}
	if block == 0 && len(l.blocks[0]) == l.rows*l.width {
		l.blocks[0] = append(l.blocks[0], make([]T, l.width)...)
	}
	l.rows++
	return l.Row(l.rows - 1)
}

// Row returns row i.
func (l *List[T]) Row(i int) []T {
	at := (i & (1<<(l.shift&63) - 1)) * l.width
	return l.blocks[i>>(l.shift&63)][at : at+l.width : at+l.width]
}

// At returns one item of row i.
func (l *List[T]) At(i, column int) *T {
	return &l.blocks[i>>(l.shift&63)][(i&(1<<(l.shift&63)-1))*l.width+column]
}
