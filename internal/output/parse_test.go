package output

import (
	"reflect"
	"strings"
	"testing"

	"eigentrace/internal/result"

	"golang.org/x/text/encoding/unicode"
)

func TestParseNamesTheFault(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "not a result",
		"1 1 1 0.5":                            "not a result",
		`{"nodes": []}`:                        "not a result",
		`{"format": 1, "problem": "w"}`:        "not a result",
		"{\"format\": 1,\n\"pairs\": [":        "line 2: the JSON is damaged",
		`{"pairs": "elsewhere", "format": 2}`:  "format 2",
		`{"format":1,"problem":"z","dim":"2"}`: "dim cannot be this string",
	} {
		if _, err := result.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestParseReadsWhatWindowsSaves(t *testing.T) {
	r := sample(2, 2)
	text := written(t, WriteJSON, r)
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range [][]byte{wide, append([]byte("\ufeff\r\n"), text...)} {
		if back, err := result.Parse(saved); err != nil || !reflect.DeepEqual(back, r) {
			t.Errorf("%q does not read back: %v", saved[:8], err)
		}
	}
}

// Whatever passes the checks can be written in every format.
func FuzzParse(f *testing.F) {
	f.Add(written(f, WriteJSON, sample(2, 2)))
	f.Add([]byte(`{"format":1,"problem":"h","dim":1,"labels":["a"],"pairs":[{"x":[1]}],` +
		`"components":[{"nodes":["a"],"x":[1]}],"curves":[{"points":[{"x":[1]}]}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := result.Parse(data)
		if err != nil || r.CheckShape() != nil {
			return
		}
		written(t, WriteCSV, r)
		written(t, WriteNPY, r)
		written(t, writeTable, r)
		if _, err := result.Parse(written(t, WriteJSON, r)); err != nil {
			t.Errorf("written again, it does not parse: %v", err)
		}
	})
}
