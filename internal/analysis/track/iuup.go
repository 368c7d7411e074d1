package track

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/report"
	"uplens/layers"
)

// inferredRFC is what the length of a PDU says of its RFCI.
type inferredRFC struct {
	kind  dissect.Kind
	mode  layers.FrameType
	bits  int
	codec layers.Codec
}

// decodeIu lets the RFCI table have the last word on the codec, and returns the table that it used.
func (f *formats) decodeIu(a *arrival, u *use) *dissect.RFCSet {
	payload, table := &f.leg.shard.payload, f.leg.Facts.Table(f.from)
	f.followTable(u, table)
	payload.Decode(u.params, table, a.Data, int(a.Size))
	if payload.RFCFault == dissect.RFCFits {
		return table
	}
	if table == nil {
		f.followLength(a, u)
		return nil
	}
	if other, ok := f.leg.Facts.OtherTable(f.from, a.At); ok && (other == nil || other.Format() == table.Format()) {
		payload.Decode(u.params, other, a.Data, int(a.Size))
		if payload.RFCFault == dissect.RFCFits {
			return other
		}
		payload.Decode(u.params, table, a.Data, int(a.Size))
	}
	return table
}

func (f *formats) followTable(u *use, table *dissect.RFCSet) {
	if table == nil || table == u.table || table.Format() == dissect.Other || u.basis == report.Forced {
		return
	}
	if table.Format() != u.params.Format || u.params.Spare != 0 || u.guessed {
		u.params, u.context = dissect.Params{Format: table.Format()}, nil
	}
	u.provisional, u.guessed, u.evidence = false, false, "valid Iu UP CRCs; the RFCI set of the Initialisation gives the codec"
	if u.basis == report.Assumed {
		u.basis = report.Detected
	}
}

// iuFormats leaves out EVS, of which one odd length is too little a sign.
var iuFormats = slices.DeleteFunc(dissect.Formats(), func(f dissect.Format) bool { return !f.IuFramed() || f == dissect.IuUPOther || f == dissect.IuUPEVS })

// iuReadings are the codecs, and then the same with each length of a spare extension.
var iuReadings = func() (all []dissect.Params) {
	for spare := range uint8(codec.MaxSpareExtension + 1) {
		for _, format := range iuFormats {
			all = append(all, dissect.Params{Format: format, Spare: spare})
		}
	}
	return all
}()

// followLength takes a PDU whose length is none of the codec's. Another reading that has frames of all the
// lengths so far takes over: only its SID tells EFR from AMR 12.2, or AMR 7.4 from 5.9 with 4 spare octets.
func (f *formats) followLength(a *arrival, u *use) {
	named := u.basis == report.Forced || u.basis == report.Signalled
	payload := &f.leg.shard.payload
	for _, params := range iuReadings {
		if named && params.Format != u.params.Format {
			continue
		}
		payload.Decode(params, nil, a.Data, int(a.Size))
		if payload.RFCFault != dissect.RFCFits {
			continue
		}
		// Only a SID shows spare octets in the speech before it: any other odd length is more likely a fault.
		showsSpare := payload.Frames[0].Kind == dissect.SID && len(f.inferred) > 0
		plausible := params.Spare == 0 || params.Spare == u.params.Spare || showsSpare
		if plausible && f.reinfer(params, int(u.params.Spare), &a.stream.tally.modes) {
			u.params, u.context, u.guessed = params, nil, false
			if !named {
				u.basis = report.Detected
			}
			for i := range f.decodings {
				if d := &f.decodings[i]; d.PayloadType == u.payloadType && d.Params.Format.IuFramed() && d.RFCs == nil {
					f.decodings = slices.Clone(f.decodings) // a report may share them
					f.decodings[i].Params = params
				}
			}
			return
		}
	}
	payload.Decode(u.params, nil, a.Data, int(a.Size))
}

// reinfer reads the lengths seen so far as another codec's, if they all are, and moves the counts to its modes.
func (f *formats) reinfer(params dissect.Params, oldSpare int, counts *[codec.MaxModes]uint64) bool {
	const headerLen = 4
	block, inferred := &f.leg.shard.block, map[layers.RFCI]inferredRFC{}
	var modes [codec.MaxModes]uint64
	for rfci, old := range f.inferred {
		block.Decode(params, nil, make([]byte, headerLen), headerLen+(old.bits+7)/8+oldSpare) // a header of zeros is sound
		if block.Unreadable || block.Frames[0].Kind != old.kind {
			return false
		}
		frame := &block.Frames[0]
		inferred[rfci] = inferredRFC{frame.Kind, frame.Mode, frameBits(frame, old.bits), frame.Codec}
		if frame.Kind == dissect.Speech {
			modes[codec.ModeIndex(frame.Codec, frame.Mode)] = counts[codec.ModeIndex(old.codec, old.mode)]
		}
	}
	f.inferred, *counts = inferred, modes
	return true
}

// frameBits returns the size of a multi-rate codec's frame, which the snap length may have cut, and otherwise the size given.
func frameBits(f *dissect.Frame, bits int) int {
	if c := codec.Of(f.Codec); c.Modes != 0 && f.Kind == dissect.Speech {
		bits, _ = c.ID.FrameBits(f.Mode)
	} else if c.Modes != 0 && f.Kind == dissect.SID {
		bits, _ = c.ID.FrameBits(c.ID.SID())
	}
	return bits
}

// infer notes what the first PDU of an RFCI shows, where no Initialisation was captured.
func (f *formats) infer(a *arrival, u *use) {
	pdu, frame := &a.Payload.IuUP, &a.Payload.Frames[0]
	f.rfcis |= 1 << pdu.RFCI
	if f.inferred == nil {
		f.inferred = map[layers.RFCI]inferredRFC{}
	}
	bits := frame.Bits.Len
	if a.Payload.Snapped {
		bits = frameBits(frame, 8*(int(a.Size)-pdu.HeaderLen()-int(u.params.Spare)))
	}
	if u.params.Format == dissect.IuUPEVS && a.Size > int32(pdu.HeaderLen()) {
		bits += codec.IuRequestBits
	}
	f.inferred[pdu.RFCI] = inferredRFC{frame.Kind, frame.Mode, bits, frame.Codec}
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
