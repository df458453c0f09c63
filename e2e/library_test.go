//go:build release

package e2e

import (
	"os"
	"path/filepath"
	"testing"
)

const clientProgram = `package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"eigentrace"
)

func main() {
	t, err := eigentrace.ReadFile(os.Args[1], eigentrace.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := eigentrace.Z(context.Background(), t, eigentrace.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range r.Pairs {
		fmt.Printf("%.4f ", p.Lambda)
	}
}
`

// The commands are those of docs/go.md.
func TestProgramInAnotherModule(t *testing.T) {
	clone, err := filepath.Abs(root)
	must(t, err)
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(clientProgram), 0o644))
	tool(t, dir, "go", "mod", "init", "client")
	tool(t, dir, "go", "mod", "edit", "-replace", "eigentrace="+clone)
	tool(t, dir, "go", "get", "eigentrace")
	if got := tool(t, dir, "go", "run", ".", filepath.Join(clone, "examples", "example-5.4.tns")); got != "3.1754 3.1754 3.1547" {
		t.Errorf("the program printed %q", got)
	}
}
