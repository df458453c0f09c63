package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	if err != nil || string(got) != want {
		t.Fatalf("%s holds %.20q (%v), want %q", path, got, err, want)
	}
}

func wantFiles(t *testing.T, dir string, want int) []fs.DirEntry {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil || len(entries) != want {
		t.Fatalf("the folder holds %v (%v), want %d files", entries, err, want)
	}
	return entries
}

func TestOldContentStaysUntilTheNewIsWhole(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "result.json")
	must(t, Write(path, text("old")))

	broken := errors.New("broken")
	err := Write(path, func(w io.Writer) error {
		must(t, text(strings.Repeat("x", 2*bufferSize))(w))
		wantContent(t, path, "old")
		if entries := wantFiles(t, dir, 2); !IsTemp(entries[0].Name()) || IsTemp(entries[1].Name()) {
			t.Errorf("IsTemp does not tell %v apart", entries)
		}
		return broken
	})
	if !errors.Is(err, broken) {
		t.Fatalf("got %v, want the writer's error", err)
	}
	wantContent(t, path, "old")
	wantFiles(t, dir, 1)

	must(t, Write(path, text("new")))
	wantContent(t, path, "new")
	wantFiles(t, dir, 1)
}

func TestLinksPermissionsAndDevicesAreKept(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links and permission bits")
	}
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	must(t, os.WriteFile(file, nil, 0o600))
	must(t, os.Symlink(file, link))
	must(t, Write(link, text("new")))
	wantContent(t, file, "new")
	if info, err := os.Stat(file); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the permissions changed: %v, %v", info, err)
	}
	if to, err := inspect(os.DevNull); err != nil || !to.isStream() {
		t.Errorf("%s would be replaced (%v)", os.DevNull, err)
	}
}

func TestCheckWritable(t *testing.T) {
	dir := t.TempDir()
	must(t, CheckWritable(filepath.Join(dir, "result.json")))
	wantFiles(t, dir, 0)
	for path, cause := range map[string]string{
		dir: "is a folder",
		filepath.Join(dir, "missing", "result.json"): "create the folder",
	} {
		err := CheckWritable(path)
		if err == nil || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want the path and %q", path, err, cause)
		}
	}
}
