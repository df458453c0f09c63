//go:build docker || foreign || release

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// tool runs a program in dir, expects success and returns its trimmed output.
func tool(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := command(program, args...)
	cmd.Dir = dir
	return finish(t, cmd)
}

// finish has no time limit of its own, because a cold build may take minutes.
func finish(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// copyFile follows links, makes the folders it needs and keeps the permissions.
func copyFile(t *testing.T, to, from string) {
	t.Helper()
	info, err := os.Stat(from)
	must(t, err)
	data, err := os.ReadFile(from)
	must(t, err)
	must(t, os.MkdirAll(filepath.Dir(to), 0o755))
	must(t, os.WriteFile(to, data, info.Mode().Perm()|0o644))
}

// copyOfTree returns what a clone would hold if the working tree were committed.
func copyOfTree(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name := range strings.SplitSeq(tool(t, root, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"), "\x00") {
		if info, err := os.Stat(filepath.Join(root, name)); err == nil && !info.IsDir() {
			copyFile(t, filepath.Join(dir, name), filepath.Join(root, name))
		}
	}
	return dir
}
