package result

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// Reading holds the options that decide how the input is read.
type Reading struct {
	Format    string    `json:"format,omitempty"`
	Var       string    `json:"var,omitempty"`
	Dim       int       `json:"dim,omitempty"`
	Symmetric bool      `json:"symmetric,omitempty"`
	History   int       `json:"history,omitempty"`
	Size      SizeRange `json:"size,omitzero"`
	Simple    bool      `json:"simple,omitempty"`
	Dual      bool      `json:"dual,omitempty"`
	Columns   []string  `json:"columns,omitempty"`
	Weights   string    `json:"weights,omitempty"`
	Split     string    `json:"split,omitempty"`
	Header    string    `json:"header,omitempty"`
	Separator string    `json:"separator,omitempty"`
	Decimal   string    `json:"decimal,omitempty"`
	Comments  string    `json:"comments,omitempty"`
	Encoding  string    `json:"encoding,omitempty"`
}

// A SizeRange bounds the sizes of edges. Zero leaves an end open.
type SizeRange struct{ Min, Max int }

// ParseSizeRange reads 3, 2-5, 2- or -5.
func ParseSizeRange(text string) (s SizeRange, ok bool) {
	low, high, isRange := strings.Cut(text, "-")
	if !isRange {
		high = low
	}
	ok = low != "" || high != ""
	end := func(word string) int {
		// A float, since counts may be written as 1e3.
		v, err := strconv.ParseFloat(word, 64)
		ok = ok && (word == "" || err == nil && v >= 1 && v < 1<<31 && v == float64(int(v)))
		return int(v)
	}
	s = SizeRange{end(low), end(high)}
	return s, ok && (s.Max == 0 || s.Min <= s.Max)
}

// MarshalJSON writes a single size as a number, and a range as the flag takes it.
func (s SizeRange) MarshalJSON() ([]byte, error) {
	if s.Min == s.Max {
		return json.Marshal(s.Min)
	}
	text := strconv.Itoa(max(1, s.Min)) + "-"
	if s.Max != 0 {
		text += strconv.Itoa(s.Max)
	}
	return json.Marshal(text)
}

// UnmarshalJSON reads what MarshalJSON writes.
func (s *SizeRange) UnmarshalJSON(encoded []byte) error {
	text := strings.Trim(string(encoded), `"`)
	if text == "0" || text == "null" {
		return nil
	}
	var ok bool
	if *s, ok = ParseSizeRange(text); !ok {
		return fmt.Errorf("the size %s is neither a number of nodes nor a range of them", encoded)
	}
	return nil
}
