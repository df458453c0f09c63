package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"eigentrace"

	"github.com/spf13/cobra"

	"eigentrace/internal/journal"
	"eigentrace/internal/platform/atomicfile"
)

// output says where a result goes.
type output struct {
	json  bool
	files []string
}

func (o *output) addFlags(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print the whole result as JSON, in place of the summary")
	o.addOutFlag(cmd)
}

func (o *output) addOutFlag(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&o.files, "out", nil, "write the result to a .json, .csv, .npy, .npz or .html `FILE`; may be repeated")
}

// formOf chooses a form by the file's extension. It is empty for no form.
func formOf(path string) eigentrace.Form {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".json":
		return eigentrace.JSON
	case ".csv":
		return eigentrace.CSV
	case ".npy":
		return eigentrace.NPY
	case ".npz":
		return eigentrace.NPZ
	case ".html", ".htm":
		return eigentrace.HTML
	}
	return ""
}

// check makes sure, before a long run, that each file can be written and is
// none of the inputs.
func (o *output) check(inputs []string, runDir string) error {
	for _, path := range o.files {
		if formOf(path) == "" {
			return usagef("--out %q: the name must end in .json, .csv, .npy, .npz or .html (--json prints to standard output)", path)
		}
		for _, in := range inputs {
			if sameFile(path, in) {
				return usagef("--out %s would overwrite an input: choose another name", path)
			}
		}
		inRunDir := runDir != "" && absolute(filepath.Dir(path)) == absolute(runDir)
		if inRunDir && journal.Owns(filepath.Base(path)) {
			return usagef("--out %s is one of the run folder's own files: choose another name", path)
		}
		// The run makes its own folder.
		if err := atomicfile.CheckWritable(path); err != nil && (!inRunDir || !errors.Is(err, fs.ErrNotExist)) {
			return usagef("--out: %v", err)
		}
	}
	return nil
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

func sameFile(path, input string) bool {
	read, err := os.Stat(input)
	if input == "-" {
		read, err = os.Stdin.Stat()
	}
	written, statErr := os.Stat(path)
	return err == nil && statErr == nil && os.SameFile(written, read)
}

// save writes each file, and returns those that it could.
func (o *output) save(r *eigentrace.Result) (saved []string, err error) {
	for _, path := range o.files {
		if fault := atomicfile.Write(path, func(w io.Writer) error { return r.Write(w, formOf(path)) }); fault != nil {
			err = errors.Join(err, fault)
		} else {
			saved = append(saved, path)
		}
	}
	return saved, err
}

// deliver writes the files first, since a closed pipe ends the process.
func (o *output) deliver(cmd *cobra.Command, r *eigentrace.Result) error {
	saved, saveErr := o.save(r)
	if saveErr != nil {
		saveErr = rescue(cmd, r, saveErr)
	}
	var err error
	if o.json {
		if r.Stopped != eigentrace.StopDone {
			notify(cmd, fmt.Sprintf("stopped early (%s), with a partial result", r.Stopped))
		}
		err = r.Write(cmd.OutOrStdout(), eigentrace.JSON)
	} else {
		err = r.WriteSummary(cmd.OutOrStdout(), saved...)
	}
	switch {
	case saveErr != nil, err == nil, isClosedStdout(err):
		return saveErr
	case len(saved) > 0:
		return err
	}
	return rescue(cmd, r, err)
}

// rescue keeps a result that could not be written where it was wanted, and adds
// to the error where it is.
func rescue(cmd *cobra.Command, r *eigentrace.Result, cause error) error {
	for _, folder := range []string{".", os.TempDir()} {
		file, err := os.CreateTemp(folder, "eigentrace-result-*.json")
		if err != nil {
			continue
		}
		if errors.Join(r.Write(file, eigentrace.JSON), file.Close()) == nil {
			return fmt.Errorf("%w\nThe result is safe in %s, and '%s report' converts it", cause, file.Name(), programName())
		}
		_ = os.Remove(file.Name())
	}
	if r.Write(cmd.ErrOrStderr(), eigentrace.JSON) != nil {
		return cause
	}
	return fmt.Errorf("%w\nNo file could be written, so the result is printed above", cause)
}
