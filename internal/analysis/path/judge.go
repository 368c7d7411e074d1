package path

import (
	"fmt"
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/rules"
	"uplens/layers"
)

// maxAlteredRun is the longest run of frames with no bits in common that is put down to damage.
// A longer one is a tone or an announcement.
const maxAlteredRun = 25

func (r *record) class() uint32 {
	if r.kind == dissect.SID {
		return 1 << 31
	}
	return 1 << r.mode
}

func (r *record) name(params dissect.Params) string {
	return (&dissect.Frame{Kind: r.kind, Mode: r.mode}).Name(params.Codec())
}

// judgeForwarded takes a frame and what it left as.
func (p *pair) judgeForwarded(in, out *record) {
	ledger := p.out.rules
	ledger.Pass(rules.FrameDropped)
	ledger.Pass(rules.FrameAltered)
	p.forwards |= in.class()
	// The bits of a bad frame mean nothing.
	if in.whole == out.whole || in.quality != layers.FQCGood {
		p.result.Forwarded++
	} else {
		p.result.Altered++
		ledger.Fail(rules.FrameAltered, out.place(), func() (string, string) {
			seen := "other bits"
			if in.class() != out.class() {
				seen = out.name(p.out.params)
			}
			return fmt.Sprintf("the bits of the %s that entered in frame %d", in.name(p.in.params), in.frame), seen
		})
	}
	p.judgeQuality(in, out)
}

func hasQuality(params dissect.Params) bool {
	return params.Format.IuFramed() || params.Codec().IsAMR()
}

func describeQuality(params dissect.Params, q layers.FQC) string {
	switch {
	case params.Format.IuFramed():
		return fmt.Sprintf("FQC %d (%v)", uint8(q), q)
	case q == layers.FQCGood:
		return "Q = 1"
	}
	return "Q = 0"
}

// judgeQuality applies tables 6-4 and 6-5 of TS 26.102.
func (p *pair) judgeQuality(in, out *record) {
	from, to := p.in.params, p.out.params
	if !hasQuality(from) && !hasQuality(to) || in.quality == layers.FQCReserved {
		return
	}
	p.out.rules.Pass(rules.QualityMapping)
	want, wantNoData := in.quality, false
	if from.Format.IuFramed() && !to.Format.IuFramed() && in.quality != layers.FQCGood {
		want, wantNoData = layers.FQCBad, in.quality == layers.FQCBad || !hasQuality(to)
	}
	gotNoData := out.kind == dissect.NoData
	if gotNoData == wantNoData && (gotNoData || out.quality == want) || gotNoData && from.Format.IuFramed() == to.Format.IuFramed() {
		return
	}
	p.result.Remarked++
	if in.quality == layers.FQCGood {
		p.result.MarkedBad++
	}
	p.out.rules.Fail(rules.QualityMapping, out.place(), func() (string, string) {
		expected, seen := describeQuality(to, want), describeQuality(to, out.quality)
		if wantNoData {
			expected, seen = "NO_DATA", out.name(to)+" with "+seen
		} else if gotNoData {
			expected, seen = in.name(from)+" with "+expected, "NO_DATA"
		}
		return fmt.Sprintf("%s, for the frame that entered with %s in frame %d", expected, describeQuality(from, in.quality), in.frame), seen
	})
}

func holed(records []record) bool {
	return slices.ContainsFunc(records, func(r record) bool { return r.flags&afterHole != 0 })
}

// judgeStretch takes the frames between two that were found again. Each slice ends with the second of those.
func (p *pair) judgeStretch(ins, outs []record) {
	holedIn, holedOut := holed(ins), holed(outs)
	ins, outs = ins[:len(ins)-1], outs[:len(outs)-1]
	foreign := 0
	for _, r := range outs {
		if hasBits(r) {
			foreign++
		}
	}
	if foreign > maxAlteredRun && !p.mirrors(ins, outs) {
		p.result.Inserted += uint64(foreign)
		p.out.rules.Doubt(rules.FrameAltered, "for a while the gateway sent frames of its own")
		return
	}
	inStep := len(ins) == len(outs) && !holedIn && !holedOut
	for len(ins) > 0 || len(outs) > 0 {
		switch {
		case len(ins) > 0 && len(outs) > 0 && (inStep || (outs[0].at-ins[0].at-p.delay).Abs() <= slack):
			p.judgeReplaced(&ins[0], &outs[0], holedIn && holedOut)
			ins, outs = ins[1:], outs[1:]
		case len(outs) == 0 || len(ins) > 0 && ins[0].at+p.delay < outs[0].at:
			p.judgeMissing(&ins[0], holedOut)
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
	return p.in.params.Codec().IsAMR() && slices.EqualFunc(ins, outs, func(a, b record) bool { return a.kind == b.kind && a.mode == b.mode }) &&
		slices.ContainsFunc(ins, func(r record) bool { return r.class()&p.forwards == 0 })
}

// judgeReplaced takes two frames that have their time in common, and not their first bits.
func (p *pair) judgeReplaced(in, out *record, holed bool) {
	switch {
	case !hasBits(*in):
		if hasBits(*out) {
			p.result.Inserted++
		}
	case holed:
		p.out.rules.Doubt(rules.FrameAltered, "packets were lost on both legs")
	case hasBits(*out):
		forwards := p.forwards
		p.judgeForwarded(in, out)
		p.forwards = forwards
	case in.quality == layers.FQCGood:
		p.judgeMissing(in, false)
	default:
		p.judgeQuality(in, out)
	}
}

func (p *pair) judgeMissing(in *record, holed bool) {
	switch {
	case !hasBits(*in) || in.quality != layers.FQCGood || in.flags&excused != 0:
	case holed:
		p.out.rules.Doubt(rules.FrameDropped, "packets were lost after the gateway, or an event took their place")
	default:
		p.drops |= in.class()
		p.result.Dropped++
		p.out.rules.Fail(rules.FrameDropped, in.place(), func() (string, string) {
			return fmt.Sprintf("every frame of stream %d passed on", p.in.ID), fmt.Sprintf("the %s in frame %d never leaves", in.name(p.in.params), in.frame)
		})
	}
}

// judgeTail takes the frames after the last that left. The call may have ended first, so only
// those of a kind that the gateway never passed on count.
func (p *pair) judgeTail() {
	if !p.anchored || holed(p.outs) || len(p.outs) > maxAlteredRun && slices.ContainsFunc(p.outs, hasBits) {
		return
	}
	for ; len(p.ins) > 0 && len(p.outs) > 0; p.ins, p.outs = p.ins[1:], p.outs[1:] {
		in, out := &p.ins[0], &p.outs[0]
		if (out.at-in.at-p.delay).Abs() > slack || in.flags&afterHole != 0 || hasBits(*out) && in.class() != out.class() {
			return
		}
		p.judgeReplaced(in, out, false)
	}
	for i := range p.ins {
		if r := &p.ins[i]; hasBits(*r) && r.class()&p.drops&^p.forwards == 0 {
			return
		}
		p.judgeMissing(&p.ins[i], false)
	}
}
