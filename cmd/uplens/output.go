package main

import (
	"bufio"
	"cmp"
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
	files   []output // those of -o
	verbose bool
}

// output is one copy of a report.
type output struct {
	path   string
	format render.Format
}

var formatOfExtension = map[string]render.Format{
	".json": render.JSON, ".xml": render.JUnit, ".html": render.HTML, ".htm": render.HTML, ".csv": render.CSV, ".txt": render.Text,
}

// add takes the command's PreRun, which gives each file its format. A lone file's extension yields to --format.
func (f *outputFlags) add(cmd *cobra.Command, formats ...render.Format) {
	f.format = formats[0]
	addChoice(cmd, &f.format, "format", "the form of the output", formats...)
	cmd.Flags().VarP(listValue(f.addFile), "output", "o", "write to `FILE`, whose extension gives the default --format; repeat it for several")
	cmd.PreRun = func(cmd *cobra.Command, _ []string) {
		byExtension := len(f.files) > 1 || !cmd.Flags().Changed("format")
		for i, o := range f.files {
			f.files[i].format = f.format
			if implied := formatOfExtension[strings.ToLower(filepath.Ext(o.path))]; byExtension && slices.Contains(formats, implied) {
				f.files[i].format = implied
			}
		}
	}
}

func (f *outputFlags) addFile(path string) error {
	if p, ok := preferenceOf(path); ok {
		return p
	}
	if path = cmp.Or(path, "-"); !f.names(path) {
		f.files = append(f.files, output{path: path})
	}
	return nil
}

// names reports whether an -o has the path.
func (f *outputFlags) names(path string) bool {
	return slices.ContainsFunc(f.files, func(o output) bool { return filepath.Clean(o.path) == filepath.Clean(path) })
}

// outputs returns those of -o, or else standard output.
func (f *outputFlags) outputs() []output {
	if len(f.files) == 0 {
		return []output{{"-", f.format}}
	}
	return f.files
}

// wants reports whether any output has the format.
func (f *outputFlags) wants(format render.Format) bool {
	return slices.ContainsFunc(f.outputs(), func(o output) bool { return o.format == format })
}

// check is checkOutput for each file.
func (f *outputFlags) check(inputs []string, more ...string) error {
	for _, o := range f.files {
		if err := checkOutput(o.path, inputs, more...); err != nil {
			return err
		}
	}
	return nil
}

// renderer writes a report or a listing in one format.
type renderer func(io.Writer, render.Format, render.Options) error

// writeOutputs writes every output, even after one has failed.
func (a *app) writeOutputs(f *outputFlags, write renderer) (err error) {
	for _, o := range f.outputs() {
		opts := a.renderOptions(o.path, f.verbose)
		err = errors.Join(err, a.writeOutput(o.path, func(w io.Writer) error { return write(w, o.format, opts) }))
	}
	return err
}

func (a *app) renderOptions(path string, verbose bool) render.Options {
	opts := render.Options{Verbose: verbose}
	if isStdout(path) {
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

// addSoleOutput adds the -o of a command that writes to one place. The last holds, and a notice says so.
func (a *app) addSoleOutput(cmd *cobra.Command, path *string, usage string) {
	set := func(text string) error {
		if p, ok := preferenceOf(text); ok {
			return p
		}
		if *path != "" && *path != text {
			a.notice("%s writes to one place: %s, and not %s", cmd.Name(), text, *path)
		}
		*path = text
		return nil
	}
	cmd.Flags().VarP(listValue(set), "output", "o", usage)
}
