package capture

import (
	"errors"
	"io"
	"time"

	"uplens/internal/sys/safefile"
)

// passThrough is embedded by sources that hand on another's packets unchanged.
type passThrough struct{ Source }

func (p passThrough) inner() Source { return p.Source }

// Limit ends src after count packets, or once span has passed in capture time since its first packet
// or ErrIdle. Zero sets no limit. A silent pipe has no clock: give OpenContext a deadline as well.
func Limit(src Source, count uint64, span time.Duration) Source {
	if count == 0 && span <= 0 {
		return src
	}
	return &limiter{passThrough: passThrough{src}, count: count, span: Time(span)}
}

type limiter struct {
	passThrough
	count, seen    uint64
	span, start    Time
	started, ended bool
}

func (l *limiter) Next(p *Packet) error {
	if l.ended {
		return io.EOF
	}
	err := l.Source.Next(p)
	if err != nil && !errors.Is(err, ErrIdle) {
		return err
	}
	if !l.started && (err != nil || p.Link != LinkNone) {
		l.started, l.start = true, p.Time
	}
	if l.started && l.span > 0 && p.Time-l.start >= l.span {
		l.ended = true
		return io.EOF
	}
	if err == nil {
		l.seen++
		l.ended = l.seen == l.count
	}
	return err
}

func (l *limiter) Ready() bool { return l.ended || l.Source.Ready() }

// Tee saves the packets of src as a pcapng file that only its owner can read. The file takes its name
// when src ends or is closed. Next returns a failure to write, and so does Close. If Tee itself
// fails, src stays open.
func Tee(src Source, path string) (Source, error) {
	file, err := safefile.Create(path, 0o600)
	if err != nil {
		return nil, err
	}
	return &tee{passThrough: passThrough{src}, file: file, w: NewWriter(file)}, nil
}

type tee struct {
	passThrough
	file *safefile.File
	w    *Writer // nil once finished
}

func (t *tee) Next(p *Packet) error {
	if t.w == nil {
		return io.EOF
	}
	err := t.Source.Next(p)
	if err == nil {
		err = t.w.Write(p)
	}
	if err == nil || errors.Is(err, ErrIdle) {
		// A reader on a FIFO should not wait for the buffer to fill.
		if t.Ready() || t.w.Flush() == nil {
			return err
		}
	}
	if failure := t.finish(); failure != nil {
		return failure
	}
	return err
}

func (t *tee) finish() error {
	if t.w != nil {
		_ = t.w.Finish(t.Summary().Dropped) // the file keeps the failure for Commit
		t.w = nil
	}
	return t.file.Commit()
}

func (t *tee) Close() error { return errors.Join(t.finish(), t.Source.Close()) }
