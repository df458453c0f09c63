package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"eigentrace/internal/result"
)

// readResult reads a stored result, from standard input if path is "-".
func readResult(cmd *cobra.Command, path string) (*result.Result, error) {
	var data []byte
	var err error
	if path == "-" {
		data, err = io.ReadAll(cmd.InOrStdin())
	} else {
		data, err = os.ReadFile(path)
	}
	if err != nil {
		return nil, usagef("cannot read the result: %v", err)
	}
	stored, err := result.Parse(data)
	if err != nil {
		return nil, usagef("%s: %v", path, err)
	}
	return stored, nil
}
