// Package session checks a capture from a Go program, as "uplens check" does from a shell.
package session

import (
	"context"
	"errors"
	"io"

	"uplens/internal/analysis/options"
	"uplens/internal/check"
	"uplens/internal/input/capture"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
)

// Options say what the capture does not show. The zero value suits an ordinary capture.
// The lists take what the flags of the same names take, and win over the config file.
type Options struct {
	Profile    []string // such as "aoip" or "aoip@10.1.0.0/16"
	DecodeAs   []string // such as "amr-be@pt=112"
	ModeSet    []string // such as "0,2,4,7"
	Transcoder []string // addresses
	SRTPKey    []string // inline values of a=crypto, each perhaps with @SELECTOR
	ESPKeys    string   // the path of Wireshark's esp_sa file
	Config     string   // the path of a config file
}

// CheckFile judges every stream of a pcap or pcapng file, compressed or not. A file that is cut
// short is no error: see Report.Truncated. One whose larger part could not be read has not Passed.
// If ctx ends first, it returns the report so far and the context's error.
func CheckFile(ctx context.Context, path string, opts Options) (*Report, error) {
	return run(ctx, path, check.Inputs{Paths: []string{path}}, opts)
}

// Check is CheckFile for a capture that r yields. The end of ctx stops it only once the capture's
// header has come.
func Check(ctx context.Context, r io.Reader, opts Options) (*Report, error) {
	return run(ctx, "", check.Inputs{Paths: []string{"-"}, Stdin: r}, opts)
}

func run(ctx context.Context, name string, from check.Inputs, opts Options) (*Report, error) {
	cfg, err := opts.load()
	if err != nil {
		return nil, err
	}
	reading, release := context.WithCancel(ctx)
	defer release() // or ctx would hold on to the input
	in, err := from.Open(reading)
	if err != nil {
		return nil, errors.Join(err, ctx.Err())
	}
	in.Name = name
	c := check.New(cfg, 0)
	res := c.One(reading, in)
	if res.Err == nil || errors.Is(res.Err, check.ErrInterrupted) {
		res.Err = ctx.Err()
	}
	r := newReport(c.Gate.Conclude([]*gate.Result{res}, gate.OnWarning))
	if errors.Is(res.Err, capture.ErrMostlyUnread) {
		return r, ctx.Err()
	}
	return r, res.Err
}

func (o Options) load() (*config.Config, error) {
	var given options.Analysis
	err := errors.Join(given.Add("profile", o.Profile...), given.Add("decode-as", o.DecodeAs...),
		given.Add("mode-set", o.ModeSet...), given.Add("transcoder", o.Transcoder...), given.AddKeys(o.SRTPKey, o.ESPKeys))
	if err != nil {
		return nil, err
	}
	return config.LoadWith(o.Config, given)
}
