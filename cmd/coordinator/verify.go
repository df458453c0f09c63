package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"eigentrace"

	"github.com/spf13/cobra"

	"eigentrace/internal/result"
)

func newVerifyCommand() *cobra.Command {
	var limit time.Duration
	cmd := &cobra.Command{
		Use:   "verify FILE RESULT.json",
		Short: "Check a result again from its tensor",
		Long: `Check a stored result against the tensor in FILE, trusting nothing that it says: the input hash,
residuals, Collatz bounds, signs, distinctness, degree, certificates, and "proved" by proving it again.
FILE is read with the options that the result records. Either argument may be - for standard input.

Exit status: 0 if every check holds, 1 if one fails, 2 if a file cannot be read.`,
		Example: `  coordinator z tensor.tns --prove --out pairs.json
  coordinator verify tensor.tns pairs.json`,
		Args: arguments("FILE", "RESULT.json"),
		RunE: func(cmd *cobra.Command, args []string) error { return verifyFile(cmd, args[0], args[1], limit) },
	}
	cmd.Flags().DurationVar(&limit, "time-limit", 0, "fail if proving again takes longer than `TIME`, such as 90s")
	return cmd
}

func verifyFile(cmd *cobra.Command, path, resultPath string, limit time.Duration) error {
	if path == "-" && resultPath == "-" {
		return usagef("only one of FILE and RESULT.json can be standard input")
	}
	if limit < 0 {
		return usagef("--time-limit must be positive")
	}
	stored, err := readResult(cmd, resultPath)
	if err != nil {
		return err
	}
	tensor, err := readTensor(cmd, path, stored.ReadOptions())
	if err != nil {
		return errMisread(resultPath, err)
	}
	ctx := cmd.Context()
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	progress := showProgress(cmd.ErrOrStderr(), false)
	cmd.SetErr(progress)
	report, err := eigentrace.Verify(ctx, tensor, stored, eigentrace.VerifyOptions{OnNotice: noticesOf(cmd), OnProgress: progress.update})
	progress.stop()
	if isBadInput(err) {
		return errMisread(resultPath, err)
	} else if err != nil {
		return err
	}
	printFindings(cmd.OutOrStdout(), report)
	if !report.OK() {
		return errNotVerified(resultPath, report)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "\nThe result holds for %s.\n", report.About)
	return nil
}

func errMisread(resultPath string, err error) error {
	return usagef("reading the tensor with the options in %s: %s", resultPath, describeError(err))
}

func printFindings(w io.Writer, report *eigentrace.Verification) {
	for _, f := range report.Checks {
		if f.Failures == 0 {
			fmt.Fprintf(w, "ok      %s: %s\n", f.Name, f.Claim)
		}
		for _, fault := range f.Faults {
			fmt.Fprintf(w, "FAILED  %s: %s\n", f.Name, result.Printable(fault))
		}
		if more := f.Failures - len(f.Faults); more > 0 {
			fmt.Fprintf(w, "FAILED  %s: and %s more\n", f.Name, result.Thousands(more))
		}
	}
	for _, claim := range report.Unchecked {
		fmt.Fprintf(w, "not checked: %s\n", claim)
	}
}

func errNotVerified(path string, report *eigentrace.Verification) error {
	var faults []string
	for _, f := range report.Checks {
		if f.Failures > 0 {
			faults = append(faults, f.Name+": "+f.Faults[0])
		}
	}
	return fmt.Errorf("%s does not verify:\n  %s", path, strings.Join(faults, "\n  "))
}
