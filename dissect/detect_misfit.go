package dissect

import (
	"fmt"
	"math/bits"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// missized finds a format whose payloads begin as they should and have any length, as when a buffer is sent whole.
func (d *Detector) missized() (Verdict, bool) {
	n := len(d.samples)
	if n < firmSamples/2 || d.amrLayout() != "" {
		return Verdict{}, false
	}
	candidates := []Params{d.hint.Expected}
	for _, f := range codecCandidates {
		candidates = append(candidates, Params{Format: f})
	}
	for _, params := range candidates {
		f, t := params.Format, d.tallyHeaders(params)
		signalled := f == d.hint.Expected.Format
		identified := signalled || t.mostlyTimed() && (d.named(f) || 10*t.usual >= 9*n)
		// RFC 3551 §6 gives FR its number, so only encryption excuses what comes under it.
		numbered := f == GSMFR && d.hint.PayloadType < firstDynamicType && d.named(f) && d.inClear()
		if identified && t.nearlyAll(n) || numbered {
			return Verdict{
				Params: params, Firm: n >= MaxSamples,
				Evidence: fmt.Sprintf("%d of %d packets begin as %v does, and their lengths do not fit it", t.near, n, f),
			}, true
		}
	}
	return Verdict{}, false
}

// tallyHeaders counts as near the samples that begin as a payload of the format does.
func (d *Detector) tallyHeaders(params Params) (t tally) {
	spec, p := &specs[params.Format], &d.payload
	if spec.detect.begins == nil {
		return t
	}
	for i := range d.samples {
		s := &d.samples[i]
		if p.Decode(params, nil, s.Payload, s.Size); !spec.detect.begins(p, s) {
			continue
		}
		t.near++
		frames, speech := 1, true
		if params.Format.PackedAMR() {
			frames, speech = len(p.AMR.Frames), p.AMR.Frames[0].Type < spec.codec.SID()
			if p.AMR.CMR == layers.FrameTypeNoData {
				t.usual++
			}
		}
		if step, ok := d.step(i); ok && speech {
			if t.steps++; step == int32(frames)*spec.ticks {
				t.timed++
			}
		}
	}
	return t
}

// inClear reports whether the payloads begin too much alike to be encrypted.
func (d *Detector) inClear() bool {
	const enough = 28 // bits of evidence, as in iuTally
	var first, differing uint16
	n := 0
	for _, s := range d.samples {
		if len(s.Payload) < 2 {
			continue
		}
		start := uint16(s.Payload[0])<<8 | uint16(s.Payload[1])
		if n++; n == 1 {
			first = start
		}
		differing |= start ^ first
	}
	return bits.OnesCount16(^differing)*(n-1) >= enough
}

// Encrypted reports whether packets that followed those of a format look like SRTP of it.
func (d *Detector) Encrypted(samples []Sample, params Params) bool {
	d.samples, d.hint = samples, Hint{Expected: params}
	t, n := d.tally(params, 0), len(samples)
	if codec.Of(params.Codec()).Samples {
		return 2*t.tagged > t.steps
	}
	return 4*t.fit <= n && 4*d.tallyHeaders(params).near < 3*n && !d.inClear()
}

// looks says what payloads of no format look like. It is empty where they may be encrypted.
func (d *Detector) looks() string {
	if len(d.samples) < firmSamples {
		return ""
	}
	if layout := d.amrLayout(); layout != "" {
		return layout
	}
	least, most := d.samples[0].Size, 0
	for _, s := range d.samples {
		least, most = min(least, s.Size), max(most, s.Size)
	}
	switch {
	case !d.inClear() && !d.tooLong():
		return ""
	case least == most:
		return fmt.Sprintf("%d octets of an unknown format", most)
	}
	return fmt.Sprintf("%d to %d octets of an unknown format", least, most)
}

// tooLong reports whether the payloads hold more than the expected codec and SRTP could fill in their time.
func (d *Detector) tooLong() bool {
	const longest = 144 // two frames of AMR-WB, since RFC 4867 §3.7.1 lets a packet repeat one, and a tag
	spec, long := &specs[d.hint.Expected.Format], 0
	if spec.ticks <= 1 || spec.codec == layers.CodecEVS { // no frames, or far larger ones
		return false
	}
	for i, s := range d.samples {
		if step, ok := d.step(i); ok && step > 0 && step <= spec.ticks && s.Size > longest {
			long++
		}
	}
	return 2*long > len(d.samples)
}

// amrLayouts are the ways to write one AMR frame that RTP does not use.
var amrLayouts = []struct {
	name   string
	header int // bits before the frame
	// frameType reads the first octet. Without it, the length alone gives the type.
	frameType func(id layers.Codec, octet byte) (layers.FrameType, bool)
}{
	{"in the storage layout of RFC 4867 §5.3, with no CMR", 8, func(_ layers.Codec, octet byte) (layers.FrameType, bool) {
		return layers.FrameType(octet >> 3), octet&0x83 == 0
	}},
	{"in interface format 1", 24, func(_ layers.Codec, octet byte) (layers.FrameType, bool) {
		return layers.FrameType(octet >> 4), true
	}},
	{"in interface format 2", 4, func(id layers.Codec, octet byte) (layers.FrameType, bool) {
		if id == layers.CodecAMRWB {
			return layers.FrameType(octet >> 4), true
		}
		return layers.FrameType(octet & 0x0f), true
	}},
}

// amrLayout names the layout, other than those of RTP, in which nearly all payloads are AMR or AMR-WB frames.
func (d *Detector) amrLayout() string {
	for _, id := range []layers.Codec{layers.CodecAMR, layers.CodecAMRWB} {
		for _, layout := range amrLayouts {
			if d.nearlyAll(func(s *Sample) bool {
				ft, ok := layout.frameType(id, s.Payload[0])
				size, known := id.FrameBits(ft)
				octets := (layout.header + size + 7) / 8
				return ok && known && (s.Size == octets || layout.header == 8 && size > 0 && s.Size%octets == 0)
			}) {
				return fmt.Sprintf("%v frames %s", id, layout.name)
			}
		}
		if d.hint.Expected.Codec() == id && d.bareFrames(id) {
			return fmt.Sprintf("%v frames with no payload header", id)
		}
	}
	return ""
}

// bareFrames reports whether the payloads have the lengths of the codec's frames, and zeros to pad them.
func (d *Detector) bareFrames(id layers.Codec) bool {
	const enough = 20
	zeros := 0
	return d.nearlyAll(func(s *Sample) bool {
		for ft := range id.SID() + 1 {
			if size, _ := id.FrameBits(ft); (size+7)/8 == s.Size && len(s.Payload) == s.Size {
				zeros += 8*s.Size - size
				return layers.Octets(s.Payload).Uint(size, 8*s.Size-size) == 0
			}
		}
		return false
	}) && zeros >= enough
}

// nearlyAll reports whether nine samples in ten pass. One with no octet captured does not.
func (d *Detector) nearlyAll(pass func(*Sample) bool) bool {
	return 10*d.count(func(s *Sample) bool { return len(s.Payload) > 0 && pass(s) }) >= 9*len(d.samples)
}
