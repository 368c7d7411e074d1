package audio

import (
	"context"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/report"
)

// addTFO spools the TFO frames of a packet, in tracks of their own.
func (t *tap) addTFO(p *engine.Packet) {
	for i := range p.TFO {
		f := &p.TFO[i]
		speech, sound := f.Speech()
		if !sound {
			continue
		}
		inner := engine.Packet{
			Media: p.Media + time.Duration(f.Offset)*sampleTime, Arrival: f.At,
			Params: f.Params(), Payload: &dissect.Payload{Frames: []dissect.Frame{speech}},
		}
		c := codingOf(inner.Params.Format)
		at := slices.IndexFunc(t.tandem, func(t *track) bool { return t.coding == c })
		if at < 0 {
			at = len(t.tandem)
			t.tandem = append(t.tandem, &track{chain: t.recorder.spool.newChain(), coding: c, media: inner.Media, arrival: inner.Arrival})
		}
		t.scratch = t.tandem[at].add(&inner, f.Opens, t.scratch)
	}
}

// tfo writes the TFO frames of a stream as if they were the stream.
func (r *Recorder) tfo(ctx context.Context, name string, s *report.Stream, format Format) ([]File, error) {
	inner := Recorder{dir: r.dir, streams: r.tandems}
	return inner.write(ctx, name+"-tfo", s, format)
}
