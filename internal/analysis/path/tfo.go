package path

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/tfo"
	"uplens/layers"
)

// AddTFO takes a frame from the low bits of the stream's PCM. Such frames make a stream of their own, which can only enter a gateway.
func (s *Stream) AddTFO(t *tfo.Frame) {
	if s.tandem == nil {
		s.tandem = &Stream{carrier: s, facts: s.facts, limit: layers.FrameTypeNoData, born: t.At, opening: t.Place}
	}
	in := s.tandem
	if t.Opens {
		in.pending = afterHole
	}
	if in.sent == 0 || t.At-in.sent > longBreak {
		in.resumed = t.At
	}
	in.sent = t.At
	f, sound := t.Speech()
	if !sound || f.SID == dissect.SIDInvalid && !t.Bad { // no clause says what becomes of these
		in.pending = afterHole
		return
	}
	in.params = t.Params()
	in.addFrame(&media.PDU{Place: t.Place}, &f, true)
	// A bad frame may repeat the bits of an earlier one, and must not be taken for that when it leaves.
	last := len(in.records) - 1
	if r := &in.records[last]; t.Bad && slices.ContainsFunc(in.records[:last], r.twin) {
		r.head, r.whole = 0, 0
	}
}

// withTandems adds the TFO frames of the streams that have any.
func withTandems(streams []*Stream) []*Stream {
	all := slices.Clip(streams)
	for _, s := range streams {
		if t := s.tandem; t != nil {
			t.ID, t.Call, t.Terms, t.held, s.left = s.ID, s.Call, s.Terms, s.held, max(s.left, t.left)
			all = append(all, t)
		}
	}
	return all
}

// outer returns the PCM for its TFO frames, and any other stream as it is.
func (s *Stream) outer() *Stream {
	if s.carrier != nil {
		return s.carrier
	}
	return s
}

// noteTandem tells the gateway's end of a packet leg when its PCM has carried the TFO frames of t, which may be nil.
func noteTandem(t *Stream, end *media.EndState) {
	if t != nil {
		end.TFOFrom, end.TFOUntil = t.resumed, t.sent
	}
}

// compareTFOQuality applies TS 26.102 §8.2.4, §8.2.5 and §9.4 to §9.6. Other bits in a bad frame's place are the gateway's concealment.
func (p *pair) compareTFOQuality(in, out *record) {
	framed, speech := p.out.params.Format.IuFramed(), p.out.facts.Speech
	onNbSIP := speech != nil && speech.Profile == dissect.ProfileNbSIP
	if !framed && !onNbSIP {
		return
	}
	p.note(media.QualityMapped, "")
	cameGood, leftGood := in.quality == layers.FQCGood, out.quality == layers.FQCGood
	if cameGood == leftGood || !hasBits(*out) || !in.twin(*out) {
		return
	}
	p.result.Remarked++
	e := p.event(in, out)
	if cameGood {
		p.result.MarkedBad++
	} else {
		e.Relay.Want.Kind = dissect.NoData
	}
	e.Raise(media.Remarked)
}
