package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// A checkedValue is a flag that refuses a bad value as it is parsed, so before
// any file is read, and says what it takes.
type checkedValue struct {
	text  string
	takes string
	// store reports whether the text is acceptable, and if so keeps its value.
	store func(text string) bool
}

func (v *checkedValue) String() string { return v.text }

func (v *checkedValue) Type() string { return "value" }

func (v *checkedValue) Set(text string) error {
	if !v.store(text) {
		return errors.New("it takes " + v.takes)
	}
	v.text = text
	return nil
}

// addChoice adds a flag that takes one of a few words. Its default is *word.
func addChoice[Word ~string](cmd *cobra.Command, word *Word, name, usage string, choices ...string) {
	takes := enumerate(choices, "or")
	cmd.Flags().Var(&checkedValue{string(*word), takes, func(text string) bool {
		*word = Word(strings.ToLower(text))
		return slices.Contains(choices, string(*word))
	}}, name, usage+": "+takes)
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// addCount adds a flag that takes a whole number, which may be written as 1e6.
func addCount(cmd *cobra.Command, count *int, name string, least int, usage string) {
	takes := fmt.Sprintf("a whole number from %d to %d", least, math.MaxInt32)
	cmd.Flags().Var(&checkedValue{"", takes, func(text string) bool {
		v, ok := parseFinite(text)
		*count = int(v)
		return ok && v == math.Trunc(v) && v >= float64(least) && v <= math.MaxInt32
	}}, name, usage)
}

// addNumber adds a flag that takes a number from 0 up to, and not including,
// limit. Its default is *number.
func addNumber(cmd *cobra.Command, number *float64, name string, limit float64, usage string) {
	takes := "a finite number that is not negative"
	if !math.IsInf(limit, 1) {
		takes = fmt.Sprintf("a number that is at least 0 and less than %g", limit)
	}
	cmd.Flags().Var(&checkedValue{fmt.Sprint(*number), takes, func(text string) (ok bool) {
		*number, ok = parseFinite(text)
		return ok && !math.Signbit(*number) && *number < limit
	}}, name, usage)
}

// addSeed adds --seed, which is 1 by default.
func addSeed(cmd *cobra.Command, seed *uint64) {
	*seed = 1
	cmd.Flags().Var(&checkedValue{"1", "a whole number that is not negative", func(text string) bool {
		var err error
		*seed, err = strconv.ParseUint(text, 10, 64)
		return err == nil
	}}, "seed", "the seed `S` of the random starts")
}

var byteSize = regexp.MustCompile(`^([0-9.]+) ?([kmgt])(i?)(b?)$`)

// addBytes adds a flag that takes a size with its unit. GB is a power of 10, and GiB
// and a bare G are powers of 2, as for Docker and Slurm.
func addBytes(cmd *cobra.Command, bytes *int64, name, usage string) {
	cmd.Flags().Var(&checkedValue{"", "a positive size with its unit, such as 500MiB or 8GiB", func(text string) bool {
		parts := byteSize.FindStringSubmatch(strings.ToLower(text))
		if parts == nil {
			return false
		}
		base := 1024.0
		if parts[3] == "" && parts[4] == "b" {
			base = 1000
		}
		count, ok := parseFinite(parts[1])
		size := count * math.Pow(base, float64(1+strings.Index("kmgt", parts[2])))
		*bytes = int64(size)
		return ok && size >= 1 && size < math.MaxInt64
	}}, name, usage)
}

func parseFinite(text string) (float64, bool) {
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0)
}
