//go:build release

package e2e

import (
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"eigentrace/internal/platform/version"
)

// runsTheMainJob pipes gen into z, far from the source and with an empty
// environment, and has the installed worker do the work.
func runsTheMainJob(t *testing.T, bin string) {
	t.Helper()
	installed := func(name, stdin string, args ...string) *process {
		cmd := command(filepath.Join(bin, name), args...)
		cmd.Dir, cmd.Env, cmd.Stdin = t.TempDir(), []string{}, strings.NewReader(stdin)
		return start(t, cmd)
	}
	for _, name := range []string{"coordinator", "worker"} {
		if got := installed(name, "", "--version").wait(0); !strings.Contains(got, version.Release) {
			t.Errorf("%s --version printed %q", name, got)
		}
	}
	tensor := installed("coordinator", "", "gen", "signless", "--order", "4", "--dim", "12").wait(0)
	mainJob, address := job{"z", "-", "--perturb", "1e-5", "--json"}, freeAddress(t)
	alone := installed("coordinator", tensor, mainJob...).result(0)
	if alone.Count != 1889 || alone.Degree == nil || *alone.Degree != -1 {
		t.Fatalf("%d pairs, want 1889 of degree -1", alone.Count)
	}
	installed("worker", "", "--nats", "nats://"+address)
	sameSet(t, installed("coordinator", tensor, mainJob.with("--workers", "0", "--listen", address)...).result(0), alone)
}

func checksumLine(t *testing.T, path string) string {
	t.Helper()
	packed, err := os.ReadFile(path)
	must(t, err)
	return fmt.Sprintf("%x  %s\n", sha256.Sum256(packed), filepath.Base(path))
}

func TestArchiveUnpackedElsewhere(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("runs the Linux archive")
	}
	dist, elsewhere := t.TempDir(), t.TempDir()
	tool(t, root, "scripts/release", "-o", dist, "linux/"+runtime.GOARCH)
	name := fmt.Sprintf("eigentrace-%s-linux-%s", version.Release, runtime.GOARCH)
	archive := filepath.Join(dist, name+".tar.gz")

	wheels, _ := filepath.Glob(filepath.Join(dist, "*.whl"))
	if len(wheels) != 1 {
		t.Fatalf("the wheels are %q", wheels)
	}
	sums, err := os.ReadFile(filepath.Join(dist, "SHA256SUMS"))
	must(t, err)
	if want := checksumLine(t, wheels[0]) + checksumLine(t, archive); string(sums) != want {
		t.Errorf("SHA256SUMS holds %q, want %q", sums, want)
	}
	t.Run("wheel", func(t *testing.T) { installsWithPip(t, wheels[0]) })

	tool(t, elsewhere, "tar", "-xzf", archive)
	dir := filepath.Join(elsewhere, name)
	for _, file := range []string{"README.md", "docs/install.md", "examples"} {
		_, err := os.Stat(filepath.Join(dir, file))
		must(t, err)
	}
	program, err := elf.Open(filepath.Join(dir, "coordinator"))
	must(t, err)
	defer program.Close()
	if program.Section(".interp") != nil {
		t.Error("the coordinator needs shared libraries")
	}
	runsTheMainJob(t, dir)
}

func TestInstallFromGitURL(t *testing.T) {
	origin, elsewhere, bin := copyOfTree(t), t.TempDir(), t.TempDir()
	tool(t, origin, "git", "init", "--quiet")
	tool(t, origin, "git", "add", "--all")
	tool(t, origin, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false",
		"commit", "--quiet", "--message", "Working tree")
	commit := tool(t, origin, "git", "rev-parse", "--short=12", "HEAD")

	t.Run("pip", func(t *testing.T) { installsWithPip(t, "git+file://"+origin) })

	tool(t, elsewhere, "git", "clone", "--quiet", "file://"+origin, "eigentrace")
	clone := filepath.Join(elsewhere, "eigentrace")
	install := command("go", "install", "-buildvcs=true", "./cmd/...")
	install.Dir, install.Env = clone, append(install.Env, "GOBIN="+bin)
	finish(t, install)
	must(t, os.RemoveAll(clone))

	if got := tool(t, bin, "./coordinator", "--version"); !strings.HasSuffix(got, "+"+commit) {
		t.Errorf("the version is %q, want one of commit %s", got, commit)
	}
	runsTheMainJob(t, bin)
}
