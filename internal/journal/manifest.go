package journal

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"eigentrace/internal/platform/atomicfile"
)

const manifestKind = "eigentrace run folder"

// A Setting is one thing that must stay the same for a run to be continued.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// An Identity lists the settings of a job. One that is left out counts as
// empty, so a later release can add a setting and still open older folders.
type Identity []Setting

// A stamp is the part of the manifest that no later format may change.
type stamp struct {
	Kind   string `json:"kind"`
	Format int    `json:"format"`
}

// The manifest is written once, before any other file but the lock.
type manifest struct {
	stamp
	Job      uuid.UUID `json:"job"`
	Identity Identity  `json:"identity"`
}

func createManifest(dir string, identity Identity) (manifest, error) {
	m := manifest{stamp{manifestKind, Format}, uuid.New(), identity}
	err := atomicfile.Write(filepath.Join(dir, manifestName), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	})
	if err != nil {
		return m, err
	}
	// The folder itself may be new. A parent that we may not read cannot be synced.
	_ = atomicfile.SyncDir(filepath.Join(dir, ".."))
	return m, nil
}

func readManifest(dir string) (manifest, error) {
	path := filepath.Join(dir, manifestName)
	var m manifest
	text, err := os.ReadFile(path)
	if err != nil {
		return m, fmt.Errorf("cannot read the run folder: %w", err)
	}
	stampErr := json.Unmarshal(text, &m.stamp)
	_, journalErr := os.Stat(filepath.Join(dir, journalName))
	switch ours := stampErr == nil && m.Kind == manifestKind; {
	case !ours && journalErr != nil:
		return m, refuse("%s is not a run folder (its %s is not eigentrace's): give --run-dir a new or empty folder", dir, manifestName)
	case ours && m.Format > Format:
		return m, refuse("the run folder %s has format %d, and this release reads formats up to %d: use a newer eigentrace, or another --run-dir",
			dir, m.Format, Format)
	case !ours || json.Unmarshal(text, &m) != nil || m.Format < 1 || m.Job == uuid.Nil:
		return m, fmt.Errorf("%s is damaged, and nothing was changed: restore it from a backup, or start again in another --run-dir", path)
	}
	return m, nil
}

func (id Identity) value(name string) string {
	if i := slices.IndexFunc(id, func(s Setting) bool { return s.Name == name }); i >= 0 {
		return id[i].Value
	}
	return ""
}

// match names every setting in which the job asked for differs from this one.
func (id Identity) match(dir string, asked Identity) error {
	var differences []string
	for _, s := range slices.Concat(asked, id) {
		was, now := id.value(s.Name), asked.value(s.Name)
		line := fmt.Sprintf("%s was %s and is now %s", printable(s.Name), printable(was), printable(now))
		if was != now && !slices.Contains(differences, line) {
			differences = append(differences, line)
		}
	}
	if differences == nil {
		return nil
	}
	return refuse("the run folder %s belongs to a different job: %s. Give the same as before to resume it, or another --run-dir",
		dir, strings.Join(differences, "; "))
}

// printable keeps control characters in a manifest away from the terminal.
func printable(s string) string {
	if s == "" {
		return "not set"
	}
	quoted := strconv.Quote(s)
	return quoted[1 : len(quoted)-1]
}
