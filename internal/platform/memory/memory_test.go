package memory

import (
	"context"
	"math"
	"runtime"
	"runtime/debug"
	"testing"
	"testing/fstest"
)

func TestLimitIsTheLowestOfTheControlGroups(t *testing.T) {
	const groups, mount = "proc/self/cgroup", "sys/fs/cgroup/"
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"not Linux": {nil, 0},
		"no limit":  {map[string]string{groups: "0::/a\n", mount + "a/memory.max": "max\n"}, 0},
		"container": {map[string]string{groups: "0::/\n", mount + "memory.max": "500\n"}, 500},
		"batch job": {map[string]string{groups: "0::/job/step/task\n", mount + "job/memory.max": "700\n", mount + "job/step/memory.max": "900\n"}, 700},
		"version 1": {map[string]string{groups: "5:cpu:/x\n4:memory:/docker/id\n", mount + "memory/memory.limit_in_bytes": "300\n"}, 300},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupLimit(root); got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestWatchTellsOfAHeapThatOutgrowsItsRoom(t *testing.T) {
	const limit = Limit(128 << 20)
	room := limit.Room()
	if room < int64(limit)/4 || room > int64(limit) {
		t.Fatalf("there is room for %d bytes", room)
	}
	held := make([]byte, limit)
	ctx, told := context.WithCancel(t.Context())
	limit.Watch(ctx, true, told)
	if limit.Room() >= 0 {
		t.Error("there is still room")
	}
	runtime.KeepAlive(held)
}

func TestImposeOnlyLowersTheRuntimesLimit(t *testing.T) {
	const given = 1 << 30
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(given))
	for _, limit := range []Limit{given / 2, 2 * given, math.MaxInt64} {
		restore := limit.Impose()
		if got := debug.SetMemoryLimit(-1); got > given || got >= int64(limit) || got < min(given, limit.mark()-programBytes) {
			t.Errorf("a limit of %d gives the runtime %d", limit, got)
		}
		if restore(); debug.SetMemoryLimit(-1) != given {
			t.Error("the earlier limit is not restored")
		}
	}
}
