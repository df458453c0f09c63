//go:build release

package e2e

import (
	"path/filepath"
	"strings"
	"testing"
)

// systemPython is the one that the system's NumPy is installed for.
const systemPython = "/usr/bin/python3"

const usePackage = `
import eigentrace, importlib.resources
assert importlib.resources.files(eigentrace).joinpath("py.typed").is_file()
print(next(iter(eigentrace.h([["a", "b", "c"], ["c", "d"]]).centrality)))`

// installsWithPip installs into a fresh virtual environment, which is never activated,
// and uses the package and both commands from another folder.
func installsWithPip(t *testing.T, source string) {
	t.Helper()
	home, elsewhere := t.TempDir(), t.TempDir()
	tool(t, home, systemPython, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
	bin := filepath.Join(home, "venv", "bin")
	python := filepath.Join(bin, "python")
	tool(t, elsewhere, python, "-m", "pip", "install", "--no-index", "--no-cache-dir", source)

	use := command(python, "-c", usePackage)
	use.Dir, use.Env = elsewhere, []string{}
	if got := finish(t, use); got != "c" {
		t.Errorf("the most central node is %q", got)
	}
	for usage, args := range map[string][]string{
		"eigentrace [command]":     {"eigentrace", "--help"},
		"  eigentrace z tensor":    {"eigentrace", "z", "--help"},
		"  eigentrace status":      {"eigentrace", "status", "--help"},
		"eigentrace-worker --nats": {"eigentrace-worker", "--help"},
	} {
		help := tool(t, elsewhere, filepath.Join(bin, args[0]), args[1:]...)
		if !strings.Contains(help, usage) || strings.Contains(help, "  coordinator ") || strings.Contains(help, "  worker ") {
			t.Errorf("%q printed\n%s", args, help)
		}
	}
}
