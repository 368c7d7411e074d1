package ticket

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"

	"uplens/internal/analysis/engine"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/view/audio"
)

const audioFolder = "audio"

// sound is a stream that is worth hearing.
type sound struct {
	stream *report.Stream
	side   side
	node   netip.Addr
}

// side is where a stream lies from the node at which a fault begins. It ends the name of its file.
type side string

const (
	before  side = "before"
	after   side = "after"
	neither side = ""
)

// soundsOf picks what enters and leaves each node at which a fault begins. With no such node, it picks every stream.
func soundsOf(r *report.Report) (sounds []sound) {
	add := func(id report.StreamID, at side, node netip.Addr) {
		s := sound{r.Stream(id), at, node}
		sameFile := func(other sound) bool { return other.stream == s.stream && other.side == at } // a node may have several addresses
		if s.stream != nil && !slices.ContainsFunc(sounds, sameFile) {
			sounds = append(sounds, s)
		}
	}
	for _, p := range r.Paths {
		for _, hop := range p.Hops {
			for _, id := range hop.Streams {
				if hop.Dst.Addr() == p.Origin {
					add(id, before, p.Origin)
				}
				if hop.Src.Addr() == p.Origin {
					add(id, after, p.Origin)
				}
			}
		}
	}
	for _, f := range r.Findings {
		s := r.Stream(f.StreamID())
		if s == nil || f.Severity == report.Info {
			continue
		}
		for _, g := range r.Gateways {
			if g.Out == s.ID {
				add(g.In, before, g.Host)
			}
		}
		add(s.ID, after, s.Src.Addr())
	}
	if len(sounds) == 0 {
		for _, s := range r.Streams {
			add(s.ID, neither, netip.Addr{})
		}
	}
	return sounds
}

// addAudio writes WAV files, or without a decoder the frames as they were sent.
func (t *ticket) addAudio(ctx context.Context) error {
	recorder, err := audio.NewRecorder(t.path(audioFolder))
	if err != nil {
		return err
	}
	defer recorder.Close()
	src, err := capture.OpenContext(ctx, t.path(captureName))
	if err != nil {
		return err
	}
	defer src.Close()
	if _, err := engine.Run(ctx, src, engine.Options{Analysis: t.config.Analysis, NewTap: recorder.Taps(t.report.Streams...)}); err != nil {
		return err
	}
	undecoded := false
	for _, s := range soundsOf(t.report) {
		files, err := recorder.Stream(ctx, s.stream, audio.WAV)
		if errors.Is(err, audio.ErrNoSox) {
			undecoded = true
			files, err = recorder.Stream(ctx, s.stream, audio.Native)
		}
		if err != nil {
			return err
		}
		for _, f := range files {
			t.parts = append(t.parts, s.part(f.Path, t.report.Names))
		}
	}
	if undecoded {
		t.note("Some audio is in its codec's own format, since the program sox was not there to decode it.")
	}
	return ctx.Err()
}

// part names the file by numbers and fixed words alone. What the recorder puts after the number, such as "-tfo.wav", stays.
func (s sound) part(path string, names report.Names) part {
	name := fmt.Sprintf("stream-%d", s.stream.ID)
	ending := strings.TrimPrefix(filepath.Base(path), name)
	about := names.End(s.stream.Src) + " to " + names.End(s.stream.Dst)
	if s.side != neither {
		name += "-" + string(s.side)
		about = fmt.Sprintf("%s %s: %s", s.side, names.Host(s.node), about)
	}
	return part{name: audioFolder + "/" + name + ending, path: path, about: about}
}
