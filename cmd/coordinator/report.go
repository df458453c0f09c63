package main

import (
	"errors"

	"github.com/spf13/cobra"

	"eigentrace"
)

func newReportCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use:   "report RESULT.json --out PAGE.html",
		Short: "Turn a result into a page that works offline",
		Long: `Turn a stored result into one self-contained HTML page, with tables and plots.
It can also be converted to CSV or NPY. RESULT.json may be - for standard input.`,
		Example: `  coordinator z tensor.tns --trace --out pairs.json
  coordinator report pairs.json --out pairs.html`,
		Args: arguments("RESULT.json"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(out.files) == 0 {
				return usagef("report needs --out PAGE.html")
			}
			if err := out.check(args, ""); err != nil {
				return err
			}
			stored, err := readResult(cmd, args[0])
			if err != nil {
				return err
			}
			_, err = out.save(stored)
			if damaged, ok := errors.AsType[*eigentrace.InputError](err); ok {
				return usagef("%s: %s", args[0], damaged.ForCommandLine())
			}
			return err
		},
	}
	out.addOutFlag(cmd)
	return cmd
}
