package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"uplens/internal/report"
	"uplens/internal/report/change"
	"uplens/internal/report/config"
	"uplens/internal/report/render"
	"uplens/internal/report/stored"
	"uplens/internal/sys/textfile"
)

type diffFlags struct {
	analysis analysisFlags
	output   outputFlags
}

func (a *app) diffCommand() *cobra.Command {
	f := new(diffFlags)
	cmd := &cobra.Command{
		Use:   "diff OLD NEW",
		Short: "Tell what is new, fixed, worse and better at each node",
		Long: `Compare two captures, node by node. Each of OLD and NEW is a capture, a folder of them, or a report
of "uplens check --format json". Rates are compared, so the two need not be of one size, and a
difference that chance could explain is left out.

` + selectorHelp + `

Exit status: 0 nothing is new or worse; 1 something is; 2 wrong usage or unreadable input;
3 one side has no RTP stream, so nothing was compared.`,
		Example: `  uplens diff before.pcap after.pcap
  uplens diff --config uplens.yaml --format json baseline.json captures/`,
		RunE: func(cmd *cobra.Command, args []string) error { return a.diff(cmd.Context(), f, args) },
	}
	f.output.add(cmd, render.Text, render.JSON)
	f.analysis.add(cmd)
	cmd.Flags().BoolVarP(&f.output.verbose, "verbose", "v", false, "also list the faults that are too rare to tell from chance")
	return cmd
}

func (a *app) diff(ctx context.Context, f *diffFlags, args []string) error {
	if len(args) != 2 {
		return errors.New("name two captures or reports: the old, and then the new")
	}
	cfg, err := f.analysis.load()
	if err != nil {
		return err
	}
	if err := f.output.check(args, f.analysis.config); err != nil {
		return err
	}
	var sides [2][]*report.Report
	var unread error
	for i, name := range args {
		sides[i], err = a.reportsOf(ctx, cfg, f, name)
		unread = errors.Join(unread, err)
		if !slices.ContainsFunc(sides[i], func(r *report.Report) bool { return len(r.Streams) > 0 }) {
			if unread != nil {
				return unread
			}
			a.notice("no RTP stream in %s, so nothing was compared", name)
			return exitNoVoice
		}
	}
	d := change.Compare(sides[0], sides[1])
	err = a.writeOutputs(&f.output, func(w io.Writer, format render.Format, opts render.Options) error {
		return render.Diff(w, format, d, opts)
	})
	err = errors.Join(unread, err)
	if err == nil && d.Bad() {
		return exitFindings
	}
	return err
}

// reportsOf reads a stored report, or judges a capture or a folder. Beside an error, the reports cover what was read.
func (a *app) reportsOf(ctx context.Context, cfg *config.Config, f *diffFlags, name string) (reports []*report.Report, err error) {
	if isJSON(name) {
		reports, err = stored.Load(name)
		for _, r := range reports {
			a.noteCut(r)
			r.Names = cfg.NamesIn(r)
			if r.Failure != "" {
				err = errors.Join(err, fmt.Errorf("%s records an error: %q", name, r.Failure))
			}
		}
		return reports, err
	}
	var input inputFlags
	if err := a.findInputs(&input, []string{name}); err != nil {
		return nil, err
	}
	if err := f.output.check(input.Paths); err != nil {
		return nil, err
	}
	for _, res := range a.newChecker(cfg, &f.analysis).Each(ctx, input.Inputs) {
		a.noteCut(res.Report)
		reports, err = append(reports, res.Report), errors.Join(err, res.Err)
	}
	return reports, err
}

// jsonStart looks past the bracket, since the magic number of pcapng is white space and any length may follow it.
var jsonStart = regexp.MustCompile(`^\s*[{\[]\s*["{}\]]`)

// isJSON tells a report from a capture by how it begins. A pipe can be read only once, and is taken for a capture.
func isJSON(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := textfile.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := bufio.NewReader(f).Peek(256) // a shorter file gives what it has
	return jsonStart.Match(head)
}
