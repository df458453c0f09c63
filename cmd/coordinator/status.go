package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"eigentrace/cmd/internal/clusterflags"
	"eigentrace/internal/cluster"
	"eigentrace/internal/journal"
	"eigentrace/internal/messages"
	"eigentrace/internal/result"
)

// shownWorkers bounds the table of workers. The JSON has them all.
const shownWorkers = 40

type statusOptions struct {
	runDir, url string
	access      cluster.Access
	json        bool
}

// A runStatus is a run's latest status, and whether its coordinator is alive.
type runStatus struct {
	cluster.Status
	Live bool `json:"live"`
}

type serverStatus struct {
	Format int         `json:"format"`
	Jobs   []runStatus `json:"jobs"`
}

func newStatusCommand() *cobra.Command {
	var o statusOptions
	cmd := &cobra.Command{
		Use:   "status (--run-dir DIR | --nats URL)",
		Short: "Show how far a live or stopped run has come",
		Example: `  # One run, live or stopped
  coordinator status --run-dir run

  # Every job on a server
  coordinator status --nats nats://127.0.0.1:4222 --json`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case o.runDir != "" && o.url != "":
				return usagef("give --run-dir or --nats, not both")
			case o.runDir != "":
				return showFolderStatus(cmd.OutOrStdout(), o)
			}
			return showServerStatus(cmd, o)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.runDir, "run-dir", "", "the run folder `DIR`")
	flags.StringVar(&o.url, "nats", "", "the `URL` of the NATS server, or of a coordinator's --listen")
	flags.BoolVar(&o.json, "json", false, "print JSON")
	clusterflags.AddAccess(flags, &o.access)
	return cmd
}

func showFolderStatus(w io.Writer, o statusOptions) error {
	status, err := readFolderStatus(o.runDir)
	switch {
	case err != nil:
		return err
	case o.json:
		return writeStatusJSON(w, status)
	}
	_, err = io.WriteString(w, status.text())
	return err
}

func readFolderStatus(dir string) (runStatus, error) {
	folder, err := journal.ReadStatus(dir)
	if refused, ok := errors.AsType[*journal.RefusedError](err); ok {
		return runStatus{}, usagef("%s", refused.Message)
	}
	if err != nil {
		return runStatus{}, err
	}
	s := runStatus{Live: folder.Live}
	if folder.Saved == nil {
		s.Status = cluster.Status{Format: cluster.StatusFormat, Job: folder.Job, State: cluster.StateStopped, Workers: []cluster.WorkerStatus{}}
		if s.Live {
			s.State = cluster.StateRunning
		}
		return s, nil
	}
	if s.Status, err = cluster.DecodeStatus(folder.Saved); err != nil {
		return runStatus{}, fmt.Errorf("%s: %w", dir, err)
	}
	if !s.Live {
		s.Retire()
	}
	return s, nil
}

func showServerStatus(cmd *cobra.Command, o statusOptions) error {
	url := cmp.Or(o.url, os.Getenv("NATS_URL"))
	if url == "" {
		return usagef("status needs --run-dir DIR or --nats URL")
	}
	if err := o.access.ValidateClient(url); err != nil {
		return usagef("%v", err)
	}
	statuses, err := cluster.Survey(cmd.Context(), url, o.access)
	if err != nil {
		return err
	}
	server, texts := serverStatus{cluster.StatusFormat, []runStatus{}}, []string{}
	for _, status := range statuses {
		job := runStatus{status, true}
		server.Jobs, texts = append(server.Jobs, job), append(texts, job.text())
	}
	if o.json {
		return writeStatusJSON(cmd.OutOrStdout(), server)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), cmp.Or(strings.Join(texts, "\n"), "No job is running on this server.\n"))
	return err
}

func writeStatusJSON[S runStatus | serverStatus](w io.Writer, status S) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(status)
}

var stateWords = map[cluster.State]string{
	cluster.StateWaiting:     "waiting for workers",
	cluster.StateOffline:     "waiting for the NATS server",
	cluster.StateStopped:     "stopped; the same command resumes it",
	cluster.StateInterrupted: "interrupted; the same command resumes it",
}

func (s runStatus) text() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Job %s: %s\n", s.Job, cmp.Or(stateWords[s.State], result.Printable(string(s.State))))
	if s.Reason != "" {
		fmt.Fprintf(&text, "  Reason   %s\n", result.Printable(s.Reason))
	}
	if s.Updated.IsZero() {
		return text.String() + "No search has recorded its progress.\n"
	}
	units := "Curves"
	if s.Kind == messages.KindBoxes {
		units = "Boxes"
	}
	n := result.Thousands[int64]
	fmt.Fprintf(&text, "  Pairs    %s, degree %d\n", result.Thousands(s.Pairs), s.Degree)
	fmt.Fprintf(&text, "  %-8s %s done, %s waiting, %s failed\n", units, n(s.Done), n(s.Waiting), n(s.Failed))
	fmt.Fprintf(&text, "  Rate     %s a second\n", rateInWords(s.Rate))
	fmt.Fprintf(&text, "  Tasks    %s done, %d outstanding, %s reissued, %s refused, %s set aside\n",
		n(s.Tasks.Completed), s.Tasks.Outstanding, n(s.Tasks.Reissued), n(s.Tasks.Refused), n(s.Tasks.Abandoned))
	fmt.Fprintf(&text, "  Time     %s, as of %s\n", result.Duration(s.Seconds), s.Updated.Local().Format(time.DateTime))
	fmt.Fprintf(&text, "  Workers  %d seen, %d present with %s\n", len(s.Workers), s.WorkersPresent(), result.Plural(s.Threads, "thread"))
	return text.String() + workerTable(s.Workers)
}

func rateInWords(rate float64) string {
	if rate < 100 {
		return fmt.Sprintf("%.3g", rate)
	}
	return result.Thousands(int64(rate))
}

// workerTable lists those that are present first.
func workerTable(workers []cluster.WorkerStatus) string {
	if len(workers) == 0 {
		return ""
	}
	var present, absent []string
	for _, w := range workers {
		row := fmt.Sprintf("  %s\t%d\t%s\t%s\t", result.Printable(w.Name), w.Threads, result.Thousands(w.Tasks), result.Thousands(w.Refused))
		if w.Present {
			present = append(present, row+"yes")
		} else {
			absent = append(absent, row+"no")
		}
	}
	rows := slices.Concat(present, absent)
	if extra := len(rows) - shownWorkers; extra > 0 {
		rows = append(rows[:shownWorkers], fmt.Sprintf("  and %d more, which --json lists", extra))
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "\n  worker\tthreads\ttasks\trefused\tpresent\n%s\n", strings.Join(rows, "\n"))
	_ = table.Flush() // a Builder takes every write
	return text.String()
}
