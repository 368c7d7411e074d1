package main

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"uplens/internal/report"
	"uplens/internal/report/render"
	"uplens/internal/sys/safefile"
)

// outputFlags say where a listing or a report goes, and in what form.
type outputFlags struct {
	format  render.Format
	path    string
	verbose bool
}

var formatOfExtension = map[string]render.Format{
	".json": render.JSON, ".xml": render.JUnit, ".html": render.HTML, ".htm": render.HTML, ".csv": render.CSV,
}

// add takes the command's PreRun, in which the name of the file stands in for a missing --format.
func (f *outputFlags) add(cmd *cobra.Command, formats ...render.Format) {
	f.format = formats[0]
	addChoice(cmd, &f.format, "format", "the form of the output", formats...)
	cmd.Flags().StringVarP(&f.path, "output", "o", "", "write to `FILE`, whose extension gives the default --format")
	cmd.PreRun = func(cmd *cobra.Command, _ []string) {
		implied := formatOfExtension[strings.ToLower(filepath.Ext(f.path))]
		if !cmd.Flags().Changed("format") && slices.Contains(formats, implied) {
			f.format = implied
		}
	}
}

func (a *app) renderOptions(f *outputFlags) render.Options {
	opts := render.Options{Verbose: f.verbose}
	if isStdout(f.path) {
		opts.Width = terminalWidth(a.stdout)
	}
	// The old console of Windows would print the escapes.
	understood := runtime.GOOS != "windows" || os.Getenv("WT_SESSION")+os.Getenv("TERM") != ""
	opts.Colour = opts.Width > 0 && understood && os.Getenv("NO_COLOR") == ""
	return opts
}

// checkOutput finds out before a long run that its output could not be written, or would replace an input.
func checkOutput(path string, inputs []string) error {
	if isStdout(path) || isSpecial(path) && !isFolder(path) { // to open a FIFO is to use it
		return nil
	}
	if err := refuseOverwrite(path, inputs); err != nil {
		return err
	}
	f, err := safefile.Create(path, 0o600)
	if err == nil {
		f.Abort()
	}
	return err
}

// selectionFlags narrow a report to some streams or calls.
type selectionFlags struct{ streams, calls []int }

func (f *selectionFlags) add(cmd *cobra.Command) {
	cmd.Flags().IntSliceVar(&f.streams, "stream", nil, "only the streams with these `IDS`, such as 1,2")
	cmd.Flags().IntSliceVar(&f.calls, "call", nil, "only the calls with these `IDS`")
}

func (f *selectionFlags) given() bool { return len(f.streams)+len(f.calls) > 0 }

func (f *selectionFlags) narrow(r *report.Report) error {
	return r.Narrow(asIDs[report.StreamID](f.streams), asIDs[report.CallID](f.calls))
}

func asIDs[T ~int](numbers []int) []T {
	ids := make([]T, len(numbers))
	for i, n := range numbers {
		ids[i] = T(n)
	}
	return ids
}
