// Package memory finds out how much memory the process may have, and keeps it within a limit.
package memory

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"

	"github.com/nats-io/nats-server/v2/server/sysmem"
)

// Available returns the bytes of the machine, or of the container if that has fewer.
// It is 0 if neither is known.
func Available() int64 { return lower(sysmem.Memory(), cgroupLimit(os.DirFS("/"))) }

// lower takes 0 for no limit.
func lower(a, b int64) int64 {
	if a <= 0 || b <= 0 {
		return max(a, b, 0)
	}
	return min(a, b)
}

// cgroupLimit returns the lowest limit of the process's control group and of those above
// it, in either version. A container sees its own group at the root, and a batch job has
// its limit on a group further up than its own.
func cgroupLimit(root fs.FS) (limit int64) {
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // only Linux has it
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, file := "sys/fs/cgroup", "memory.max"
		switch {
		case len(fields) < 3:
			continue
		case strings.Contains(","+fields[1]+",", ",memory,"):
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		case fields[1] != "":
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				limit = lower(limit, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}
