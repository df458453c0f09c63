package eigentrace

import (
	"reflect"
	"regexp"
	"strings"

	"eigentrace/internal/cluster"
)

// A message is the text of an error or a notice. The inner packages write an option
// as its flag, which is also how results store it; a Go caller is shown the field.
type message struct {
	text string
	// file is a path that begins the text, and stays as it is.
	file string
}

// ForCommandLine returns the text with each option spelt as its flag.
func (m message) ForCommandLine() string { return m.text }

// A Notice is something that the user should know to read a result rightly.
type Notice struct{ message }

// String returns the text.
func (n Notice) String() string { return n.inGo() }

func noticesTo(onNotice func(Notice)) func(string) {
	return func(text string) {
		if onNotice != nil {
			onNotice(Notice{message{text: text}})
		}
	}
}

// quotedOrFlag matches the user's quoted text too, so as to pass over it.
var quotedOrFlag = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|(?:^|[\s(])--[a-z]+(?:-[a-z]+)*|\b` + cluster.TokenVariable + `\b`)

func (m message) inGo() string {
	rest, hasFile := strings.CutPrefix(m.text, m.file)
	rest = quotedOrFlag.ReplaceAllStringFunc(rest, func(match string) string {
		if before, field := fieldIn(match); field != "" {
			return before + field
		}
		return match
	})
	if hasFile {
		return m.file + rest
	}
	return rest
}

func (m message) firstOption() string {
	for _, match := range quotedOrFlag.FindAllString(m.text, -1) {
		if _, field := fieldIn(match); field != "" {
			return field
		}
	}
	return ""
}

// fieldIn returns the field for a match of quotedOrFlag, which is empty if there is
// none. Fields are named after their flags, so a new option needs no entry here.
func fieldIn(match string) (before, field string) {
	before, flag, _ := strings.Cut(match, "--")
	switch {
	case strings.HasPrefix(match, `"`):
		return "", ""
	case match == cluster.TokenVariable:
		return "", "Cluster.Token"
	case flag == "nats":
		return before, "Cluster.URL"
	}
	name := strings.ReplaceAll(flag, "-", "")
	for _, options := range []reflect.Type{reflect.TypeFor[Options](), reflect.TypeFor[ReadOptions](), reflect.TypeFor[Cluster]()} {
		if f, found := options.FieldByNameFunc(func(field string) bool { return strings.EqualFold(field, name) }); found {
			return before, options.Name() + "." + f.Name
		}
	}
	return "", ""
}
