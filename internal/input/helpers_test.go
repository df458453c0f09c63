package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"eigentrace/internal/tensor"
)

// A sample is a file, and what reading it must give.
type sample struct {
	name string
	// file is a name for the content, or "-".
	file, content string
	options       Options
	// want is the data as summary writes it.
	want string
	// notice and refusal are regular expressions. Without one, none may occur.
	notice, refusal string
}

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	overwrite(t, path, content)
	return path
}

func overwrite(t testing.TB, path, content string) {
	t.Helper()
	_ = os.Remove(path) // Truncating a file makes some file systems flush it, which is slow.
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func readContent(t testing.TB, file, content string, o Options) (*Data, error) {
	t.Helper()
	if file == stdinPath {
		o.Stdin = strings.NewReader(content)
		return Read(file, o)
	}
	return Read(writeFile(t, file, content), o)
}

func runSamples(t *testing.T, samples []sample) {
	t.Helper()
	for _, s := range samples {
		t.Run(s.name, func(t *testing.T) {
			data, err := readContent(t, s.file, s.content, s.options)
			s.check(t, data, err)
		})
	}
}

func (s sample) check(t *testing.T, data *Data, err error) {
	t.Helper()
	if s.refusal != "" {
		checkRefusal(t, err, s.refusal)
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	checkValid(t, data)
	if got := summary(data); got != s.want {
		t.Errorf("read  %s\nwant  %s", got, s.want)
	}
	notices := strings.Join(data.Notices, "\n")
	if s.notice == "" && notices != "" || !regexp.MustCompile(s.notice).MatchString(notices) {
		t.Errorf("notices %q, want %q", notices, s.notice)
	}
}

func checkRefusal(t *testing.T, err error, expression string) {
	t.Helper()
	e, ok := errors.AsType[*Error](err)
	if !ok {
		t.Fatalf("got %v, want a refusal like %q", err, expression)
	}
	// The file's name holds the test's, and so could match by accident.
	message := (&Error{Place: e.Place, Cause: e.Cause, Cure: e.Cure}).Error()
	if !regexp.MustCompile(expression).MatchString(message) {
		t.Errorf("refused with %q, want %q", message, expression)
	}
}

func checkValid(t *testing.T, d *Data) {
	t.Helper()
	definition := &tensor.Definition{Entries: d.Entries, Hypergraph: d.Hypergraph}
	if err := definition.Validate(); err != nil {
		t.Fatalf("the data is not valid: %v", err)
	}
	if (d.Hypergraph != nil || d.Labels != nil) && len(d.Labels) != definition.Dim() {
		t.Fatalf("%d labels for %d nodes", len(d.Labels), definition.Dim())
	}
	if !slices.Contains(Formats(), d.Format) {
		t.Fatalf("the format is %q", d.Format)
	}
}

// summary writes a tensor as "n=2 111:0.5 122:3" with its entries added up and
// counted from 1, and its labels if any in place of n. It writes a hypergraph as "a|b|c: a+b b+c*2.5".
func summary(d *Data) string {
	if h := d.Hypergraph; h != nil {
		text := strings.Join(d.Labels, "|") + ":"
		for k := range h.Edges() {
			nodes, weight := h.Edge(k)
			var names []string
			for _, node := range nodes {
				names = append(names, d.Labels[node])
			}
			if text += " " + strings.Join(names, "+"); weight != 1 {
				text += fmt.Sprint("*", weight)
			}
		}
		return text
	}
	sums := map[string]float64{}
	for index, v := range d.Entries.All() {
		key := ""
		for _, i := range index {
			key += fmt.Sprint(i + 1)
		}
		if v != 0 {
			sums[key] += v
		}
	}
	text := fmt.Sprint("n=", d.Entries.Dim)
	if d.Labels != nil {
		text = strings.Join(d.Labels, "|")
	}
	if d.NextMode != 0 {
		text += fmt.Sprint(" next=", d.NextMode)
	}
	for _, key := range slices.Sorted(maps.Keys(sums)) {
		text += fmt.Sprint(" ", key, ":", sums[key])
	}
	return text
}

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content)) // A buffer takes all.
	_ = w.Close()
	return packed.String()
}
