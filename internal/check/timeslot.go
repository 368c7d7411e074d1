package check

import (
	"context"
	"errors"
	"io"
	"os"

	"uplens/internal/input/capture"
	"uplens/internal/input/tdm"
)

// dump is the packets that a raw timeslot makes.
type dump struct {
	capture.Source
	file io.Closer
}

func (d dump) Summary() capture.Summary {
	s := d.Source.Summary()
	s.Container = "timeslot dump"
	return s
}

func (d dump) Close() error { return errors.Join(d.Source.Close(), d.file.Close()) }

func (from *Inputs) openDump(ctx context.Context) (*Input, error) {
	path := from.Paths[0]
	file, err := from.openRaw(path)
	if err != nil {
		return nil, err
	}
	r, err := capture.NewReader(tdm.Dump(file))
	if err != nil {
		file.Close()
		return nil, err
	}
	context.AfterFunc(ctx, r.Interrupt)
	return &Input{Source: dump{r, file}, Name: inputName(path), Endless: !from.CanReread()}, nil
}

func (from *Inputs) openRaw(path string) (io.ReadCloser, error) {
	switch {
	case path != "-":
		return os.Open(path)
	case from.Stdin != nil:
		return io.NopCloser(from.Stdin), nil
	}
	return io.NopCloser(os.Stdin), nil
}
