package dissect

import (
	"fmt"
	"slices"

	"uplens/internal/analysis/codec"
)

// Sample is one RTP packet offered to Detect.
type Sample struct {
	SequenceNumber uint16
	Timestamp      uint32
	Payload        []byte
	Size           int // of the payload on the wire
}

// Hint is what is known of a payload type besides its packets.
type Hint struct {
	PayloadType uint8
	// Expected is what signalling or an earlier stream on the same ports suggests.
	// The packets have the last word.
	Expected Params
}

// Verdict is the format of a payload type, and what that rests on.
type Verdict struct {
	Params   Params
	Evidence string
	// Firm is set when more packets would not change the verdict.
	Firm bool
	// Verified is set when the payloads themselves show the format, beyond their size or type number.
	Verified bool
	// Ambiguous is set when another format fits as well.
	Ambiguous bool
	// Looks says what payloads of the format Other look like, where they are plainly not encrypted.
	Looks string
}

const (
	firmSamples = 8
	// MaxSamples is as many samples as Detect has use for.
	MaxSamples = 32

	comfortNoiseType = 13 // RFC 3389 §4
	firstDynamicType = 35 // below it, RFC 3551 §6 assigns the numbers
)

// Detect finds the format of packets of one stream and payload type, given in sequence order.
// It tolerates faults: a format needs most of the packets on its side, not all.
func Detect(samples []Sample, hint Hint) Verdict {
	var d Detector
	return d.Detect(samples, hint)
}

// Detector is Detect with its buffers kept for reuse.
type Detector struct {
	payload Payload
	samples []Sample
	hint    Hint
}

// Detect is like the function of the same name.
func (d *Detector) Detect(samples []Sample, hint Hint) Verdict {
	d.samples, d.hint = samples, hint
	if len(samples) == 0 {
		return Verdict{Params: Params{Format: Other}, Evidence: "no packet has a payload"}
	}
	for _, try := range []func() (Verdict, bool){d.iuFraming, d.staticType, d.auxiliary, d.redundancy, d.codec, d.missized} {
		if v, ok := try(); ok {
			return v
		}
	}
	v := Verdict{Params: Params{Format: Other}, Firm: len(samples) >= MaxSamples, Looks: d.looks()}
	v.Evidence = fmt.Sprintf("%d packets fit no format that uplens decodes", len(samples))
	if v.Looks != "" {
		v.Evidence += ", and are not SRTP of one: " + v.Looks
	}
	return v
}

// staticFormats has the format of each number that RFC 3551 §6 assigns, or Other where uplens does not decode it.
var staticFormats = func() (all [256]Format) {
	for pt, static := range codec.StaticTypes {
		if static.Encoding != "" {
			at := slices.IndexFunc(specs[:], func(s spec) bool { return s.encoding == static.Encoding })
			all[pt] = Format(max(at, int(Other)))
		}
	}
	return all
}()

// staticType takes a static payload type at its word, unless the hint gives the number to a format.
func (d *Detector) staticType() (Verdict, bool) {
	pt := d.hint.PayloadType
	if staticFormats[pt] != Other || d.hint.Expected.Format > Other {
		return Verdict{}, false
	}
	return Verdict{
		Params: Params{Format: Other}, Firm: len(d.samples) >= firmSamples,
		Evidence: fmt.Sprintf("payload type %d is %s, which uplens does not decode", pt, codec.StaticTypes[pt].Name),
	}, true
}

// named reports whether signalling or the payload type number stands for the format's codec.
func (d *Detector) named(f Format) bool {
	if expected := d.hint.Expected.Format; expected == f || f.Codec() == expected.Codec() && codec.Of(f.Codec()).DTX != codec.NoDTX {
		return true
	}
	pt, ok := f.AoIPPayloadType()
	return ok && pt == d.hint.PayloadType || staticFormats[d.hint.PayloadType] == f
}

// most reports whether more than half of the samples pass.
func (d *Detector) most(pass func(*Sample) bool) bool { return 2*d.count(pass) > len(d.samples) }

func (d *Detector) count(pass func(*Sample) bool) (n int) {
	for i := range d.samples {
		if pass(&d.samples[i]) {
			n++
		}
	}
	return n
}

