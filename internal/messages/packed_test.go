package messages

import (
	"slices"
	"testing"
)

func TestPackedCountIsTheVarint(t *testing.T) {
	for shift := range 33 {
		for _, n := range []uint32{1 << shift, 1<<shift - 1, 0xdeadbeef >> shift} {
			got := PackCount(n).After(0xfe).Before(0xfd).Append(append(make([]byte, 0, 1+PackedBytes), 7))
			if want := append(AppendCount([]byte{7, 0xfe}, int(n)), 0xfd); !slices.Equal(got, want) {
				t.Errorf("%d gives %x, want %x", n, got, want)
			}
		}
	}
}
