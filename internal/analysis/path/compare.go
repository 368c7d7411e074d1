package path

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/media"
	"uplens/layers"
)

// maxAlteredRun is the longest run of frames with no bits in common that is put down to damage.
// A longer one is a tone or an announcement.
const maxAlteredRun = 25

// class is the bit for the frame's mode, or for a SID, in a pair's forwards and drops.
func (r *record) class() uint32 {
	if r.kind == dissect.SID {
		return 1 << 31
	}
	return 1 << codec.ModeIndex(r.codec, r.mode)
}

func (r *record) of(s *Stream) media.RelayedFrame {
	return media.RelayedFrame{Params: s.params, Codec: r.codec, Kind: r.kind, Mode: r.mode, Quality: r.quality, TFO: s.carrier != nil}
}

// event returns the event for a fact about a frame and what it left as.
func (p *pair) event(in, out *record) *media.Event {
	e := p.out.facts.At(out.place())
	e.Relay = media.Relay{In: in.of(p.in), Out: out.of(p.out), InStream: p.in.ID, InFrame: in.frame}
	return e
}

// note raises a fact that has no details.
func (p *pair) note(f media.Fact, unknown media.Reason) {
	if p.out.facts.Wants(f) {
		p.out.facts.At(media.Place{}).Unless(unknown).Raise(f)
	}
}

// compareForwarded takes a frame and what it left as.
func (p *pair) compareForwarded(in, out *record) {
	p.note(media.Forwarded, "")
	p.forwards |= in.class()
	p.noteChange(in)
	// The bits of a bad frame mean nothing.
	if in.whole == out.whole || in.quality != layers.FQCGood {
		p.result.Forwarded++
	} else {
		p.result.Altered++
		p.event(in, out).Raise(media.Altered)
	}
	p.compareQuality(in, out)
}

// compareQuality applies tables 6-4 and 6-5 of TS 26.102.
func (p *pair) compareQuality(in, out *record) {
	if p.in.carrier != nil {
		p.compareTFOQuality(in, out)
		return
	}
	from, to := p.in.params, p.out.params
	if !media.HasQuality(from) && !media.HasQuality(to) || in.quality == layers.FQCReserved {
		return
	}
	p.note(media.QualityMapped, "")
	want, wantNoData := in.quality, false
	if from.Format.IuFramed() && !to.Format.IuFramed() && in.quality != layers.FQCGood {
		want, wantNoData = layers.FQCBad, in.quality == layers.FQCBad || !media.HasQuality(to)
	}
	gotNoData := out.kind == dissect.NoData
	asWanted := gotNoData == wantNoData && (gotNoData || out.quality == want)
	sameFraming := from.Format.IuFramed() == to.Format.IuFramed()
	if asWanted || gotNoData && sameFraming {
		return
	}
	p.result.Remarked++
	if in.quality == layers.FQCGood {
		p.result.MarkedBad++
	}
	e := p.event(in, out)
	e.Relay.Want.Quality = want
	if wantNoData {
		e.Relay.Want.Kind = dissect.NoData
	}
	e.Raise(media.Remarked)
}

func holed(records []record) bool {
	return slices.ContainsFunc(records, func(r record) bool { return r.flags&afterHole != 0 })
}

// compareStretch takes the frames between two that were found again. Each slice ends with the second of those.
func (p *pair) compareStretch(ins, outs []record) {
	holedIn, holedOut := holed(ins), holed(outs)
	ins, outs = ins[:len(ins)-1], outs[:len(outs)-1]
	if !holedOut && p.compareOutage(ins, outs) {
		return
	}
	foreign := count(outs, hasBits)
	if foreign > maxAlteredRun && !p.mirrors(ins, outs) {
		p.result.Inserted += uint64(foreign)
		p.note(media.Altered, "for a while the gateway sent frames of its own")
		return
	}
	inStep := len(ins) == len(outs) && !holedIn && !holedOut
	for len(ins) > 0 || len(outs) > 0 {
		switch {
		case len(ins) > 0 && len(outs) > 0 && (inStep || (outs[0].at-ins[0].at-p.delay).Abs() <= slack):
			p.compareReplaced(&ins[0], &outs[0], holedIn && holedOut)
			ins, outs = ins[1:], outs[1:]
		case len(outs) == 0 || len(ins) > 0 && ins[0].at+p.delay < outs[0].at:
			p.compareMissing(&ins[0], holedOut)
			ins = ins[1:]
		default:
			if hasBits(outs[0]) && !holedIn {
				p.result.Inserted++
			}
			outs = outs[1:]
		}
	}
}

// mirrors reports whether a long run has the same pattern of modes and SIDs on both sides, so that it is the same speech.
func (p *pair) mirrors(ins, outs []record) bool {
	return codec.Of(p.in.params.Codec()).Modes != 0 && slices.EqualFunc(ins, outs, func(a, b record) bool { return a.kind == b.kind && a.mode == b.mode }) &&
		slices.ContainsFunc(ins, func(r record) bool { return r.class()&p.forwards == 0 })
}

// compareReplaced takes two frames that have their time in common, and not their first bits.
func (p *pair) compareReplaced(in, out *record, holed bool) {
	switch {
	case !hasBits(*in):
		if hasBits(*out) {
			p.result.Inserted++
		}
	case holed:
		p.note(media.Altered, "packets were lost on both legs")
	case hasBits(*out):
		forwards := p.forwards // a frame with other bits does not show that its mode gets through
		p.compareForwarded(in, out)
		p.forwards = forwards
	case in.quality == layers.FQCGood:
		p.compareMissing(in, false)
	default:
		p.compareQuality(in, out)
	}
}

func (p *pair) compareMissing(in *record, holed bool) {
	switch {
	case holed:
		p.compareUnseen(in, "packets were lost after the gateway, or an event took their place")
	case in.owed() && in.flags&onProbation == 0:
		p.drop(in, media.NoOutage, 0)
	}
}

// compareUnseen takes a frame that may have left where the capture does not show it.
func (p *pair) compareUnseen(in *record, why media.Reason) {
	if in.owed() {
		p.result.Unseen++
		p.note(media.Dropped, why)
	}
}

func (p *pair) drop(in *record, outage media.Outage, length time.Duration) {
	p.drops |= in.class()
	p.result.Dropped++
	p.noteChange(in)
	e := p.event(in, in)
	e.Relay.Outage, e.Length = outage, length
	e.Raise(media.Dropped)
}

// noteChange records that a frame under a later SSRC is among those counted.
func (p *pair) noteChange(in *record) {
	p.result.NewSSRC = p.result.NewSSRC || p.changed != 0 && in.at >= p.changed
}

// compareTail takes the frames after the last that left. The call may have ended first, so only
// those of a kind that the gateway never passed on count.
func (p *pair) compareTail() {
	if !p.anchored || holed(p.outs) || len(p.outs) > maxAlteredRun && slices.ContainsFunc(p.outs, hasBits) {
		return
	}
	for ; len(p.ins) > 0 && len(p.outs) > 0; p.ins, p.outs = p.ins[1:], p.outs[1:] {
		in, out := &p.ins[0], &p.outs[0]
		if (out.at-in.at-p.delay).Abs() > slack || in.flags&afterHole != 0 || hasBits(*out) && in.class() != out.class() {
			return
		}
		p.compareReplaced(in, out, false)
	}
	for i := range p.ins {
		if r := &p.ins[i]; hasBits(*r) && r.class()&p.drops&^p.forwards == 0 {
			return
		}
		p.compareMissing(&p.ins[i], false)
	}
}
