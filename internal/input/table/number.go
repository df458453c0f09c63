package table

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"eigentrace/internal/input/fault"
)

func isDigit(c byte) bool { return c-'0' < 10 }

// IsInteger holds for digits, with or without a minus sign.
func IsInteger[Text string | []byte](text Text) bool {
	if len(text) > 0 && text[0] == '-' {
		text = text[1:]
	}
	for k := range len(text) {
		if !isDigit(text[k]) {
			return false
		}
	}
	return len(text) > 0
}

// ParseNumber reads a number with either decimal mark, and with C's exponents
// or Fortran's. It accepts NaN and infinities, for the caller to name them.
func ParseNumber(field []byte) (float64, bool) {
	if len(field) == 0 {
		return 0, false
	}
	if isPlainDecimal(field) {
		return parseFloat(field)
	}
	var room [40]byte
	text := room[:0]
	for k, c := range field {
		switch {
		case isDigit(c), c == '.', c == 'e', c == 'E':
		case c == ',' && k+1 < len(field) && isDigit(field[k+1]):
			c = '.'
		case c == 'd', c == 'D', c == 'q', c == 'Q':
			c = 'e'
		case c == '+', c == '-':
			// Fortran drops the letter from an exponent of three digits.
			if k > 0 && isDigit(field[k-1]) && len(field)-k == 4 && bytes.IndexByte(text, '.') >= 0 {
				text = append(text, 'e')
			}
		default:
			return parseNonFinite(field)
		}
		text = append(text, c)
	}
	return parseFloat(text)
}

// isPlainDecimal holds for what needs no rewriting: digits, a point, an exponent.
func isPlainDecimal(field []byte) bool {
	for k, c := range field {
		if !isDigit(c) && c != '.' && c != 'e' && (k == 0 || field[k-1] != 'e') {
			return false
		}
	}
	return true
}

func parseFloat(text []byte) (float64, bool) {
	v, err := strconv.ParseFloat(string(text), 64)
	return v, err == nil || errors.Is(err, strconv.ErrRange)
}

func parseNonFinite(field []byte) (float64, bool) {
	switch word := bytes.TrimLeft(field, "+-"); {
	case bytes.EqualFold(word, []byte("nan")):
		return math.NaN(), true
	case bytes.EqualFold(word, []byte("inf")), bytes.EqualFold(word, []byte("infinity")):
		return math.Inf(1), true
	}
	return 0, false
}

// IsNumber holds for what ParseNumber reads.
func IsNumber[Text string | []byte](text Text) bool {
	_, ok := ParseNumber([]byte(text))
	return ok
}

// CheckValue refuses what a nonnegative tensor cannot hold.
func CheckValue(v float64) *fault.Error {
	switch {
	case v >= 0 && v <= math.MaxFloat64:
		return nil
	case math.IsNaN(v):
		return fault.New("the value is NaN").Advise("values must be finite")
	case math.IsInf(v, 0):
		return fault.New("the value is infinite, or too large for double precision").Advise("values must be finite")
	}
	return fault.New("the value %g is negative", v).Advise("values must be nonnegative")
}

// Pattern compiles at first use, which keeps it out of the program's start.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

var (
	groupedBeforePoint = Pattern(`^[1-9]\d{0,2}([,' \x{a0}\x{202f}]\d{3})+(\.\d*)?$`)
	groupedBeforeComma = Pattern(`^[1-9]\d{0,2}([.' \x{a0}\x{202f}]\d{3})+(,\d+)?$`)
)

// isGrouped holds for a number with thousands separators, in either convention.
func isGrouped(field []byte) bool {
	return len(field) > 4 && isDigit(field[0]) && (groupedBeforePoint().Match(field) || groupedBeforeComma().Match(field))
}

// A sighting is the first field of some kind, and its line.
type sighting struct {
	line  int
	field string
}

func (s *sighting) note(line int, field []byte) {
	if s.line == 0 {
		*s = sighting{line, string(field)}
	}
}

// A markUse records how one decimal mark was used in a file.
type markUse struct {
	// sure cannot be a thousands separator, as in 0,125; doubtful can: 1,250.
	sure, doubtful sighting
}

func (m *markUse) first() sighting {
	if m.sure.line != 0 {
		return m.sure
	}
	return m.doubtful
}

// decimals reads the numbers of one file, and remembers their decimal marks so
// that the file as a whole can be judged.
type decimals struct {
	// given is Options.Decimal.
	given        string
	point, comma markUse
}

// number reads any number, negative and not finite ones too.
func (d *decimals) number(field []byte, line int) (float64, *fault.Error) {
	if n, ok := PlainInteger(field); ok {
		return float64(n), nil
	}
	text, err := d.ungrouped(field)
	if err != nil {
		return 0, err
	}
	v, ok := ParseNumber(text)
	if !ok {
		return 0, notANumber(field)
	}
	if v == 0 && hasNonzeroDigit(text) {
		return 0, fault.New("%s is too small for double precision", fault.Quote(field)).Advise("multiply all values by one factor")
	}
	d.noteMark(text, line)
	return v, nil
}

