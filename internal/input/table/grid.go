package table

import (
	"slices"
	"strconv"
	"strings"
)

// Margins says where the cells of a matrix start.
type Margins struct {
	// Header holds the row that names the columns, corner and all, if there is one.
	Header []string
	// Names counts the columns that name the rows.
	Names int
}

// ColumnNames returns the header without its corner.
func (m Margins) ColumnNames() []string { return m.Header[min(m.Names, len(m.Header)):] }

// TakeMargins removes the titles and the header of a matrix, and finds the
// columns that name its rows. isCell tells what may stand in the matrix itself.
func (t *Table) TakeMargins(isCell func(field string) bool) Margins {
	rows, m := findMargins(t.Head, t.Options.Header, isCell)
	switch {
	case t.Header != nil:
		_, m = findMargins(append([]Row{{Fields: t.Header}}, t.Head...), Yes, isCell)
	case m.Names > 0 && rows > 0:
		t.SkipTitles(rows - 1)
		t.Skip(1)
	default:
		t.SkipTitles(rows)
	}
	return m
}

func findMargins(head []Row, headerFlag string, isCell func(string) bool) (rows int, m Margins) {
	isName := func(field string) bool { return field != "" && !isCell(field) }
	if headerFlag != No {
		rows = rowsAboveCells(head, isName)
		headed := rows > 0 && len(head[rows-1].Fields) >= len(head[rows].Fields)-1 && len(head[rows-1].Fields) > 1
		if rest := head[rows:]; len(rest) > 1 && (rows == 0 && headerFlag == Yes || !headed && numbersHeadColumns(rest, isName)) {
			rows++
		}
	}
	body := head[rows:]
	for m.Names < Widest(body)-1 && 2*CountFunc(body, func(w Row) bool { return isName(w.Field(m.Names)) }) > len(body) {
		m.Names++
	}
	if rows == 0 {
		return 0, m
	}
	header := head[rows-1].Fields
	// Of two rows, the names are in the one that tells the columns apart, and not in a row of units.
	if rows > 1 && len(head[rows-2].Fields) == len(header) && !Repeats(head[rows-2].Fields) && !slices.Contains(head[rows-2].Fields[1:], "") {
		header = head[rows-2].Fields
	}
	// Row names that are numbers show by the corner above them.
	if corner := slices.IndexFunc(header, IsValue); m.Names == 0 && corner > 0 && !slices.ContainsFunc(header[corner:], isWord) {
		m.Names = corner
	} else if m.Names == 0 && (header[0] == "" || namesRowsByNumber(header[0], body)) {
		m.Names = 1
	}
	switch width := Widest(body); {
	case len(header) >= width:
		m.Header = header
	case len(header) == width-m.Names:
		m.Header = append(make([]string, m.Names), header...)
	}
	return rows, m
}

// numbersHeadColumns holds for a first row of numbers that names the columns: it
// has an empty corner, or it counts them beside a corner or above a square.
func numbersHeadColumns(head []Row, isName func(string) bool) bool {
	fields := head[0].Fields
	corner := slices.IndexFunc(fields, IsValue)
	counting := corner >= 0 && len(fields) > corner+1 && (counts(fields[corner:], 0) || counts(fields[corner:], 1))
	switch {
	case corner > 0 && fields[0] == "":
		return HeadsRowNames(head) && (counting || isName(head[1].Fields[0]))
	case corner > 0:
		return !isName(head[1].Fields[0]) && head[1].IsNumeric() && (counting || HoldsNumbers(head[1:], 0) && len(head) > 2) ||
			AreBinary(head[1:], corner) && !AreBinary(head[:1], corner) && !Repeats(fields) && len(fields) > corner+1
	}
	return NumbersItsColumns(fields) && (len(head) == len(fields)+1 || len(fields) > 2 && AreBinary(head[1:], 0))
}

func counts(fields []string, from int) bool {
	for k, field := range fields {
		if field != strconv.Itoa(from+k) {
			return false
		}
	}
	return true
}

