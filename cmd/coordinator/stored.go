package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"eigentrace"
)

// readResult reads a stored result, from standard input if path is "-".
func readResult(cmd *cobra.Command, path string) (*eigentrace.Result, error) {
	from := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, usagef("cannot read the result: %v", err)
		}
		defer file.Close()
		from = file
	}
	stored, err := eigentrace.ReadResult(from)
	if _, damaged := errors.AsType[*eigentrace.InputError](err); damaged {
		return nil, usagef("%s: %s", path, describeError(err))
	} else if err != nil {
		return nil, usagef("cannot read the result: %v", err)
	}
	return stored, nil
}
