package main

import (
	"io/fs"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A transcript is a command in a console block, with the output shown for it.
type transcript struct {
	command string
	shown   []string
}

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n(.*?)\n```")
	programPath  = regexp.MustCompile(`go run \./cmd/coordinator|(\./)?bin/coordinator`)
	goTool       = regexp.MustCompile(`^go (test|install|build)`)
	numeral      = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?`)
	// The work done depends on the order in which results arrive.
	unsteadyLine = regexp.MustCompile(`^\s*Work\s.*`)
	timing       = regexp.MustCompile(`[\d.]+ m?s\b`)
)

// TestManual runs the console blocks of the README and the tutorials, in order.
func TestManual(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the manual's commands need sh")
	}
	pages, _ := fs.Glob(os.DirFS(repository), "docs/tutorial-*.md")
	top, _ := fs.Glob(os.DirFS(repository), "README*.md")
	if len(pages) == 0 {
		t.Fatal("there is no tutorial")
	}
	for _, page := range append(pages, top...) {
		t.Run(page, func(t *testing.T) {
			folder := t.TempDir()
			if err := copyExamples(folder); err != nil {
				t.Fatal(err)
			}
			all := transcripts(readPage(t, page))
			if len(all) == 0 {
				t.Fatal("the page shows no command")
			}
			for _, shown := range all {
				shown.check(t, folder)
			}
		})
	}
}

func transcripts(page string) []transcript {
	var all []transcript
	for _, block := range consoleBlock.FindAllStringSubmatch(page, -1) {
		for _, text := range strings.Split("\n"+strings.ReplaceAll(block[1], "\\\n", ""), "\n$ ")[1:] {
			command, output, _ := strings.Cut(text, "\n")
			if !goTool.MatchString(command) {
				all = append(all, transcript{programPath.ReplaceAllString(command, "coordinator"), steadyLines(output)})
			}
		}
	}
	return all
}

func (tr transcript) check(t *testing.T, folder string) {
	t.Helper()
	shell := exec.CommandContext(t.Context(), "sh", "-c", tr.command)
	shell.Dir = folder
	output, err := shell.CombinedOutput()
	showsFault := slices.ContainsFunc(tr.shown, func(line string) bool {
		return strings.HasPrefix(line, "error:") || strings.HasPrefix(line, "Stopped early")
	})
	if (err != nil) != showsFault || !matchLines(tr.shown, steadyLines(string(output))) {
		t.Errorf("$ %s\nended with %v, and printed\n%s\nThe page shows\n%s", tr.command, err, output, strings.Join(tr.shown, "\n"))
	}
}

// steadyLines removes what differs between runs, and evens out the spacing.
func steadyLines(output string) []string {
	var lines []string
	for line := range strings.Lines(output) {
		line = timing.ReplaceAllString(unsteadyLine.ReplaceAllString(line, "Work"), "TIME")
		if words := strings.Fields(line); len(words) > 0 && words[0] != "progress:" {
			lines = append(lines, strings.Join(words, " "))
		}
	}
	return lines
}

// matchLines lets a shown line of "..." stand for any lines.
func matchLines(shown, printed []string) bool {
	switch {
	case len(shown) == 0:
		return len(printed) == 0
	case shown[0] == "...":
		return matchLines(shown[1:], printed) || (len(printed) > 0 && matchLines(shown, printed[1:]))
	}
	return len(printed) > 0 && matchLine(shown[0], printed[0]) && matchLines(shown[1:], printed[1:])
}

// matchLine allows the last digits to differ, as they do between processors.
func matchLine(shown, printed string) bool {
	return numeral.ReplaceAllString(shown, "#") == numeral.ReplaceAllString(printed, "#") &&
		slices.EqualFunc(numeral.FindAllString(shown, -1), numeral.FindAllString(printed, -1), func(a, b string) bool {
			x, _ := strconv.ParseFloat(a, 64)
			y, _ := strconv.ParseFloat(b, 64)
			return math.Abs(x-y) <= 1e-9*max(x, 1e-3)
		})
}

func TestManualComparisonNoticesDifferences(t *testing.T) {
	const printed = "Found 3 pairs in 0.02 s\n\n  1   3.17542648054294\nend"
	for shown, want := range map[string]bool{
		"Found 3 pairs in 1.50 s\n1 3.17542648054301\nend": true,
		"...\n1 3.175426481\n...":                          true,
		"Found 4 pairs in 0.02 s\n...":                     false,
		"...\n1 3.1755\nend":                               false,
		"Found 3 pairs in 0.02 s":                          false,
		"...\nend\nmore":                                   false,
	} {
		if got := matchLines(steadyLines(shown), steadyLines(printed)); got != want {
			t.Errorf("%q matches: %t", shown, got)
		}
	}
}