// namesRowsByNumber holds for a column such as id, beside cells of 0 and 1.
func namesRowsByNumber(name string, body []Row) bool {
	return (IsOtherName(name) || IsNodeName(name) || len(body) > 2) && AreBinary(body, 1) && !AreBinary(body, 0) && len(body[0].Fields) > 2 && !Repeats(Column(body, 0))
}

// Column returns one field of each row.
func Column(rows []Row, k int) []string {
	fields := make([]string, len(rows))
	for r, w := range rows {
		fields[r] = w.Field(k)
	}
	return fields
}

// Repeats says that some name stands twice.
func Repeats(names []string) bool {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool { return name == "" || IsPadding(name) })
	return len(slices.Compact(sorted)) < len(sorted)
}

// Tick reads a cell that says yes or no in words, as an incidence matrix may.
func Tick[Text string | []byte](cell Text) (member, ok bool) {
	const longest = len("false")
	if len(cell) > longest {
		return false, false
	}
	switch strings.ToLower(string(cell)) {
	case "true", "yes", "x", "1", "1.0":
		return true, true
	case "false", "no", "", "0", "0.0":
		return false, true
	}
	return false, false
}

// AreBinary says that from a column on, each cell of each row is yes or no.
func AreBinary(rows []Row, from int) bool {
	return All(rows, func(w Row) bool {
		return !slices.ContainsFunc(w.Fields[min(from, len(w.Fields)):], func(field string) bool {
			digits, _ := WholeNumber(field)
			_, ok := Tick(field)
			return !ok && digits != "0" && digits != "1"
		})
	})
}

// IsIncidenceCell holds for a number, and for a word that Tick reads.
func IsIncidenceCell(field string) bool {
	_, ok := Tick(field)
	return ok || IsValue(field)
}

var historyJoints = []string{"->", "→", ">", ",", "|", ";", "/", " ", "_", "-", ".", ":", ""}

// HistorySplitter finds how the names of a table's rows join the names of
// states, as in "rain>sun" or "('rain', 'sun')". It returns nil if they do not.
func HistorySplitter(rowNames, states []string) func(name string) []string {
	known := map[string]bool{}
	for _, state := range states {
		known[state] = true
	}
	rowNames = rowNames[:min(len(rowNames), HeadRows)]
	if 2*CountFunc(rowNames, func(name string) bool { return known[name] }) >= len(rowNames) {
		return func(name string) []string { return []string{name} }
	}
	for _, joint := range historyJoints {
		split := func(name string) []string {
			parts := strings.Split(strings.Trim(name, "()[]"), joint)
			for k := range parts {
				parts[k] = strings.Trim(parts[k], ` '"`)
			}
			return parts
		}
		fitting := CountFunc(rowNames, func(name string) bool {
			parts := split(name)
			return len(parts) > 1 && CountFunc(parts, func(part string) bool { return known[part] }) == len(parts)
		})
		if 2*fitting >= len(rowNames) {
			return split
		}
	}
	return nil
}

// rowsAboveCells finds the first row that ends in cells, and not in a title's number.
func rowsAboveCells(head []Row, isName func(string) bool) int {
	for k, w := range head[:min(len(head), MaxPreamble)] {
		n := len(w.Fields)
		// Empty cells may leave a row below a header with little but its name.
		belowHeader := k > 0 && !w.AfterGap && len(head[k-1].Fields) > max(2, n) && !slices.ContainsFunc(w.Fields[1:], isName)
		// A row with a bad cell must be refused, and not skipped.
		belowHeader = belowHeader || k > 0 && len(head[k-1].Fields) == n && head[k-1].Numbers() == 0 && w.Numbers() > 0
		if belowHeader || !isName(w.Fields[n-1]) && (n == 1 || !isName(w.Fields[n-2])) || n > 2 && w.LooksLikeEntry() {
			return k
		}
	}
	return 0
}

// JointOf returns the mark that joins some of the states into a name, or "".
func JointOf(name string, states []string) string {
	for _, joint := range historyJoints {
		if first, _, found := strings.Cut(name, joint); found && joint != "" && slices.Contains(states, strings.TrimSpace(first)) {
			return joint
		}
	}
	return ""
}