// step returns the timestamp step from sample i to the next, where that is the next packet.
func (d *Detector) step(i int) (int32, bool) {
	if i+1 >= len(d.samples) || d.samples[i+1].SequenceNumber-d.samples[i].SequenceNumber > 1 {
		return 0, false
	}
	return int32(d.samples[i+1].Timestamp - d.samples[i].Timestamp), true
}

func (d *Detector) auxiliary() (Verdict, bool) {
	expected := d.hint.Expected.Format
	if d.hint.PayloadType == comfortNoiseType || expected == ComfortNoise {
		return Verdict{Params: Params{Format: ComfortNoise}, Evidence: "the payload type is comfort noise", Firm: true}, true
	}
	const lastCommonEvent = 16 // the DTMF keys and the flash
	isEvent := func(s *Sample) bool {
		if expected == TelephoneEvent {
			return s.Size%4 == 0 && s.Size <= 16
		}
		// Events share a packet only if each but the last has ended (RFC 4733 §2.5.1.5).
		packed := s.Size%4 == 0 && s.Size <= 16 && len(s.Payload) > 4 && s.Payload[1]&0x80 != 0 && s.Payload[4] <= lastCommonEvent
		return (s.Size == 4 || packed) && len(s.Payload) >= 2 && s.Payload[0] <= lastCommonEvent && s.Payload[1]&0x40 == 0
	}
	if !d.most(isEvent) || d.hint.PayloadType < firstDynamicType {
		return Verdict{}, false
	}
	held := 0
	for i := range d.samples {
		if step, ok := d.step(i); ok && step == 0 {
			held++
		}
	}
	sure := held > 0 || expected == TelephoneEvent
	return Verdict{
		Params:   Params{Format: TelephoneEvent},
		Evidence: fmt.Sprintf("%d packets hold a 4-octet RFC 4733 event", len(d.samples)),
		Firm:     sure, Verified: sure,
	}, sure || len(d.samples) < MaxSamples
}

// redundancy looks for RFC 2198 headers whose blocks share a payload type, and then judges the primary blocks.
func (d *Detector) redundancy() (Verdict, bool) {
	csdataType, _ := CSData.AoIPPayloadType()
	isCSData := func(s *Sample) bool { return len(s.Payload) > 0 && s.Payload[0]&0x7f == csdataType }
	if d.named(RED) && d.most(isCSData) {
		return Verdict{
			Params:   Params{Format: RED, Block: CSData},
			Evidence: fmt.Sprintf("%d packets hold RFC 2198 blocks of payload type %d", len(d.samples), csdataType),
			Firm:     len(d.samples) >= 4, Verified: true,
		}, true
	}
	var primaries []Sample
	var inner Hint
	redundant := 0
	for _, s := range d.samples {
		if len(s.Payload) == 0 || s.Payload[0]&0x80 == 0 && d.hint.Expected.Format != RED {
			continue
		}
		d.payload.Decode(Params{Format: RED}, nil, s.Payload, s.Size)
		if d.payload.Unreadable {
			continue
		}
		first, primary := d.payload.RED.Blocks[0], d.payload.RED.Blocks[len(d.payload.RED.Blocks)-1]
		if first.PayloadType == primary.PayloadType && (first.TimestampOffset > 0 || d.hint.Expected.Format == RED) {
			redundant++
			inner.PayloadType = primary.PayloadType
			primaries = append(primaries, Sample{s.SequenceNumber, s.Timestamp, primary.Data, primary.Length})
		}
	}
	if 2*redundant <= len(d.samples) {
		return Verdict{}, false
	}
	inner.Expected = d.hint.Expected
	inner.Expected.Format, inner.Expected.Block = inner.Expected.Block, Unknown
	blocks := Detector{samples: primaries, hint: inner}
	v, ok := blocks.codec()
	if !ok {
		v = Verdict{Params: Params{Format: Other}, Firm: len(d.samples) >= MaxSamples}
	}
	v.Params.Format, v.Params.Block, v.Verified = RED, v.Params.Format, true
	v.Evidence = fmt.Sprintf("%d of %d packets hold RFC 2198 blocks, of %v", redundant, len(d.samples), v.Params.Block)
	return v, true
}
