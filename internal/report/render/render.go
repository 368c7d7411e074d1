// Package render writes reports for people and for programs. It streams its output, and text
// from packets stays text in every form.
package render

import (
	"bufio"
	"fmt"
	"io"

	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/series"
)

// Format is a form of output.
type Format string

// The formats.
const (
	Text  Format = "text"
	JSON  Format = "json"
	JUnit Format = "junit"
	HTML  Format = "html"
	CSV   Format = "csv"
)

// Options shape the output. The zero value is plain and brief.
type Options struct {
	// Verbose lists everything, with each stream's outcomes and evidence.
	Verbose bool
	Colour  bool
	Width   int // of the terminal; with 0, only long explanations are wrapped
	// Plots holds the series for HTML. A report without any gets no plots.
	Plots map[*report.Report]*series.Collector
}

// Check writes the report of a run as Text, JSON, JUnit or HTML.
func Check(w io.Writer, format Format, run *gate.Run, opts Options) error {
	return buffered(w, func(out sink) error {
		switch format {
		case Text:
			newPage(out, opts).run(run)
		case JSON:
			return newJSONWriter(out).run(run)
		case JUnit:
			writeJUnit(out, run, opts.Verbose)
		case HTML:
			return writeHTML(out, run, opts)
		default:
			return fmt.Errorf("a report has no %s form", format)
		}
		return nil
	})
}

// sink is a buffered output that keeps its first failure for the end, so that writers need not look.
type sink struct{ *bufio.Writer }

func (s sink) put(text string)      { _, _ = s.WriteString(text) }
func (s sink) putBytes(text []byte) { _, _ = s.Write(text) }

func buffered(w io.Writer, fill func(sink) error) error {
	out := sink{bufio.NewWriterSize(w, 64<<10)}
	if err := fill(out); err != nil {
		return err
	}
	return out.Flush()
}
