package memory

import (
	"math"
	"os"
	"runtime"
	"strings"
	"testing"
)

func TestHugePagesAreAskedForOnlyWithRoomToSpare(t *testing.T) {
	if !hugeOnRequest() {
		t.Skip("this system does not give huge pages on request")
	}
	runtime.GC()
	huge.prepared = 0
	if Limit(3 * leastHugeStep).prepareHugePages(read()); huge.prepared != 0 {
		t.Error("a step was taken under a small limit")
	}
	const limit = Limit(math.MaxInt64)
	before := limit.Room()
	limit.prepareHugePages(read())
	if lost := before - limit.Room(); lost > leastHugeStep/8 {
		t.Errorf("a step has cost %d bytes of room", lost)
	}
	if mappings, err := os.ReadFile("/proc/self/smaps"); err != nil || !strings.Contains(string(mappings), " hg") {
		t.Errorf("no mapping is marked for huge pages: %v", err)
	}
}
