package dissect

import (
	"bytes"
	"fmt"
	"slices"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

const (
	evsTicks     = 320
	evsSIDPeriod = 8 * evsTicks
	iuHeaderLen  = 4
)

// evsTally is what speaks for EVS. Any octets of the right length are a compact payload, so lengths prove little.
type evsTally struct {
	tally
	headerFull int // clean, and so as long as the header says
	colliding  int // of those, with the length of a compact payload
	io         int // payloads that begin with a frame of the IO mode
	paced      int // SIDs that the next follows after 8 frames
	// Of the compact speech frames: those whose first bits can be judged, and those in which they say what they did in the last.
	judged, steady int
	// varied is set once those bits differ in more than that. In Speex, which shares some lengths, they never do.
	varied bool
}

// evs looks for EVS that signalling names, or that has its clock and shows its structure.
func (d *Detector) evs() (Verdict, bool) {
	n, expected := len(d.samples), d.hint.Expected
	named := expected.Format == EVS
	if !named && (d.hint.PayloadType < firstDynamicType || !d.stepsByFrames(evsTicks)) {
		return Verdict{}, false
	}
	t := d.tallyEVS(false)
	if unpadded := d.tallyEVS(true); unpadded.showsUnpadded(n, expected) {
		t = unpadded
		t.params.primary = !named && t.io == 0
	}
	framed := t.paced > 0 || t.headerFull >= 2 && 2*(t.headerFull+t.steady) > n
	proven, promising := t.steady >= firmSamples-2 && 4*t.steady >= 3*t.judged, t.steady >= 3 && t.steady == n-1
	coded := (proven || promising) && t.varied && expected.Format != Other
	shown := 4*t.clean >= 3*n && (t.steps == 0 || t.mostlyTimed()) && (framed || coded)
	believed := named && (2*t.clean > n || t.nearlyAll(n) && d.inClear())
	// Stored AMR-WB frames may pass for header-full payloads. Compact 24.4 SWB passes for AMR-WB in IF2, and is far likelier.
	mayBeAMR := expected.Codec().IsAMR() || !named && 2*t.headerFull > n
	if !shown && !believed || d.hasRival(4*t.headerFull >= 3*n) || mayBeAMR && d.amrLayout() != "" {
		return Verdict{}, false
	}
	sure := named && n >= firmSamples || shown && n >= 2*firmSamples && t.judged-t.steady <= 1 || t.paced > 1
	return Verdict{
		Params: t.params, Verified: shown && (framed || proven) || named && 2*t.clean > n, Firm: t.clean == n && t.filled > 0 && sure || n >= MaxSamples,
		Evidence: fmt.Sprintf("%d of %d packets are EVS payloads, %d of them header-full; %d of %d timestamp steps match",
			t.fit, n, t.headerFull, t.timed, t.steps),
	}, true
}

// stepsByFrames reports whether most timestamp steps are whole frames of so many ticks.
func (d *Detector) stepsByFrames(ticks int32) bool {
	whole := 0
	for i := 1; i < len(d.samples); i++ {
		if int32(d.samples[i].Timestamp-d.samples[i-1].Timestamp)%ticks == 0 {
			whole++
		}
	}
	return 2*whole >= len(d.samples)
}

// showsUnpadded reports whether the sender keeps to the header-full packing at any length. Under signalling
// that lets it choose, header-full payloads of other lengths say nothing of those to come.
func (t *evsTally) showsUnpadded(n int, expected Params) bool {
	return 2*t.headerFull > n && (expected.Unpadded || 2*t.colliding > n || expected.Format != EVS && t.headerFull == n)
}

func (d *Detector) tallyEVS(unpadded bool) (t evsTally) {
	t.params = Params{Format: EVS, Unpadded: unpadded}
	p, e := &d.payload, &d.payload.EVS
	var last evsStart
	for i := range d.samples {
		s := &d.samples[i]
		p.Decode(t.params, nil, s.Payload, s.Size)
		if p.Unreadable {
			t.near += min(len(e.Frames), 1)
			continue
		}
		t.addFit(p)
		step, stepped := d.step(i)
		if stepped {
			t.addStep(p.Frames, step)
		}
		f := &p.Frames[0]
		if f.Codec != layers.CodecEVS {
			t.io++
		}
		if p.Defects == 0 && f.Kind == SID && stepped && step == evsSIDPeriod {
			t.paced++
		}
		switch {
		case p.Defects != 0:
		case e.HeaderFull && (e.CMR == 0 || e.CMR.Defined()):
			t.headerFull++
			if e.Collides(s.Size) {
				t.colliding++
			}
		case !e.HeaderFull && f.Kind == Speech && len(s.Payload) >= iuHeaderLen: // less may be Iu framing whose CRCs are snapped off
			last = t.addCompact(s, f, e.CMR, last)
		}
	}
	return t
}

// evsStart is how a compact speech frame begins.
type evsStart struct {
	octets    []byte
	bandwidth layers.Bandwidth
}

func (t *evsTally) addCompact(s *Sample, f *Frame, request layers.EVSRequest, last evsStart) evsStart {
	now := evsStart{s.Payload[:min(len(s.Payload), 8)], f.Coding().Bandwidth}
	if request == layers.EVSNoRequest { // all that a compact IO payload shows
		now.bandwidth = layers.Wideband
	}
	if last.octets == nil || bytes.Equal(now.octets, last.octets) { // silence is steady in any codec
		return now
	}
	t.judged++
	if now.bandwidth != 0 && now.bandwidth == last.bandwidth {
		t.steady++
	}
	const commonSize = 20 // other codecs have its multiples
	t.varied = t.varied || s.Size%commonSize != 0 || now.octets[0]>>3 != last.octets[0]>>3
	return now
}

// hasRival reports whether the samples have a steady AMR table of contents, or fit another format that is named.
// Header-full IO at 19.85 is also AMR-WB with its reserved bits set: against such payloads a rival must be clean, or signalled.
func (d *Detector) hasRival(headerFull bool) bool {
	n := len(d.samples)
	return slices.ContainsFunc(codecCandidates, func(f Format) bool {
		if !f.PackedAMR() && !d.named(f) {
			return false
		}
		params, signalled := Params{Format: f}, f == d.hint.Expected.Format
		if signalled {
			params = d.hint.Expected
		}
		const threeQuarters = 3 // the least score a sample, where so many are near
		t := d.tally(params, threeQuarters*n)
		if headerFull && !signalled {
			return 4*t.clean >= 3*n
		}
		if 4*(t.fit+t.near) >= 3*n && d.accepts(&t) {
			return true
		}
		if f.Codec() != layers.CodecAMRWB && !signalled {
			return false
		}
		t = d.tallyHeaders(params)
		return t.nearlyAll(n) && (signalled || 10*t.usual >= 9*n)
	})
}

// iuEVS looks for frames that have a steady CMR at one end, and a length that no other codec has.
// The text of TS 26.453 that says which end was not to hand, so either will do.
func (d *Detector) iuEVS() (Verdict, bool) {
	var last [2]layers.EVSRequest
	var steady [2]int
	data, sized, own, snapped := 0, 0, 0, 0
	s, u := &specs[IuUPEVS], &d.payload.IuUP
	for _, sample := range d.samples {
		if u.DecodeFromBytes(sample.Payload, nil) != nil || u.Type == layers.PDUControl {
			continue
		}
		data++
		frame, ok := s.iuFrameOfOctets(sample.Size - u.HeaderLen())
		bits := layers.Octets(u.Payload)
		if !ok || bits.Uint(int(frame.bits), 8) != 0 {
			continue
		}
		sized++
		if len(sample.Payload) < sample.Size {
			snapped++
		}
		if !slices.ContainsFunc(iuByLength, func(f Format) bool { _, has := specs[f].iuFrameOfOctets(frame.octets()); return has }) {
			own++
		}
		for end, at := range [2]int{max(int(frame.bits)-codec.IuRequestBits, 0), 0} {
			request := iuRequest(bits, at)
			if request == last[end] && request.Defined() && request != 0x80 { // zeros may be a spare extension
				steady[end]++
			}
			last[end] = request
		}
	}
	coded := max(steady[0], steady[1])
	hidden := snapped > 0 && sized == data && !d.hint.Expected.Format.IuFramed() // the lengths are then all that there is
	shown := own > 0 && (hidden || coded >= 2 && 4*coded >= 3*(data-1))
	if 4*sized < 3*data || !shown && d.hint.Expected.Format != IuUPEVS {
		return Verdict{}, false
	}
	return Verdict{
		Params: Params{Format: IuUPEVS, RequestFirst: steady[1] > steady[0] && 2*steady[1] > data}, Firm: coded >= firmSamples || len(d.samples) >= MaxSamples, Verified: true,
		Evidence: fmt.Sprintf("Iu UP framing; %d of %d data PDUs have the length of an EVS frame with its CMR", sized, data),
	}, true
}
