package version

import (
	"os"
	"path/filepath"
	"strings"
)

// Program returns the name to show for a program, "coordinator" or "worker". The Python
// package installs them as eigentrace and eigentrace-worker.
func Program(builtAs string) string {
	if name := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"); name == "eigentrace" || name == "eigentrace-worker" {
		return name
	}
	return builtAs
}
