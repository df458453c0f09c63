package journal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/uuid"
)

// Status is what a run folder tells without being opened.
type Status struct {
	Job uuid.UUID
	// Live reports that a coordinator holds the folder now.
	Live bool
	// Saved is what SaveStatus was last given, and nil if it has not been called.
	Saved []byte
}

// ReadStatus looks at a live or a stopped run, and changes nothing.
func ReadStatus(dir string) (Status, error) {
	m, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		err = refuse("%s is not a run folder (it has no %s): name the folder that the run was given as --run-dir", dir, manifestName)
	}
	if err != nil {
		return Status{}, err
	}
	status := Status{Job: m.Job, Live: isHeld(dir)}
	status.Saved, err = os.ReadFile(filepath.Join(dir, statusName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Status{}, fmt.Errorf("cannot read the run's status: %w", err)
	}
	return status, nil
}
