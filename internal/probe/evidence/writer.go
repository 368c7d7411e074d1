package evidence

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
	"uplens/internal/probe/record"
	"uplens/internal/report"
)

// maxWaiting bounds the excerpts that wait for the disk.
const maxWaiting = 16

// writer checks excerpts and saves them, away from the analysis.
type writer struct {
	opts          Options
	folder        *folder
	excerpts      chan *excerpt
	working       sync.WaitGroup
	saved, missed atomic.Uint64
}

func newWriter(opts Options) (*writer, error) {
	f, err := openFolder(opts.Dir, opts.Quota)
	if err != nil {
		return nil, fmt.Errorf("evidence folder: %w", err)
	}
	w := &writer{opts: opts, folder: f, excerpts: make(chan *excerpt, maxWaiting)}
	w.working.Go(func() {
		for c := range w.excerpts {
			if err := w.save(c); err != nil {
				w.missed.Add(1)
				opts.Failed(fmt.Errorf("evidence was not saved: %w", err))
			}
		}
	})
	return w, nil
}

// busy reports whether another excerpt would have to wait.
func (w *writer) busy() bool { return len(w.excerpts) == cap(w.excerpts) }

func (w *writer) close() {
	close(w.excerpts)
	w.working.Wait()
}

// draft is a file, and what a check of it finds.
type draft struct {
	file       []byte
	packets    int
	reproduces bool
	others     int // errors and warnings
	// blamesSharers is set when another stream of a multiplex seems to have lost packets.
	blamesSharers bool
}

// best returns the first draft that gives the finding with the fewest others. The finding may rest on
// packets before the window, and a gap in a stream may look like a fault that was never there.
func (w *writer) best(c *excerpt) (best draft, err error) {
	narrow, wide := w.opts.Window, w.opts.Window+lookBack
	for _, f := range []extent{{narrow, continuity}, {narrow, essential}, {wide, continuity}, {wide, essential}} {
		d, err := w.draft(c, f)
		switch {
		case err != nil || d.reproduces && d.others == 0:
			return d, err
		case !best.reproduces && (d.reproduces || d.packets > best.packets), d.reproduces && d.others < best.others:
			best = d
		}
	}
	if best.packets == 0 {
		err = errors.New("the buffer no longer held the call")
	}
	return best, err
}

func (w *writer) save(c *excerpt) error {
	d, err := w.best(c)
	if err != nil {
		return err
	}
	path, err := w.folder.add(c.Rule, c.Time, c.Stream, d.file)
	if err != nil {
		return err
	}
	w.saved.Add(1)
	w.opts.Saved(c.Occurrence, &record.Evidence{File: path, Rule: c.Rule, Stream: &c.Stream, Packets: d.packets, Reproduces: d.reproduces})
	return nil
}

func (w *writer) draft(c *excerpt, f extent) (draft, error) {
	chosen := c.choose(f)
	d, err := w.check(c, chosen)
	if err == nil && d.blamesSharers {
		declareAll(chosen)
		if fairer, err := w.check(c, chosen); err == nil && fairer.reproduces {
			return fairer, nil
		}
	}
	return d, err
}

func (w *writer) check(c *excerpt, chosen []packet) (d draft, err error) {
	if d.file, err = c.encode(chosen); err != nil {
		return d, err
	}
	src, err := capture.NewReader(bytes.NewReader(d.file))
	if err != nil {
		return d, err
	}
	defer src.Close()
	r, err := engine.Run(context.Background(), src, engine.Options{Analysis: w.opts.Analysis(), Workers: 1})
	for _, f := range r.Findings {
		switch s := r.Stream(f.StreamID()); {
		case s == nil:
		case s.Src == c.Src && s.Dst == c.Dst && f.Rule == c.Rule:
			d.reproduces = d.reproduces || f.Severity >= c.Severity
		case f.Severity > report.Info:
			d.others++
			d.blamesSharers = d.blamesSharers || s.Muxed && s.Src != c.Src && s.Src != c.Dst && f.Rule == report.SequenceGap
		}
	}
	d.packets = len(chosen)
	return d, err
}
