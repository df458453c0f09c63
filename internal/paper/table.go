package paper

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Table is one of the paper's, computed again.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]Cell
}

// A Cell holds our figure, and the paper's if it gives one.
type Cell struct {
	Ours, Paper string
	kind        cellKind
}

// A cellKind says how far a figure depends on the machine's rounding.
type cellKind int

const (
	exactCell cellKind = iota
	effortCell
	residualCell
)

func (c Cell) String() string {
	if c.Paper == "" {
		return c.Ours
	}
	return c.Ours + " (" + c.Paper + ")"
}

func label(value int) Cell { return Cell{Ours: strconv.Itoa(value)} }

func count(ours, paper int) Cell { return Cell{Ours: strconv.Itoa(ours), Paper: strconv.Itoa(paper)} }

func effort(ours, paper int) Cell {
	return Cell{Ours: strconv.Itoa(ours), Paper: strconv.Itoa(paper), kind: effortCell}
}

func residual(ours, paper float64) Cell {
	cell := Cell{Ours: fmt.Sprintf("%.1e", ours), Paper: fmt.Sprintf("%.1e", paper), kind: residualCell}
	if ours == 0 {
		cell.Ours = "0"
	}
	return cell
}

func turningPoints(ours []float64, paper string) Cell {
	if len(ours) == 0 {
		return Cell{Ours: "none", Paper: paper}
	}
	words := make([]string, len(ours))
	for i, t := range ours {
		words[i] = fmt.Sprintf("%.4f", t)
	}
	return Cell{Ours: strings.Join(words, ", "), Paper: paper}
}

// WriteMarkdown writes an example's tables, aligned so that they also read well
// on a terminal.
func WriteMarkdown(w io.Writer, e Example, tables []Table) error {
	var text strings.Builder
	fmt.Fprintf(&text, "## Example %s: %s\n\n", e.Number, e.Title)
	for _, t := range tables {
		fmt.Fprintf(&text, "%s\n\n%s\n", t.Caption, t.grid())
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (t Table) grid() string {
	lines := [][]string{t.Header, make([]string, len(t.Header))}
	for _, row := range t.Rows {
		line := make([]string, len(row))
		for j, cell := range row {
			line[j] = cell.String()
		}
		lines = append(lines, line)
	}
	widths := make([]int, len(t.Header))
	for j := range widths {
		for _, line := range lines {
			widths[j] = max(widths[j], utf8.RuneCountInString(line[j]), 3)
		}
		lines[1][j] = strings.Repeat("-", widths[j])
	}
	var text strings.Builder
	for _, line := range lines {
		for j, cell := range line {
			fmt.Fprintf(&text, "| %-*s ", widths[j], cell)
		}
		text.WriteString("|\n")
	}
	return text.String()
}
