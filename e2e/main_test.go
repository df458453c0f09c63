// Package e2e tests the built programs as real processes.
package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// root is the top of the source tree.
const root = ".."

// scratch holds the programs, and the inputs that tests share.
var scratch string

func TestMain(m *testing.M) {
	playRole()
	var err error
	if scratch, err = os.MkdirTemp("", "eigentrace-e2e-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	code := m.Run()
	_ = os.RemoveAll(scratch)
	os.Exit(code)
}

var build = sync.OnceValue(func() error {
	// The test cache notices only the files that the test itself has looked at.
	if _, err := os.ReadDir(root); err != nil {
		return err
	}
	for _, dir := range []string{"cmd", "internal"} {
		err := filepath.WalkDir(filepath.Join(root, dir), func(_ string, _ fs.DirEntry, err error) error { return err })
		if err != nil {
			return err
		}
	}
	cmd := exec.Command("go", "build", "-buildvcs=false", "-o", scratch+string(filepath.Separator), "./cmd/...")
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, out)
	}
	return nil
})

// binary returns the path of "coordinator" or "worker", built once for all tests.
func binary(t *testing.T, name string) string {
	t.Helper()
	must(t, build())
	return filepath.Join(scratch, name)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
