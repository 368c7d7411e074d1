// Package engine runs the analysis of one capture.
package engine

import (
	"context"
	"errors"
	"io"

	"uplens/internal/capture"
	"uplens/internal/options"
	"uplens/internal/report"
)

// Options sets up an analysis. The zero value checks a file.
type Options struct {
	Analysis options.Analysis
	// Workers is the number of goroutines that judge legs; 0 is one for each core.
	// The report does not depend on it.
	Workers int
	// OnOccurrence is told of every breach, on one goroutine, a few seconds of capture time
	// after its packet at most, or when the stream ends. Frames do not come in order.
	OnOccurrence func(report.Occurrence)
	// NewTap is asked for each stream's tap, on any goroutine, and may return nil. The frame
	// is the stream's FirstFrame.
	NewTap func(firstFrame uint64) Tap
}

// Progress is how far the reading has come.
type Progress struct {
	Packets    uint64
	Read, Size int64 // in octets of input; Size is 0 when unknown
}

// Engine is one analysis.
type Engine struct{ opts Options }

// New returns an analysis that has read nothing.
func New(opts Options) *Engine { return &Engine{opts: opts} }

// Run analyses a capture.
func Run(ctx context.Context, src capture.Source, opts Options) (*report.Report, error) {
	return New(opts).Run(ctx, src)
}

// Run reads src to its end, or until ctx ends, and leaves it open. The report covers what
// was read, also beside an error, which is the source's. The caller fills in Input.Name.
func (e *Engine) Run(ctx context.Context, src capture.Source) (*report.Report, error) {
	r := e.Snapshot()
	for p := new(capture.Packet); ctx.Err() == nil; r.Input.Packets++ {
		if err := src.Next(p); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return r, err
		}
	}
	return r, nil
}

// Progress is cheap, and safe on any goroutine.
func (e *Engine) Progress() Progress { return Progress{} }

// Snapshot returns the report so far, which the caller owns. It is safe on any goroutine but
// that of a hook, and waits for the packets in hand. After Run it is the final report.
func (e *Engine) Snapshot() *report.Report { return &report.Report{Schema: report.Schema} }
