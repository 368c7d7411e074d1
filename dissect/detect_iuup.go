package dissect

import (
	"fmt"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// iuTally counts what speaks for Iu framing. Each kind of evidence stands alone, so that
// a sender that gets one CRC wrong, or both, is still recognised.
type iuTally struct {
	headers, payloads int
	bits              int // of evidence: minus the log of the odds against chance
	data              int
	speech            int // the data PDUs that are too long for a SID, and so tell the codecs apart
	fit               [formatCount]int
	sized             [formatCount]int // the data PDUs that have the length of a frame
}

func (d *Detector) iuFraming() (Verdict, bool) {
	t, n := d.tallyIu(0), len(d.samples)
	expected := d.hint.Expected.Format
	if t.bits < max(16, 4*n) && (!expected.IuFramed() || 2*t.headers < n) {
		return Verdict{}, false
	}
	if v, ok := d.iuEVS(); ok {
		return v, true
	}
	best, tied := IuUPAMR, false
	for _, f := range iuByLength[1:] {
		switch {
		case t.fit[f] > t.fit[best]:
			best, tied = f, false
		case t.fit[f] == t.fit[best]:
			tied = true
		}
	}
	if expected.IuFramed() && (t.fit[expected] == t.fit[best] || t.fit[expected] >= iuSizeFits*t.data && t.data < firmSamples) {
		best = expected
	}
	v := Verdict{Params: Params{Format: best}, Firm: t.speech >= firmSamples || t.data >= firmSamples && best == expected, Verified: true, Ambiguous: tied}
	v.Evidence = fmt.Sprintf("of %d packets, %d have a valid Iu UP header CRC and %d a valid payload CRC; the codec is inferred from their lengths",
		n, t.headers, t.payloads)
	if params, ok := d.spareExtension(&t, best); ok {
		v.Params, v.Firm, v.Ambiguous = params, n >= MaxSamples, false
		v.Evidence += fmt.Sprintf(", less a spare extension of %d", params.Spare)
	} else if t.data > 0 && 4*t.fit[best] < iuSizeFits*t.data {
		v.Params.Format, v.Firm, v.Ambiguous = IuUPOther, n >= MaxSamples, false
		v.Evidence = "Iu UP framing, with lengths that fit no codec that uplens decodes"
	}
	return v, true
}

// spareExtension looks for a codec whose frames, with the same number of octets after each, explain every data PDU:
// where the best codec without them does not, or is not the expected one.
func (d *Detector) spareExtension(exact *iuTally, best Format) (params Params, found bool) {
	expected, score := d.hint.Expected.Format, exact.fit[best]
	explained := exact.sized[best] == exact.data && score >= iuSizeFits*exact.data
	if explained && (best == expected || !expected.IuFramed() || exact.speech < firmSamples) {
		return params, false
	}
	if explained { // then each PDU has to speak for the spare octets, by its padding
		score += exact.data - 1
	}
	for spare := codec.MaxSpareExtension; spare > 0; spare-- {
		t := d.tallyIu(spare)
		for _, f := range iuByLength {
			fits := t.sized[f] == t.data && t.fit[f] >= iuSizeFits*t.data
			if fits && t.fit[f] > score && (!explained || f == expected) {
				params, score, found = Params{Format: f, Spare: uint8(spare)}, t.fit[f], true
			}
		}
	}
	return params, found
}

const iuSizeFits = 8

// tallyIu reads the samples as if a spare extension of so many octets ended each data PDU.
func (d *Detector) tallyIu(spare int) (t iuTally) {
	u := &d.payload.IuUP
	var lastHeader [2]byte
	for i, s := range d.samples {
		if u.DecodeFromBytes(s.Payload, nil) != nil || u.Defects.Has(layers.DefectReservedType) {
			continue
		}
		// A header that repeats proves nothing more, and zeros pass both CRCs.
		header := [2]byte(s.Payload)
		if !u.Defects.Has(layers.DefectHeaderCRC) {
			if t.headers++; header != lastHeader {
				t.bits += 6
			}
		}
		if u.HasPayloadCRC() && !u.Defects.Has(layers.DefectPayloadCRC) && s.Size == len(s.Payload) {
			if t.payloads++; u.PayloadCRC != 0 {
				t.bits += 10
			}
		}
		if u.Type != layers.PDUControl {
			if sized := t.addData(u, s.Size-u.HeaderLen()-spare, d.shortStep(i)); sized && i > 0 && header[0] == lastHeader[0]&0xf0|(lastHeader[0]+1)&0x0f {
				t.bits += 6
			}
		}
		lastHeader = header
	}
	return t
}

// shortStep reports whether the next packet follows after the 5 ms that only PCM has.
func (d *Detector) shortStep(i int) bool {
	step, ok := d.step(i)
	return ok && step > 0 && step < iuTicks/2
}

// addData credits each codec that has a frame of this length. Padding tells apart the
// frames of equal length, such as AMR 6.7 and AMR-WB 6.6.
func (t *iuTally) addData(u *layers.IuUP, octets int, short bool) (sized bool) {
	const longestSID = 6
	if t.data++; octets > longestSID {
		t.speech++
	}
	for _, format := range iuByLength {
		frame, ok := specs[format].iuFrameOfOctets(octets)
		if !ok {
			continue
		}
		sized = true
		t.sized[format]++
		if t.fit[format] += iuSizeFits; short && frame.ticks < iuTicks {
			t.fit[format] += iuSizeFits
		}
		if padding := 8*octets - int(frame.bits); len(u.Payload) >= octets {
			if layers.Octets(u.Payload).Uint(int(frame.bits), padding) != 0 {
				padding = -min(padding, 4)
			}
			t.fit[format] += padding
		}
	}
	return sized
}
