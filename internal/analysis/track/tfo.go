package track

import (
	"maps"
	"slices"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/tfo"
	"uplens/internal/report"
	"uplens/layers"
)

// tandem is the search for TFO in a stream's PCM, and what it has found.
type tandem struct {
	tfo.Receiver
	// due is the timestamp after the last samples. With broken, others were unreadable since.
	due       uint32
	broken    bool
	timestamp uint32 // of the last samples
	runs      []report.TFORun

	frames     [layers.TFOAMR + 1]uint64
	total, bad uint64
	messages   map[string]uint64
	// opening is the first message, or the first that names a codec.
	opening tfo.Message
}

// readTFO takes a PDU of PCM.
func (s *Stream) readTFO(p *media.PDU) {
	t, payload := s.tandem, p.Payload
	if t == nil {
		t = new(tandem)
		s.tandem = t
	}
	if p.Late || len(payload.Frames) == 0 || payload.Snapped || payload.Defects != 0 || payload.Frames[0].Quality != layers.FQCGood {
		// An Iu UP control PDU leaves no samples out.
		t.Frames, t.broken = t.Frames[:0], t.broken || p.Gap > 0 || !p.Late && len(payload.Frames) > 0
		return
	}
	f, missing := &payload.Frames[0], int32(p.Timestamp-t.due)
	samples := f.Bits.Data[f.Bits.Offset>>3:][:f.Bits.Len>>3]
	t.timestamp, t.due = p.Timestamp, p.Timestamp+uint32(f.Ticks)
	if t.broken || p.Gap > 0 || p.NoPredecessor || missing != 0 && max(missing, -missing) >= f.Ticks/2 {
		t.broken = false
		t.WriteAfter(int(missing), samples, &p.Place)
	} else {
		t.Write(samples, &p.Place)
	}
	if len(t.Frames)+len(t.Messages) > 0 {
		s.takeTFO()
	}
}

// readSteadyTFO stands for readTFO on a sound PDU that is next in the numbering.
func (s *Stream) readSteadyTFO(p *media.PDU, f *dissect.Frame) {
	t, samples := s.tandem, f.Bits.Data
	usual := len(samples) == layers.TFOSamples && f.Bits.Len == 8*layers.TFOSamples && p.Timestamp == t.due && !t.broken
	if !usual || !t.Keep((*[layers.TFOSamples]byte)(samples), &p.Place) {
		s.readTFO(p)
		return
	}
	t.timestamp, t.due = t.due, t.due+uint32(f.Ticks)
	if t.Due() {
		t.Search()
		s.takeTFO()
	}
}

// takeTFO counts what the receiver has just found, and raises its facts.
func (s *Stream) takeTFO() {
	t := s.tandem
	for _, m := range t.Messages {
		if t.messages == nil {
			t.messages, t.opening = map[string]uint64{}, m
		}
		if t.opening.Codec == layers.TFOUnknown && m.Codec != layers.TFOUnknown {
			t.opening = m
		}
		t.messages[m.Name()]++
	}
	for i := range t.Frames {
		f := &t.Frames[i]
		e := s.Facts.At(f.Place)
		e.TFO = media.TFO{Type: f.Type, Defects: f.Defects}
		if t.total == 0 {
			e.Raise(media.TFOFound)
		}
		switch {
		case f.Defects.Has(layers.DefectSignature):
			e.Raise(media.TFOUnsynced)
		case f.Defects != 0:
			e.Raise(media.TFOCorrupt)
		default:
			e.Raise(media.TFOSound)
		}
		s.Relay.AddTFO(f)
		t.extendRun(f)
		t.total++
		t.frames[f.Type]++
		if f.Bad {
			t.bad++
		}
	}
}

// maxTFORuns bounds the runs whose frames the views can find again.
const maxTFORuns = 1024

func (t *tandem) extendRun(f *tfo.Frame) {
	if f.Opens && len(t.runs) < maxTFORuns {
		t.runs = append(t.runs, report.TFORun{Type: f.Type, Timestamp: t.timestamp + uint32(f.Offset)})
	}
	if n := len(t.runs); n < maxTFORuns {
		t.runs[n-1].Frames++
	}
}

// tfoFrames returns those that a PDU has just completed.
func (s *Stream) tfoFrames(p *media.PDU) []tfo.Frame {
	if s.tandem == nil || p.Context.Codec.ID != layers.CodecPCM {
		return nil
	}
	return s.tandem.Frames
}

func (s *Stream) finishTFO() {
	t := s.tandem
	if t == nil {
		return
	}
	t.timestamp = t.due
	t.Flush()
	s.takeTFO()
	t.Receiver = tfo.Receiver{}
	if t.total == 0 && t.messages != nil {
		e := s.Facts.At(t.opening.Place)
		e.TFO = media.TFO{Type: t.opening.Codec, Message: t.opening.Name()}
		e.Raise(media.TFOFound)
	}
}

func (s *Stream) reportTFO(r *report.Stream) {
	t := s.tandem
	if t == nil {
		return
	}
	r.TFOMessages, r.TFORuns = maps.Clone(t.messages), slices.Clone(t.runs)
	if t.total > 0 {
		most := layers.TFOType(slices.Index(t.frames[:], slices.Max(t.frames[:])))
		r.TFO = &report.TFO{Codec: strings.ToLower(most.String()), Frames: t.total, Bad: t.bad}
	}
}
