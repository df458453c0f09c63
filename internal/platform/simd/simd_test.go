package simd

import (
	"slices"
	"testing"
)

func TestEnvironmentCapsTheLevel(t *testing.T) {
	for limit := Go; limit <= AVX512; limit++ {
		t.Setenv(Variable, limit.String())
		got, err := Choose()
		if err != nil || got > limit || !slices.Contains(Supported(), got) {
			t.Errorf("%v gives %v, %v", limit, got, err)
		}
		if slices.Contains(Supported(), limit) && got != limit {
			t.Errorf("%v is supported, and gives %v", limit, got)
		}
	}
	t.Setenv(Variable, "")
	if got, err := Choose(); got != Widest() || err != nil {
		t.Errorf("no cap gives %v, %v", got, err)
	}
	t.Setenv(Variable, "sse")
	if _, err := Choose(); err == nil {
		t.Error("an unknown level is accepted")
	}
}
