package main

import (
	"bytes"
	"context"
	"errors"
	"os"
	"runtime/pprof"

	"github.com/google/pprof/profile"

	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
)

// writeProfile analyses each load in this process, for the compiler's profile-guided optimisation.
func (b *bench) writeProfile(path string) error {
	var files []string
	for _, l := range loads {
		file, err := b.file(l)
		if err != nil {
			return err
		}
		files = append(files, file)
	}
	var raw bytes.Buffer
	if err := pprof.StartCPUProfile(&raw); err != nil {
		return err
	}
	var err error
	for i := range b.runs * len(files) {
		err = errors.Join(err, readThrough(files[i%len(files)]))
	}
	if pprof.StopCPUProfile(); err != nil {
		return err
	}
	p, err := profile.Parse(&raw)
	if err != nil {
		return err
	}
	// The compiler needs functions and lines, and no path of this machine.
	for _, f := range p.Function {
		f.Filename = ""
	}
	for _, l := range p.Location {
		l.Mapping, l.Address = nil, 0
	}
	p.Mapping = nil
	raw.Reset()
	if err := p.Compact().Write(&raw); err != nil {
		return err
	}
	return os.WriteFile(path, raw.Bytes(), 0o644)
}

func readThrough(path string) error {
	src, err := capture.Open(path)
	if err != nil {
		return err
	}
	_, err = engine.Run(context.Background(), src, engine.Options{})
	return errors.Join(err, src.Close())
}
