package spill

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

const width = 7

// fill appends rows whose numbers count up, and reads some back as it goes.
func fill(t *testing.T, f *File) {
	t.Helper()
	random, row := rand.New(rand.NewPCG(1, 1)), make([]float64, width)
	for count := 1; count <= 4*bufferFloats/width; count++ {
		for i := range row {
			row[i] = float64((count-1)*width + i)
		}
		if f.Append(row); count%1000 > 0 {
			continue
		}
		first := random.IntN(count)
		got := make([]float64, width*(1+random.IntN(count-first)))
		f.Read(first, got)
		for i, v := range got {
			if v != float64(first*width+i) {
				t.Fatalf("of %d rows, number %d reads as %v", count, first*width+i, v)
			}
		}
	}
}

func TestRowsReadBackAndNoFileIsLeft(t *testing.T) {
	dir := t.TempDir()
	f := New(dir, "rows", width)
	fill(t, f)
	if err := f.Close(); err != nil || f.WriteErr() != nil || f.ReadErr() != nil || f.written == 0 {
		t.Fatalf("%d numbers written: %v, %v, %v", f.written, err, f.WriteErr(), f.ReadErr())
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
	if f.Read(0, make([]float64, width)); f.ReadErr() == nil {
		t.Error("a failed read went unnoticed")
	}
}

func TestFailedWriteLosesNoRow(t *testing.T) {
	f := New(filepath.Join(t.TempDir(), "missing"), "rows", width)
	if fill(t, f); f.WriteErr() == nil || f.ReadErr() != nil {
		t.Errorf("the faults are %v and %v", f.WriteErr(), f.ReadErr())
	}
}
