package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

var errNotResult = errors.New("not a result: make one with --json or --out FILE.json")

// Parse reads a result from its JSON form. It checks the format's version, and
// nothing that the result claims.
func Parse(data []byte) (*Result, error) {
	if !bytes.HasPrefix(data, []byte("{")) {
		// Windows PowerShell redirects output as UTF-16, and editors add byte-order marks.
		data, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
		if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
			return nil, errNotResult
		}
	}
	var r Result
	err := json.Unmarshal(data, &r)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: the JSON is damaged or cut short: %w", lineAt(data, syntax.Offset), err)
	}
	switch {
	case r.Format > Format:
		return nil, fmt.Errorf("the result has format %d, and this version reads up to format %d: use a newer eigentrace", r.Format, Format)
	case r.Format < 1 || !r.Problem.Known():
		return nil, errNotResult
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("line %d: %s cannot be this %s", lineAt(data, wrong.Offset), wrong.Field, wrong.Value)
	}
	if err != nil {
		return nil, err
	}
	return &r, nil
}

func lineAt(data []byte, offset int64) int {
	return 1 + bytes.Count(data[:min(int(offset), len(data))], []byte("\n"))
}

// CheckShape reports a vector or a list of names whose length is wrong. What
// shows a result may assume that there is none.
func (r *Result) CheckShape() error {
	if r.Dim < 1 || (r.Labels != nil && len(r.Labels) != r.Dim) {
		return fmt.Errorf("dim is %d, with %d labels", r.Dim, len(r.Labels))
	}
	for i, p := range r.Pairs {
		if len(p.X) != r.Dim {
			return fmt.Errorf("pair %d has %d entries, and dim is %d", i+1, len(p.X), r.Dim)
		}
	}
	for i, c := range r.Components {
		if len(c.X) != len(c.Nodes) {
			return fmt.Errorf("component %d has %d entries for %d nodes", i+1, len(c.X), len(c.Nodes))
		}
	}
	for i, c := range r.Curves {
		if slices.ContainsFunc(c.Points, func(p Point) bool { return len(p.X) != r.Dim }) {
			return fmt.Errorf("curve %d has a point without %d entries", i+1, r.Dim)
		}
	}
	return nil
}
