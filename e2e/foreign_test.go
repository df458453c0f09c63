//go:build foreign

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"eigentrace/internal/platform/version"
)

// Go's runtime needs ProcessPrng, which Windows has and Wine before 8.15 lacks. This
// defines a library that forwards it to the older call of the same form.
const processPrng = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"

// newWine returns a function that starts a Windows program of dir, in a Wine of its own.
func newWine(t *testing.T, dir string) func(name string, args ...string) *process {
	t.Helper()
	prefix := t.TempDir()
	t.Setenv("WINEPREFIX", prefix)
	t.Setenv("WINEDEBUG", "-all")
	// Wine's own processes would outlive the first program, and hold its output open.
	if err := command("wineserver", "--persistent").Run(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = command("wineserver", "--kill").Run() // only the server of this prefix
		_ = command("wineserver", "--wait").Run()
	})
	must(t, command("wine", "wineboot", "--init").Run())
	library := filepath.Join(prefix, "drive_c", "windows", "system32", "bcryptprimitives.dll")
	if _, err := os.Stat(library); err != nil {
		must(t, os.WriteFile(filepath.Join(prefix, "prng.def"), []byte(processPrng), 0o644))
		tool(t, prefix, "x86_64-w64-mingw32-ld", "--shared", "--entry=0", "-o", library, "prng.def")
	}
	return func(name string, args ...string) *process {
		cmd := command("wine", append([]string{name + ".exe"}, args...)...)
		cmd.Dir = dir
		return start(t, cmd)
	}
}

func TestWindowsArchiveUnderWine(t *testing.T) {
	dist, name := t.TempDir(), fmt.Sprintf("eigentrace-%s-windows-amd64", version.Release)
	tool(t, root, "scripts/release", "-o", dist, "windows/amd64")
	tool(t, dist, "unzip", "-q", name+".zip")
	dir := filepath.Join(dist, name)
	windows := newWine(t, dir)

	mainJob := job{"z", `examples\signless-4-12.tns`, "--perturb", "1e-5", "--json"}
	want := undisturbed(t, signlessJob(t, 12))
	sameSet(t, windows("coordinator", mainJob...).result(0), want)

	journalled := mainJob.with("--run-dir", "run", "--out", "pairs.json", "--out", "pairs.html")
	windows("coordinator", journalled.with("--max-pairs", "500")...).wait(3)
	sameSet(t, windows("coordinator", journalled...).result(0, "resuming"), want)
	windows("coordinator", "verify", mainJob[1], "pairs.json").wait(0)
	if status := windows("coordinator", "status", "--run-dir", "run").wait(0); !strings.Contains(status, "1,889") {
		t.Errorf("the status is %s", status)
	}
}

func TestMatlabRecipeUnderOctave(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs", "formats.md"))
	must(t, err)
	recipe := regexp.MustCompile("(?s)```matlab\n(.*?)```").FindSubmatch(page)
	if recipe == nil {
		t.Fatal("the manual has no MATLAB recipe")
	}
	// The tensor is not symmetric, so that a mistake in the order of its indices would show.
	script := "A = reshape(1:27, 3, 3, 3) .^ 2;\n" + string(recipe[1]) +
		"x = X(1, :)'; printf('\\nresidual small: %d', norm(reshape(A, 3, 9) * kron(x, x) - lambda(1) * x) < 1e-9 * lambda(1));"
	t.Setenv("PATH", filepath.Dir(binary(t, "coordinator"))+string(filepath.ListSeparator)+os.Getenv("PATH"))
	if got := tool(t, t.TempDir(), "octave", "--no-gui", "--norc", "--eval", script); !strings.HasSuffix(got, "residual small: 1") {
		t.Errorf("Octave printed\n%s", got)
	}
}
