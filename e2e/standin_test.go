//go:build docker

package e2e

import (
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// A standIn is an image made of this Linux machine's own files, so that the
// tests need no registry.
type standIn struct {
	t *testing.T
	// dir is the image's file system.
	dir string
}

func newStandIn(t *testing.T) standIn {
	t.Helper()
	s := standIn{t, t.TempDir()}
	must(t, os.Mkdir(s.path("tmp"), 0o777))
	must(t, os.Chmod(s.path("tmp"), 0o777|fs.ModeSticky))
	return s
}

func (s standIn) path(parts ...string) string { return filepath.Join(s.dir, filepath.Join(parts...)) }

// load imports the image. Images built on it inherit its label, by which the
// unnamed stages of a build are removed with it, and nothing else.
func (s standIn) load(name string, instructions ...string) string {
	t, archive := s.t, filepath.Join(s.t.TempDir(), "image.tar")
	t.Helper()
	tool(t, s.dir, "tar", "-cf", archive, ".")
	label := "eigentrace.test=" + name
	args := []string{"import", "--change", "LABEL " + label}
	for _, instruction := range instructions {
		args = append(args, "--change", instruction)
	}
	tool(t, "", "docker", append(args, archive, name)...)
	t.Cleanup(func() { tool(t, "", "docker", "image", "prune", "--all", "--force", "--filter", "label="+label) })
	return name
}

// staticGo runs go with the Dockerfile's settings.
func staticGo(verb string, args ...string) *exec.Cmd {
	cmd := command("go", append([]string{verb, "-trimpath"}, args...)...)
	cmd.Dir, cmd.Env = root, append(cmd.Env, "CGO_ENABLED=0")
	return cmd
}

// natsStandIn holds the server of the version in go.mod.
func natsStandIn(t *testing.T, name string) string {
	t.Helper()
	s := newStandIn(t)
	must(t, os.Remove(s.path("tmp"))) // as in the official image without alpine
	finish(t, staticGo("build", "-ldflags=-s -w", "-o", s.path("nats-server"), "github.com/nats-io/nats-server/v2"))
	return s.load(name, `ENTRYPOINT ["/nats-server"]`)
}

// goStandIn holds what the Dockerfile needs of the golang image and, to keep the
// build short and offline, our dependencies as downloaded and as compiled. It
// holds no more, because some storage drivers read every file at each step.
func goStandIn(t *testing.T, name string) string {
	t.Helper()
	s := newStandIn(t)
	goEnv := func(name string) string { return tool(t, root, "go", "env", name) }
	goroot, modules, cache := goEnv("GOROOT"), goEnv("GOMODCACHE"), goEnv("GOCACHE")
	s.addProgram("sh")
	s.addProgram("mkdir")
	copyFile(t, s.path("etc/ssl/certs/ca-certificates.crt"), os.DevNull)
	for _, pattern := range []string{"VERSION", "go.env", "bin/go", "pkg/tool/*/asm", "pkg/tool/*/compile", "pkg/tool/*/link", "pkg/include/*", "src/go.mod"} {
		s.mirror(filepath.Join(goroot, pattern))
	}
	s.addModules(modules)
	s.addDependencies(cache)
	return s.load(name, "ENV GOPROXY=off PATH=/bin:"+goroot+"/bin GOMODCACHE="+modules+" GOCACHE="+cache)
}

// mirror copies the files that match a pattern to the same paths in the image.
func (s standIn) mirror(pattern string) {
	paths, err := filepath.Glob(pattern)
	must(s.t, err)
	for _, path := range paths {
		copyFile(s.t, s.path(path), path)
	}
}

// addProgram copies a program to /bin, with its shared libraries.
func (s standIn) addProgram(name string) {
	path, err := exec.LookPath(name)
	must(s.t, err)
	copyFile(s.t, s.path("bin", name), path)
	libraries, _ := exec.Command("ldd", path).Output() // It fails on a static program.
	for _, library := range regexp.MustCompile(`/\S+`).FindAllString(string(libraries), -1) {
		s.mirror(library)
	}
}

// addModules leaves `go mod download` nothing to fetch or to unpack.
func (s standIn) addModules(modules string) {
	tool(s.t, root, "go", "mod", "download")
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	must(s.t, err)
	// The module cache writes a capital as ! and its small letter.
	escaped := strings.ToLower(regexp.MustCompile(`[A-Z]`).ReplaceAllString(string(sums), "!$0"))
	for line := range strings.Lines(escaped) {
		fields := strings.Fields(line)
		module, version := fields[0], strings.TrimSuffix(fields[1], "/go.mod")
		files := filepath.Join(modules, "cache", "download", module, "@v", version)
		s.mirror(files + ".mod")
		s.mirror(files + ".info")
		if version == fields[1] {
			s.mirror(files + ".zip*")
			must(s.t, os.MkdirAll(s.path(modules, module+"@"+version), 0o755))
			s.mirror(filepath.Join(modules, module+"@"+version, "go.mod"))
		}
	}
}

// A goPackage is what `go list` says of a package.
type goPackage struct {
	ImportPath, Dir, Export                        string
	GoFiles, SFiles, HFiles, SysoFiles, EmbedFiles []string
}

// addDependencies copies the source and the build cache's entry of each package
// that the programs import. An entry is an output, HASH-d, and the small files *-a
// that name HASH. Should that layout change, the build only gets slower.
func (s standIn) addDependencies(cache string) {
	outputs := map[string]bool{}
	listing := json.NewDecoder(strings.NewReader(finish(s.t, staticGo("list", "-export", "-deps", "-json", "./cmd/..."))))
	for listing.More() {
		var p goPackage
		must(s.t, listing.Decode(&p))
		if strings.HasPrefix(p.ImportPath+"/", "eigentrace/") {
			continue
		}
		for _, file := range slices.Concat(p.GoFiles, p.SFiles, p.HFiles, p.SysoFiles, p.EmbedFiles) {
			s.mirror(filepath.Join(p.Dir, file))
		}
		s.mirror(p.Export)
		outputs[strings.TrimSuffix(filepath.Base(p.Export), "-d")] = true
	}
	actions, err := filepath.Glob(filepath.Join(cache, "*", "*-a"))
	must(s.t, err)
	for _, action := range actions {
		text, _ := os.ReadFile(action) // Go may trim its cache meanwhile.
		if fields := strings.Fields(string(text)); len(fields) > 2 && outputs[fields[2]] {
			s.mirror(action)
		}
	}
}
