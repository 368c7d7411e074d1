// Package session checks a capture from a Go program, as "uplens check" does from a shell.
package session

import (
	"context"
	"errors"
	"io"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/input/capture"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
	"uplens/layers"
)

// Options say what the capture does not show. The zero value suits an ordinary capture.
// The lists take what the flags of the same names take, and win over the config file.
type Options struct {
	Profile    []string // such as "aoip" or "aoip@10.1.0.0/16"
	DecodeAs   []string // such as "amr-be@pt=112"
	ModeSet    []string // such as "0,2,4,7"
	Transcoder []string // addresses
	Config     string   // the path of a config file
}

// CheckFile judges every stream of a pcap or pcapng file, compressed or not. A file that is cut
// short is no error: see Report.Truncated. If ctx ends first, it returns the report so far and
// the context's error.
func CheckFile(ctx context.Context, path string, opts Options) (*Report, error) {
	return check(ctx, path, opts, func() (*capture.Reader, error) { return capture.OpenContext(ctx, path) })
}

// Check is CheckFile for a capture that r yields. The end of ctx stops it only once the capture's
// header has come.
func Check(ctx context.Context, r io.Reader, opts Options) (*Report, error) {
	return check(ctx, "", opts, func() (*capture.Reader, error) { return capture.NewReader(r) })
}

func check(ctx context.Context, name string, opts Options, open func() (*capture.Reader, error)) (*Report, error) {
	cfg, err := opts.load()
	if err != nil {
		return nil, err
	}
	src, err := open()
	if err != nil {
		return nil, errors.Join(err, ctx.Err())
	}
	defer src.Close()
	defer context.AfterFunc(ctx, src.Interrupt)()
	r, err := engine.Run(ctx, src, engine.Options{Analysis: cfg.Analysis})
	if err == nil {
		err = ctx.Err()
	}
	r.Input.Name = name
	g := gate.New(cfg, nil)
	g.Apply(r)
	return newReport(g.Conclude([]*gate.Result{{Report: r, Err: err}}, gate.OnWarning)), err
}

func (o Options) load() (*config.Config, error) {
	var given options.Analysis
	err := errors.Join(
		parseEach(&given.Profiles, o.Profile, config.Scoped(dissect.ParseProfile)),
		parseEach(&given.Formats, o.DecodeAs, config.Scoped(dissect.ParseFormat)),
		parseEach(&given.ModeSets, o.ModeSet, config.Scoped(layers.ParseModeSet)),
		parseEach(&given.Transcoders, o.Transcoder, options.ParseSelector),
	)
	if err != nil {
		return nil, err
	}
	return config.LoadWith(o.Config, given)
}

func parseEach[T any](list *[]T, texts []string, parse func(string) (T, error)) error {
	for _, text := range texts {
		value, err := parse(text)
		if err != nil {
			return err
		}
		*list = append(*list, value)
	}
	return nil
}
