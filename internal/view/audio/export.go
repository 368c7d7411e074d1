package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/options"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/sys/safefile"
)

// Format is the form of the files.
type Format string

// The formats. What has no decoder, which is GSM HR, EVS and data, is native under either.
const (
	Native Format = "native"
	WAV    Format = "wav"
)

// private is the permission of the files, which hold what people said.
const private = 0o600

// File is a file that has been written.
type File struct {
	Path     string
	Duration time.Duration // 0 for data of an unknown rate
	// Streams are those that it holds, by channel.
	Streams [][]*report.Stream
}

// Stream writes a stream as stream-ID.EXT: one native file for each of its codecs, or one WAV.
// Its TFO frames go to stream-ID-tfo.EXT. A stream without a readable frame has no file.
func (r *Recorder) Stream(ctx context.Context, s *report.Stream, format Format) ([]File, error) {
	name := fmt.Sprintf("stream-%d", s.ID)
	files, err := r.write(ctx, name, s, format)
	if err != nil {
		return files, err
	}
	inner, err := r.tfo(ctx, name, s, format)
	return append(files, inner...), err
}

func (r *Recorder) write(ctx context.Context, name string, s *report.Stream, format Format) ([]File, error) {
	if format == Native {
		return r.native(name, s, func(*coding) bool { return true })
	}
	files, err := r.native(name, s, undecodable)
	if err != nil {
		return files, err
	}
	decoded, err := r.wav(ctx, name, []*report.Stream{s})
	return append(files, decoded...), err
}

// Call writes each leg of a call as a stereo WAV: call-ID.wav, then call-ID-2.wav and so on.
// On the left is the direction that began first.
func (r *Recorder) Call(ctx context.Context, id report.CallID, streams []*report.Stream) (files []File, err error) {
	var audible []*report.Stream
	for _, s := range streams {
		raw, err := r.native(fmt.Sprintf("stream-%d", s.ID), s, undecodable)
		if files = append(files, raw...); err != nil {
			return files, err
		}
		if len(r.streams[s.ID]) > len(raw) {
			audible = append(audible, s)
		}
	}
	for i, l := range legsOf(audible) {
		name := fmt.Sprintf("call-%d", id)
		if i > 0 {
			name += fmt.Sprintf("-%d", i+1)
		}
		decoded, err := r.wav(ctx, name, l.forth, l.back)
		if files = append(files, decoded...); err != nil {
			return files, err
		}
	}
	return files, nil
}

func undecodable(c *coding) bool { return c.rate == 0 }

func (r *Recorder) native(name string, s *report.Stream, wanted func(*coding) bool) (files []File, err error) {
	for _, t := range r.streams[s.ID] {
		if !wanted(t.coding) {
			continue
		}
		f := File{Path: filepath.Join(r.dir, name+"."+t.coding.extension), Streams: [][]*report.Stream{{s}}}
		err := safefile.Write(f.Path, private, func(w io.Writer) (err error) {
			f.Duration, err = t.writeTo(w, Native)
			return err
		})
		if err != nil {
			return files, err
		}
		files = append(files, f)
	}
	return files, nil
}

// wav writes one file, or none if no track can be decoded.
func (r *Recorder) wav(ctx context.Context, name string, channels ...[]*report.Stream) ([]File, error) {
	m := mix{channels: len(channels)}
	for channel, streams := range channels {
		for _, s := range streams {
			for _, t := range r.streams[s.ID] {
				if !undecodable(t.coding) {
					m.voices = append(m.voices, &voice{track: t, channel: channel})
				}
			}
		}
	}
	if len(m.voices) == 0 {
		return nil, nil
	}
	f := File{Path: filepath.Join(r.dir, name+".wav"), Streams: channels}
	err := safefile.Write(f.Path, private, func(w io.Writer) (err error) {
		if f.Duration, err = m.writeTo(ctx, w); err != nil {
			return fmt.Errorf("%s: %w", f.Path, err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return []File{f}, nil
}

var errSilent = errors.New("the stream holds no readable speech or data")

// ExportStream analyses src, which it leaves open, and writes one stream to a folder. The stream is from
// an earlier analysis with the same options, and gives the files its ID. The packets must have the
// numbers that they had then; the oldest may be gone.
func ExportStream(ctx context.Context, src capture.Source, with options.Analysis, of *report.Stream, dir string, format Format) (paths []string, err error) {
	r, err := NewRecorder(dir)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	held := &firstNumber{Source: src}
	exact, all := r.Taps(of), r.Taps()
	again, err := engine.Run(ctx, held, engine.Options{Analysis: with, NewTap: func(firstFrame uint64) engine.Tap {
		if held.first > of.FirstFrame {
			return all(firstFrame)
		}
		return exact(firstFrame)
	}})
	if err = errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	var tracks, tandem []*track
	for _, s := range again.Streams {
		if tracks == nil && isSame(s, of) {
			tracks, tandem = r.streams[s.ID], r.tandems[s.ID]
		}
	}
	r.streams[of.ID], r.tandems[of.ID] = tracks, tandem
	files, err := r.Stream(ctx, of, format)
	for _, f := range files {
		paths = append(paths, f.Path)
	}
	if err == nil && len(paths) == 0 {
		err = errSilent
	}
	return paths, err
}

func isSame(s, of *report.Stream) bool {
	return s.Src == of.Src && s.Dst == of.Dst && s.OnCircuitOf(of) && s.FirstFrame <= of.LastFrame && (s.SSRC == nil || of.SSRC == nil || *s.SSRC == *of.SSRC)
}

// firstNumber notes the number of a source's first packet, before any stream begins.
type firstNumber struct {
	capture.Source
	first uint64
}

func (s *firstNumber) Next(p *capture.Packet) error {
	err := s.Source.Next(p)
	if err == nil && s.first == 0 {
		s.first = p.Number
	}
	return err
}
