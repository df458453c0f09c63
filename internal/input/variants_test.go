package input

import (
	"io"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// cleanTables has one file of each text format, with commas between fields.
var cleanTables = map[string]string{
	"entries.tns":   "1,1,1,0.5\n1,2,2,12.25\n2,1,2,3\n",
	"header.csv":    "i,j,k,value\n1,1,1,0.5\n1,2,2,12.25\n2,1,2,3\n",
	"dense.tns":     "tensor\n2\n2,2\n0.5\n1.5\n2\n0\n",
	"sparse.txt":    "sptensor\n3\n2,2,2\n2\n1,1,1,0.5\n2,1,2,3\n",
	"plain.edges":   "1,2,3\n3,4\n4,5,6,7\n7\n",
	"named.edges":   "Zoë,Bo,Cy\nCy,Di\nDi,Zoë,Ed\n",
	"weighted.csv":  "source,target,weight\nZoë,Bo,0.5\nBo,Cy,2\n",
	"members.csv":   "edge,node,weight\np,Zoë,0.5\nq,Bo,2\np,Bo,0.5\n",
	"counts.csv":    "prev,next,count\nZoë,Bo,0.5\nBo,Zoë,2\nBo,Bo,1\n",
	"sizes.tns":     "3,2\n2,2,2\n1,1,1,0.5\n2,1,2,3\n",
	"incidence.csv": "who,p,q,r\nZoë,1,0,1\nBo,1,1,0\nCy,0,1,1\n",
	"clicks.txt":    "Zoë,Bo,Bo,Cy\nCy,Zoë,Bo\nBo,Bo,Zoë,Cy,Cy\n",
	"histories.csv": "before,a,b\na>a,0.5,2\na>b,1,3\nb>a,4,1\n",
	"graph.hgr":     "2,4,1\n3,1,2\n1,2,3,4\n",
}

// flagsOfTables holds the format of those that do not tell it.
var flagsOfTables = map[string]Options{
	"incidence.csv": {Format: formatIncidence}, "clicks.txt": {Format: FormatSequences}, "histories.csv": {Format: formatMatrix},
}

// markedTables must keep their first line, and so are saved again only in part.
var markedTables = map[string]string{
	"graph.mtx":    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 3 2\n",
	"out.graph":    "% sym posweighted\n% 2 3 3\n1 2 0.5 99\n2 3 2 99\n",
	"sets.gmt":     "one\tna\tZoë\tBo\ntwo\t\tBo\tCy\tDi\n",
	"networkx.txt": "Zoë Bo {'weight': 0.5}\nBo Cy {}\n",
}

func replacing(old, with string) func(string) string {
	return func(text string) string { return regexp.MustCompile(old).ReplaceAllString(text, with) }
}

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		wide, _ := e.NewEncoder().String(text) // These encodings hold all of Unicode.
		return wide
	}
}

var (
	// A way of saving first changes the fields, then the lines, then the bytes.
	fieldStyles = map[string]func(string) string{
		"commas":         replacing(",", ","),
		"spaces":         replacing(",", " "),
		"tabs":           replacing(",", "\t"),
		"padded":         replacing(",", " , "),
		"quoted":         replacing(`[^,\n]+`, `"$0"`),
		"trailing":       replacing("\n", ",,\n"),
		"trailing tabs":  strings.NewReplacer(",", "\t", "\n", "\t\n").Replace,
		"decimal commas": strings.NewReplacer(",", ";", ".", ",").Replace,
		"decimal spaces": strings.NewReplacer(",", " ", ".", ",").Replace,
		"exponents":      replacing(`\.\d+`, "${0}D+00"),
		"sep line":       func(text string) string { return "sep=;\n" + strings.ReplaceAll(text, ",", ";") },
		"title":          func(text string) string { return "Results of May,,\n,,\n" + text },
	}
	lineStyles = map[string]func(string) string{
		"LF":           replacing("\n", "\n"),
		"CRLF":         replacing("\n", "\r\n"),
		"CR":           replacing("\n", "\r"),
		"no last end":  replacing("\n$", ""),
		"blank lines":  replacing("\n", "\n \t\n\n"),
		"comments":     replacing("\n", "\n# one, two\n % \"three\n"),
		"top comments": func(text string) string { return "% made; today\n\n" + text },
	}
	byteStyles = map[string]func(string) string{
		"UTF-8":         replacing("^", ""),
		"BOM":           replacing("^", "\ufeff"),
		"UTF-16":        encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"bare UTF-16BE": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":        encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Windows-1252":  replacing("ë", "\xeb"),
		"gzip":          gzipped,
	}
)

func TestResavedFilesReadAlike(t *testing.T) {
	for file, clean := range cleanTables {
		want, err := readContent(t, file, clean, flagsOfTables[file])
		if err != nil {
			t.Fatal(err)
		}
		path := writeFile(t, strings.ToUpper(file), "")
		check := func(style, content string) {
			overwrite(t, path, content)
			if got, err := Read(path, flagsOfTables[file]); err != nil {
				t.Fatalf("%s with %s: %v", file, style, err)
			} else if summary(got) != summary(want) {
				t.Errorf("%s with %s: read %s, want %s", file, style, summary(got), summary(want))
			}
		}
		for fieldName, fields := range fieldStyles {
			for lineName, lines := range lineStyles {
				check(fieldName+" and "+lineName, lines(fields(clean)))
			}
			for byteName, bytes := range byteStyles {
				check(fieldName+" and "+byteName, bytes(fields(clean)))
			}
		}
	}
}

func TestResavedMarkedFilesReadAlike(t *testing.T) {
	for file, clean := range markedTables {
		want, err := readContent(t, file, clean, Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, lines := range []string{"LF", "CRLF", "CR", "no last end", "blank lines", "comments"} {
			for name, bytes := range byteStyles {
				if got, err := readContent(t, file, bytes(lineStyles[lines](clean)), Options{}); err != nil || summary(got) != summary(want) {
					t.Errorf("%s with %s and %s: read %v, %v", file, lines, name, got, err)
				}
			}
		}
	}
}

func TestResavedJSONReadsAlike(t *testing.T) {
	for name, style := range byteStyles {
		data, err := readContent(t, "-", style(`{"edge-dict": {"e": ["Zoë", "Bo"]}}`), Options{})
		if err != nil || summary(data) != "Zoë|Bo: Zoë+Bo" {
			t.Errorf("%s: %v, %v", name, data, err)
		}
	}
}

func TestLineNumbersDoNotDependOnReads(t *testing.T) {
	text := strings.Repeat("1 1 1 0.5\r\n\r# note\n", 5000) + "1 1 1 -1\r\n"
	for _, stdin := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		_, err := Read("-", Options{Stdin: stdin})
		checkRefusal(t, err, "line 15001: .*negative")
	}
}
