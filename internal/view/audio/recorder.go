// Package audio turns streams into sound files. While the engine runs, a Recorder spools the frames
// of every stream into one temporary file; afterwards it writes the files that are asked for.
package audio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"uplens/internal/analysis/engine"
	"uplens/internal/report"
)

// Recorder holds the frames of one analysis. It needs one file descriptor, and 2 KiB for each stream in progress.
type Recorder struct {
	dir     string
	spool   spool
	streams map[report.StreamID][]*track
	tandems map[report.StreamID][]*track // the TFO frames in their PCM
}

// NewRecorder makes the folder that the files go to, and keeps its spool there.
func NewRecorder(dir string) (*Recorder, error) {
	r := &Recorder{dir: dir, streams: map[report.StreamID][]*track{}, tandems: map[report.StreamID][]*track{}}
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		r.spool.file, err = os.CreateTemp(dir, ".uplens-*.spool")
	}
	if err != nil {
		if e, ok := errors.AsType[*fs.PathError](err); ok {
			err = e.Err
		}
		return nil, fmt.Errorf("cannot write to the folder %s: %w", dir, err)
	}
	os.Remove(r.spool.file.Name()) // where an open file can be removed, not even a crash leaves it behind
	return r, nil
}

// Close frees the spool.
func (r *Recorder) Close() {
	r.spool.file.Close()
	os.Remove(r.spool.file.Name())
}

// Taps returns the engine's NewTap. With streams from an earlier analysis of the same capture,
// it spares the spool most of the others.
func (r *Recorder) Taps(only ...*report.Stream) func(firstFrame uint64) engine.Tap {
	wanted := map[uint64]bool{}
	for _, s := range only {
		wanted[s.FirstFrame] = true
	}
	return func(firstFrame uint64) engine.Tap {
		if len(only) > 0 && !wanted[firstFrame] {
			return nil
		}
		return &tap{recorder: r}
	}
}

// tap sorts a stream's packets into a track for each coding.
type tap struct {
	recorder *Recorder
	tracks   []*track
	tandem   []*track
	lost     bool // since the last frame
	scratch  []byte
}

func (t *tap) Packet(p *engine.Packet) {
	if p.Late { // a phone has played on without it
		return
	}
	t.addTFO(p)
	c := codingOf(p.Params.Carried())
	t.lost = t.lost || p.Lost > 0 || p.Recovered
	if c == nil || len(p.Payload.Frames) == 0 {
		t.lost = t.lost || p.Payload.Unreadable
		return
	}
	i := slices.IndexFunc(t.tracks, func(t *track) bool { return t.coding == c })
	if i < 0 {
		i = len(t.tracks)
		t.tracks = append(t.tracks, &track{chain: t.recorder.spool.newChain(), coding: c, media: p.Media, arrival: p.Arrival})
	}
	t.scratch, t.lost = t.tracks[i].add(p, t.lost, t.scratch), false
}

func (t *tap) End(s *report.Stream) {
	for _, track := range t.tracks {
		if track.finish(); track.sounds {
			t.recorder.streams[s.ID] = append(t.recorder.streams[s.ID], track)
		}
	}
	for _, track := range t.tandem {
		track.finish()
		t.recorder.tandems[s.ID] = append(t.recorder.tandems[s.ID], track)
	}
	t.tracks, t.tandem, t.scratch = nil, nil, nil
}