func hasNonzeroDigit(number []byte) bool {
	rest := bytes.TrimLeft(number[1:], "0.,")
	return isDigit(number[0]) && number[0] != '0' || len(rest) > 0 && isDigit(rest[0])
}

// ungrouped removes thousands separators, once --decimal has said which they are.
func (d *decimals) ungrouped(field []byte) ([]byte, *fault.Error) {
	if d.given == "" {
		return field, nil
	}
	mark, other, grouped := '.', byte(','), groupedBeforePoint()
	if d.given == Comma {
		mark, other, grouped = ',', '.', groupedBeforeComma()
	}
	if bytes.IndexByte(field, other) < 0 && IsNumber(field) {
		return field, nil
	}
	if !grouped.Match(field) {
		return nil, fault.New("%s is not a number with --decimal %s", fault.Quote(field), d.given)
	}
	return bytes.Map(func(c rune) rune {
		if c == mark || '0' <= c && c <= '9' {
			return c
		}
		return -1
	}, field), nil
}

func notANumber(field []byte) *fault.Error {
	switch {
	case len(field) == 0:
		return fault.New("a field is empty where a number belongs")
	case len(field) > MaxName:
		return fault.PastLimit("the length of a field", MaxName)
	case isGrouped(field):
		return fault.New("%s has thousands separators", fault.Quote(field)).Advise(DecimalCure)
	}
	return fault.New("%s is not a number", fault.Quote(field))
}

// DecimalCure is the advice for numbers whose marks are in doubt.
const DecimalCure = "name the decimal mark with --decimal point or --decimal comma"

func (d *decimals) noteMark(number []byte, line int) {
	use, at := &d.comma, bytes.IndexByte(number, ',')
	if at < 0 {
		if d.point.sure.line != 0 {
			return
		}
		use, at = &d.point, bytes.IndexByte(number, '.')
	}
	switch {
	case at < 0:
	case 1 <= at && at <= 3 && number[0] != '0' && len(number) == at+4 && IsInteger(number[at+1:]):
		use.doubtful.note(line, number)
	default:
		use.sure.note(line, number)
	}
}

// check judges the marks once the whole file is read. Semicolons between
// fields come from the countries that write decimal commas.
func (d *decimals) check(separator byte) (notice string, err *fault.Error) {
	point, comma := d.point.first(), d.comma.first()
	switch {
	case d.given != "":
	case point.line != 0 && comma.line != 0:
		return "", fault.New("%s has a comma, but %s on line %d has a point: one may separate thousands",
			fault.Quote(comma.field), fault.Quote(point.field), point.line).OnLine(comma.line).Advise(DecimalCure)
	case comma.line != 0 && d.comma.sure.line == 0 && separator != ';':
		return "", fault.New("the comma in %s may be a decimal mark or separate thousands", fault.Quote(comma.field)).
			OnLine(comma.line).Advise(DecimalCure)
	case comma.line != 0 && d.comma.sure.line == 0:
		return "the comma in " + fault.Quote(comma.field) + " was read as a decimal mark; if it separates thousands, give --decimal point", nil
	case point.line != 0 && d.point.sure.line == 0 && separator == ';':
		return "the point in " + fault.Quote(point.field) + " was read as a decimal mark; if it separates thousands, give --decimal comma", nil
	}
	return "", nil
}

// IsValue holds for a number, and for a ratio such as 1/3.
func IsValue[Text string | []byte](text Text) bool {
	_, isRatio := parseRatio([]byte(text))
	return isRatio || IsNumber(text)
}

func parseRatio(field []byte) (float64, bool) {
	above, below, found := bytes.Cut(field, []byte("/"))
	if !found || !IsInteger(above) || !IsInteger(below) {
		return 0, false
	}
	numerator, _ := parseFloat(above)
	denominator, _ := parseFloat(below)
	return numerator / denominator, denominator > 0
}

// WholeNumber returns the digits of a number such as 12, 12.0 or 1.2e+01.
func WholeNumber(name string) (string, bool) {
	if IsInteger(name) {
		return name, true
	}
	v, ok := ParseNumber([]byte(name))
	if !ok || !strings.ContainsAny(name, ".,+") || v != math.Trunc(v) || math.Abs(v) >= 1<<53 {
		return "", false
	}
	return strconv.FormatInt(int64(v), 10), true
}

// AllWhole says that each field is a whole number.
func AllWhole(fields []string) bool {
	return !slices.ContainsFunc(fields, func(field string) bool {
		_, ok := WholeNumber(field)
		return !ok
	})
}
