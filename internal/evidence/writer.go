package evidence

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"uplens/internal/capture"
	"uplens/internal/engine"
	"uplens/internal/record"
	"uplens/internal/report"
)

// maxWaiting bounds the clips that wait for the disk.
const maxWaiting = 16

// writer checks clips and saves them, away from the analysis.
type writer struct {
	opts          Options
	folder        *folder
	clips         chan *clip
	working       sync.WaitGroup
	saved, missed atomic.Uint64
}

func newWriter(opts Options) (*writer, error) {
	f, err := openFolder(opts.Dir, opts.Quota)
	if err != nil {
		return nil, fmt.Errorf("evidence folder: %w", err)
	}
	w := &writer{opts: opts, folder: f, clips: make(chan *clip, maxWaiting)}
	w.working.Go(func() {
		for c := range w.clips {
			if err := w.save(c); err != nil {
				w.missed.Add(1)
				opts.Failed(fmt.Errorf("evidence was not saved: %w", err))
			}
		}
	})
	return w, nil
}

// busy reports whether another clip would have to wait.
func (w *writer) busy() bool { return len(w.clips) == cap(w.clips) }

func (w *writer) close() {
	close(w.clips)
	w.working.Wait()
}

// save writes the window, or more where the finding rests on earlier packets.
func (w *writer) save(c *clip) (err error) {
	e := &record.Evidence{Rule: c.Rule, Stream: &c.Stream}
	var file []byte
	for _, before := range []time.Duration{w.opts.Window, w.opts.Window + hindsight} {
		if file, e.Packets, err = c.encode(before); err != nil {
			return err
		}
		if e.Reproduces = w.reproduces(file, c); e.Reproduces {
			break
		}
	}
	if e.File, err = w.folder.add(c.Rule, c.Time, c.Stream, file); err != nil {
		return err
	}
	w.saved.Add(1)
	w.opts.Saved(c.Occurrence, e)
	return nil
}

func (w *writer) reproduces(file []byte, c *clip) bool {
	src, err := capture.NewReader(bytes.NewReader(file))
	if err != nil {
		return false
	}
	defer src.Close()
	r, err := engine.Run(context.Background(), src, engine.Options{Analysis: w.opts.Analysis(), Workers: 1})
	return err == nil && slices.ContainsFunc(r.Findings, func(f *report.Finding) bool {
		s := r.Stream(f.StreamID())
		return f.Rule == c.Rule && f.Severity >= c.Severity && s != nil && s.Src == c.Src && s.Dst == c.Dst
	})
}
