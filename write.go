package eigentrace

import (
	"io"
	"strings"

	"eigentrace/internal/output"
	"eigentrace/internal/output/report"
	"eigentrace/internal/result"
)

// A Form is a way to write a result. docs/formats.md describes each.
type Form string

// The forms. Only JSON holds the whole result, and can be read back.
const (
	JSON Form = "json"
	CSV  Form = "csv"
	NPY  Form = "npy"
	NPZ  Form = "npz"
	HTML Form = "html"
)

// Write writes the result in one of its forms.
func (r *Result) Write(w io.Writer, form Form) error {
	stored, err := r.soundRecord()
	if err != nil {
		return err
	}
	switch form {
	case JSON:
		return output.WriteJSON(w, stored)
	case CSV:
		return output.WriteCSV(w, stored)
	case NPY:
		return output.WriteNPY(w, stored)
	case NPZ:
		return output.WriteNPZ(w, stored)
	case HTML:
		return report.Write(stored, w)
	}
	return optionErrorf("%q is not a form: use JSON, CSV, NPY, NPZ or HTML", form)
}

// WriteSummary writes the text that the command line prints. It points the reader to
// the files that hold the whole result, if any are named.
func (r *Result) WriteSummary(w io.Writer, savedIn ...string) error {
	stored, err := r.soundRecord()
	if err != nil {
		return err
	}
	return output.WriteTable(w, stored, strings.Join(savedIn, " and "))
}

// soundRecord makes sure of what the writers assume.
func (r *Result) soundRecord() (*result.Result, error) {
	stored := r.record()
	if err := stored.CheckShape(); err != nil {
		return nil, inputErrorf("the result is damaged: %v", err)
	}
	return stored, nil
}

// ReadResult reads the JSON form of a result, from this or an earlier release. It
// checks nothing that the result claims: [Verify] does.
func ReadResult(r io.Reader) (*Result, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	stored, err := result.Parse(data)
	if err != nil {
		return nil, inputErrorf("%v", err)
	}
	return newResult(stored, true), nil
}
