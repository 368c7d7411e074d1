package dissect

import (
	"slices"

	"uplens/layers"
)

// detection is how packets show a format.
type detection struct {
	shows    string // what the packets that fit have in common; empty where only the payload type tells
	opaque   bool   // any octets of the right length are a payload
	anyClock bool   // being named outweighs timestamps that step too far
	// near, if any, judges a payload that did not decode: a sound header with a length a little off, or the reverse.
	near func(*Payload, *Sample) bool
	// begins, if any, reports whether a decoded payload starts as a sound one does, whatever its length.
	begins func(*Payload, *Sample) bool
	// accepts judges the tally of n samples, where the format is opaque or nothing names it.
	accepts func(d *Detector, t tally, n int) bool
}

func (s *Sample) about(size int) bool { return s.Size >= size-2 && s.Size <= size+2 }

func (d *Detector) mostHave(size int) bool {
	return d.most(func(s *Sample) bool { return s.Size == size })
}

var (
	detectAMR = detection{
		shows: "have the length that their table of contents calls for", anyClock: true,
		near: func(p *Payload, s *Sample) bool {
			oneGoodFrame := len(p.AMR.Frames) == 1 && p.AMR.Frames[0].Q && !p.Defects.Has(layers.DefectReservedType)
			return oneGoodFrame && s.about(p.AMR.Size) && (!p.AMR.Packing.OctetAligned || s.Payload[0]&0x0f == 0)
		},
		begins: beginsAsAMR,
		accepts: func(_ *Detector, t tally, n int) bool {
			return 2*t.good > n || t.nearlyAll(n) && 10*t.usual >= 9*n && n >= 3
		},
	}
	detectHR = detection{
		shows:   "have the table of contents and length of RFC 5993",
		near:    func(_ *Payload, s *Sample) bool { return len(s.Payload) > 0 && s.Payload[0]&^0x20 == 0 && s.about(15) },
		begins:  func(_ *Payload, s *Sample) bool { return len(s.Payload) > 0 && s.Payload[0]&^0x20 == 0 },
		accepts: func(_ *Detector, t tally, n int) bool { return 2*t.clean > n && (t.mostlyTimed() || 2*t.sids > n) },
	}
	detectBareHR = detection{
		shows: "are 14-octet frames with no table of contents", opaque: true,
		accepts: func(d *Detector, t tally, n int) bool {
			return 2*t.fit > n && (t.named || 2*t.sids > n || t.mostlyTimed() && n >= 3 && d.mostHave(14))
		},
	}
	detectPCM    = detection{opaque: true, accepts: func(_ *Detector, t tally, _ int) bool { return 2*t.tagged <= t.steps }}
	detectCSData = detection{opaque: true, accepts: func(d *Detector, t tally, _ int) bool {
		return 2*t.tagged <= t.steps && (t.signalled || t.mostlyTimed() || d.mostHave(160))
	}}
)

func beginsAsAMR(p *Payload, s *Sample) bool {
	a := &p.AMR
	if a.Size == 0 || p.Defects.Has(layers.DefectReservedType) || a.Packing.OctetAligned && s.Payload[0]&0x0f != 0 {
		return false
	}
	isRequest := a.CMR == layers.FrameTypeNoData || a.CMR < a.Packing.Codec().SID()
	return isRequest && !slices.ContainsFunc(a.Frames, func(f layers.AMRFrame) bool { return !f.Q })
}

// detectSigned is for GSM FR and EFR.
func detectSigned(id layers.Codec) detection {
	return detection{
		shows: "have the signature and length of " + id.String(),
		near: func(p *Payload, s *Sample) bool {
			size := p.GSM.Packing.FrameLen()
			return s.Size == size || len(s.Payload) > 0 && s.about(size) && !p.Defects.Has(layers.DefectSignature)
		},
		begins: func(p *Payload, s *Sample) bool {
			signature, _ := p.GSM.Packing.Signature()
			return len(s.Payload) > 0 && s.Payload[0]>>4 == signature
		},
		accepts: func(_ *Detector, t tally, n int) bool {
			return 2*t.fit > n && (t.steps == 0 || t.mostlyTimed()) // EVS at 13.2 has 33 octets too, and twice the clock
		},
	}
}
