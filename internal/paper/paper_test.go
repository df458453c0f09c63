package paper

import (
	"context"
	"flag"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the tables in docs/paper.md")

const (
	pagePath = "../../docs/paper.md"
	// The page is written by hand down to the first example.
	firstHeading = "## Example "
)

// TestThePageIsTrue computes every table again. Figures that rounding can move,
// from one processor to another, need only be near those on the page.
func TestThePageIsTrue(t *testing.T) {
	var fresh strings.Builder
	var rows [][]Cell
	for _, example := range Examples() {
		tables, err := example.Run(t.Context(), 1)
		if err != nil {
			t.Fatal(err)
		}
		if err := WriteMarkdown(&fresh, example, tables); err != nil {
			t.Fatal(err)
		}
		for _, table := range tables {
			rows = append(rows, table.Rows...)
		}
	}
	page, err := os.ReadFile(pagePath)
	if err != nil {
		t.Fatal(err)
	}
	introduction, stored, _ := strings.Cut(string(page), firstHeading)
	if *update {
		if err := os.WriteFile(pagePath, []byte(introduction+strings.TrimSpace(fresh.String())+"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		return
	}
	const cure = "to rewrite the page, run go test ./internal/paper -update"
	storedProse, storedRows := parsePage(firstHeading + stored)
	if prose, _ := parsePage(fresh.String()); prose != storedProse || len(storedRows) != len(rows) {
		t.Fatalf("the captions, columns or number of rows have changed; %s", cure)
	}
	for i, row := range rows {
		for j, cell := range row {
			if !cell.agreesWith(storedRows[i][j]) {
				t.Errorf("row %v: the page has %q, not %q; %s", row[:2], storedRows[i][j], cell, cure)
			}
		}
	}
}

// parsePage returns the cells of the tables' bodies, and the words of all else.
func parsePage(text string) (prose string, rows [][]string) {
	var words []string
	inBody := false
	for line := range strings.Lines(text) {
		switch {
		case strings.HasPrefix(line, "| ---"):
			inBody = true
		case inBody && strings.HasPrefix(line, "|"):
			rows = append(rows, strings.Split(line, "|")[1:])
		default:
			inBody, words = false, append(words, strings.Fields(line)...)
		}
	}
	return strings.Join(words, " "), rows
}

func (c Cell) agreesWith(stored string) bool {
	if stored = strings.TrimSpace(stored); c.kind == exactCell {
		return stored == c.String()
	}
	figure, found := strings.CutSuffix(stored, " ("+c.Paper+")")
	was, err := strconv.ParseFloat(figure, 64)
	now, _ := strconv.ParseFloat(c.Ours, 64)
	switch {
	case !found || err != nil:
		return false
	case c.kind == residualCell:
		return max(was, now) <= stopResidual || math.Abs(now-was) <= 0.2*was
	}
	return math.Abs(now-was) <= 2+0.1*was
}

func TestOnlyFiguresThatRoundingMovesMayDiffer(t *testing.T) {
	for _, c := range []struct {
		cell   Cell
		stored string
		agrees bool
	}{
		{effort(50, 91), " 52 (91) ", true},
		{effort(50, 91), "80 (91)", false},
		{effort(50, 91), "50 (92)", false},
		{count(50, 49), "51 (49)", false},
		{residual(0, 1e-3), "3.0e-16 (1.0e-03)", true},
		{residual(1e-6, 1e-3), "3.0e-16 (1.0e-03)", false},
	} {
		if got := c.cell.agreesWith(c.stored); got != c.agrees {
			t.Errorf("%q against %q: %t", c.cell, c.stored, got)
		}
	}
}

// The paper reports two turning points at 0.99 and 0.999, none at 0.9, and that
// neither iteration converges at 0.99. A slip in the printed chain loses that.
func TestTheChainBehavesAsThePaperSays(t *testing.T) {
	const turns, fixedPoint, newton = 4, 5, 6
	rows := pageRank(&lab{ctx: t.Context(), seed: 1}).Rows
	for i, commas := range []int{0, 1, 1} {
		if got := rows[i][turns].Ours; strings.Count(got, ",") != commas {
			t.Errorf("alpha %s: turning points %s", rows[i][0], got)
		}
	}
	if rows[1][fixedPoint].Ours != "no" || rows[1][newton].Ours != "no" {
		t.Errorf("at 0.99: %v", rows[1])
	}
}

func TestACancelledExampleGivesAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, example := range Examples() {
		if _, err := example.Run(ctx, 1); err == nil {
			t.Errorf("example %s: no error", example.Number)
		}
	}
}
