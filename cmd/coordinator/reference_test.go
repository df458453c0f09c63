package main

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"eigentrace/internal/result"
)

func readPage(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(repository, name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestReferenceNamesEveryCommandAndFlag(t *testing.T) {
	reference := readPage(t, "docs/reference.md") + readPage(t, "docs/formats.md")
	for _, cmd := range commands() {
		if !strings.Contains(reference, "`coordinator "+cmd.Name()) {
			t.Errorf("the reference lacks the command %s", cmd.Name())
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !regexp.MustCompile("--" + flag.Name + "[ `]").MatchString(reference) {
				t.Errorf("the reference lacks --%s, of %s", flag.Name, cmd.Name())
			}
		})
	}
}

func TestReferenceNamesEveryField(t *testing.T) {
	_, fields, _ := strings.Cut(readPage(t, "docs/reference.md"), "## The result")
	formats := readPage(t, "docs/formats.md")
	var visit func(reflect.Type)
	visit = func(of reflect.Type) {
		switch of.Kind() {
		case reflect.Pointer, reflect.Slice:
			visit(of.Elem())
		case reflect.Struct:
			for field := range of.Fields() {
				name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				if name == "-" {
					continue
				}
				// An option is recorded under the name of its flag.
				isFlag := of == reflect.TypeFor[result.Reading]() && strings.Contains(formats, "--"+strings.ReplaceAll(name, "_", "-"))
				if !field.Anonymous && !isFlag && !regexp.MustCompile("[`.]"+name+"`").MatchString(fields) {
					t.Errorf("the reference lacks the field %s, of %s", name, of.Name())
				}
				if !isFlag {
					visit(field.Type)
				}
			}
		default:
		}
	}
	visit(reflect.TypeFor[result.Result]())
}
