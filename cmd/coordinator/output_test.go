package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"eigentrace"

	"github.com/spf13/cobra"

	"eigentrace/internal/result"
)

type brokenWriter struct{ fault error }

func (w brokenWriter) Write([]byte) (int, error) {
	return 0, &os.PathError{Op: "write", Path: os.Stdout.Name(), Err: w.fault}
}

func TestResultOutlivesAFailedWrite(t *testing.T) {
	found, err := eigentrace.ReadResult(strings.NewReader(`{"format": 1, "problem": "z", "dim": 1, "pairs": [{"lambda": 7, "x": [1]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		out    output
		stdout io.Writer
		rescue bool
	}{
		"folder removed during the run":  {output{files: []string{"gone/pairs.csv"}}, io.Discard, true},
		"standard output on a full disk": {output{json: true}, brokenWriter{syscall.ENOSPC}, true},
		"closed pipe":                    {output{json: true}, brokenWriter{syscall.EPIPE}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			cmd := &cobra.Command{}
			cmd.SetOut(c.stdout)
			cmd.SetErr(&bytes.Buffer{})
			err := c.out.deliver(cmd, found)
			rescued, _ := filepath.Glob("*.json")
			if (err != nil) != c.rescue || (len(rescued) == 1) != c.rescue {
				t.Fatalf("error %v, and files %v", err, rescued)
			}
			for _, path := range rescued {
				text, _ := os.ReadFile(path)
				if back, _ := result.Parse(text); back == nil || back.Pairs[0].Lambda != 7 || !strings.Contains(err.Error(), path) {
					t.Errorf("error %v, and %s holds %s", err, path, text)
				}
			}
		})
	}
}
