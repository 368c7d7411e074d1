package evidence

import (
	"bytes"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"uplens/internal/capture"
	"uplens/internal/engine"
	"uplens/internal/record"
	"uplens/internal/rules"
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

// draft is a file, and what a check of it finds.
type draft struct {
	file       []byte
	packets    int
	reproduces bool
	// blamesSharers is set when another stream of a multiplex seems to have lost packets.
	blamesSharers bool
}

// save writes the window, or more where the finding rests on earlier packets.
func (w *writer) save(c *clip) error {
	d, err := w.draft(c, w.opts.Window)
	if err == nil && !d.reproduces {
		d, err = w.draft(c, w.opts.Window+hindsight)
	}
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

func (w *writer) draft(c *clip, before time.Duration) (draft, error) {
	chosen := c.choose(before)
	d, err := w.check(c, chosen)
	if err == nil && d.blamesSharers {
		declareAll(chosen)
		if fairer, err := w.check(c, chosen); err == nil && fairer.reproduces {
			return fairer, nil
		}
	}
	return d, err
}

func (w *writer) check(c *clip, chosen []packet) (d draft, err error) {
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
		case s.Src == c.Src && s.Dst == c.Dst:
			d.reproduces = d.reproduces || f.Rule == c.Rule && f.Severity >= c.Severity
		case s.Muxed && f.Rule == rules.SequenceGap.ID():
			d.blamesSharers = true
		}
	}
	d.packets = len(chosen)
	return d, err
}
