package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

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
func checkOutput(path string, inputs []string, more ...string) error {
	if isStdout(path) {
		return nil
	}
	return safefile.Try(path, slices.Concat(inputs, more))
}

// writeOutput gives fill a buffered writer on the file at path, or on standard output for "" and "-".
// A failure to write is returned even if fill ignores it.
func (a *app) writeOutput(path string, fill func(io.Writer) error) error {
	if !isStdout(path) {
		return safefile.Write(path, 0o666, fill)
	}
	w := bufio.NewWriterSize(a.stdout, 64<<10)
	err := fill(w)
	if failure := w.Flush(); failure != nil {
		if e, ok := errors.AsType[*fs.PathError](failure); ok {
			failure = e.Err
		}
		return fmt.Errorf("cannot write standard output: %w", failure)
	}
	return err
}

func isStdout(path string) bool { return path == "" || path == "-" }
