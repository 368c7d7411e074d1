package track

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/layers"
)

// inferredRFC is what the length of a PDU says of its RFCI.
type inferredRFC struct {
	kind dissect.Kind
	mode layers.FrameType
	bits int
}

// decodeIu lets the RFCI table have the last word on the codec, and returns the table that it used.
func (s *Stream) decodeIu(a *arrival, u *use) *dissect.RFCSet {
	payload, table := &s.leg.shard.payload, s.leg.Rules.Table(s.from)
	s.followTable(u, table)
	payload.Decode(u.params, table, a.data, int(a.Size))
	if payload.RFCFault == dissect.RFCFits {
		return table
	}
	if table == nil {
		s.followLength(a, u)
		return nil
	}
	if other, ok := s.leg.Rules.OtherTable(s.from, a.At); ok && (other == nil || other.Format() == table.Format()) {
		if payload.Decode(u.params, other, a.data, int(a.Size)); payload.RFCFault == dissect.RFCFits {
			return other
		}
		payload.Decode(u.params, table, a.data, int(a.Size))
	}
	return table
}

func (s *Stream) followTable(u *use, table *dissect.RFCSet) {
	if table == nil || table == u.table || table.Format() == dissect.Other || u.basis == report.Forced {
		return
	}
	if table.Format() != u.params.Format || u.guessed {
		u.params.Format, u.terms = table.Format(), nil
	}
	u.provisional, u.guessed, u.evidence = false, false, "valid Iu UP CRCs; the RFCI set of the Initialisation gives the codec"
	if u.basis == report.Assumed {
		u.basis = report.Detected
	}
}

var iuFormats = slices.DeleteFunc(dissect.Formats(), func(f dissect.Format) bool { return !f.IuFramed() })

// followLength takes a PDU whose length is none of the codec's. Another codec that has frames of all
// the lengths so far takes over: only its SID tells EFR from AMR 12.2.
func (s *Stream) followLength(a *arrival, u *use) {
	if u.basis == report.Forced || u.basis == report.Signalled {
		return
	}
	payload := &s.leg.shard.payload
	for _, format := range iuFormats {
		params := dissect.Params{Format: format}
		if payload.Decode(params, nil, a.data, int(a.Size)); payload.RFCFault == dissect.RFCFits && s.reinfer(params) {
			u.params, u.terms, u.guessed, u.basis = params, nil, false, report.Detected
			for i := range s.decodings {
				if d := &s.decodings[i]; d.PayloadType == u.payloadType && d.Params.Format.IuFramed() && d.RFCs == nil {
					s.decodings = slices.Clone(s.decodings) // a report may share them
					s.decodings[i].Params = params
				}
			}
			return
		}
	}
	payload.Decode(u.params, nil, a.data, int(a.Size))
}

// reinfer reads the lengths seen so far as another codec's, if they all are.
func (s *Stream) reinfer(params dissect.Params) bool {
	const headerLen = 4
	block, inferred := &s.leg.shard.block, map[layers.RFCI]inferredRFC{}
	var modes [len(s.tally.modes)]uint64
	for rfci, old := range s.inferred {
		block.Decode(params, nil, make([]byte, headerLen), headerLen+(old.bits+7)/8) // a header of zeros is sound
		if block.Unreadable || block.Frames[0].Kind != old.kind {
			return false
		}
		f := &block.Frames[0]
		if inferred[rfci] = (inferredRFC{f.Kind, f.Mode, frameBits(f, params, old.bits)}); f.Kind == dissect.Speech {
			modes[f.Mode] = s.tally.modes[old.mode]
		}
	}
	s.inferred, s.tally.modes = inferred, modes
	return true
}

// frameBits returns the size of an AMR frame, which the snap length may have cut, and otherwise the size given.
func frameBits(f *dissect.Frame, params dissect.Params, bits int) int {
	if codec := params.Codec(); codec.IsAMR() && f.Kind == dissect.Speech {
		bits, _ = codec.FrameBits(f.Mode)
	} else if codec.IsAMR() && f.Kind == dissect.SID {
		bits, _ = codec.FrameBits(codec.SID())
	}
	return bits
}

// infer notes what the first PDU of an RFCI shows, where no Initialisation was captured.
func (s *Stream) infer(a *arrival, u *use) {
	pdu, f := &a.Payload.IuUP, &a.Payload.Frames[0]
	if s.tally.rfcis |= 1 << pdu.RFCI; s.inferred == nil {
		s.inferred = map[layers.RFCI]inferredRFC{}
	}
	bits := f.Bits.Len
	if a.Payload.Snapped {
		bits = frameBits(f, u.params, 8*(int(a.Size)-pdu.HeaderLen()))
	}
	s.inferred[pdu.RFCI] = inferredRFC{f.Kind, f.Mode, bits}
}

// pacedAsPCM reports whether packets come every 5 ms: 40 octets are also a frame of AMR-WB.
func pacedAsPCM(samples []dissect.Sample) bool {
	const ticks = 80
	paced := 0
	for i := 1; i < len(samples); i++ {
		if samples[i].Timestamp-samples[i-1].Timestamp == ticks*uint32(samples[i].SequenceNumber-samples[i-1].SequenceNumber) {
			paced++
		}
	}
	return 2*paced > len(samples)
}
