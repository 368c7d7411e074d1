package synth

import (
	"github.com/google/gopacket"

	"uplens/dissect"
	"uplens/layers"
)

// EmbedTFO writes a TFO frame into the low bits of PCM, from the first sample on.
func EmbedTFO(samples []byte, frame *layers.TFO) {
	b := gopacket.NewSerializeBuffer()
	if err := frame.SerializeTo(b, gopacket.SerializeOptions{}); err != nil {
		panic(err)
	}
	mask := byte(3)
	if frame.Type == layers.TFOHR {
		mask = 1
	}
	for i, low := range b.Bytes() {
		samples[i] = samples[i]&^mask | low&mask
	}
}

// Tandem builds a gateway that takes the frames of FR, EFR or HR out of TFO in A-law, and sends them on a leg.
// The leg needs NoDTX. The frame of each slot starts at a phase, and ends in A's packet of that slot.
// Edit may change it, or with false leave it out.
func Tandem(out Leg, phase int, edit func(slot int, frame *layers.TFO) bool) *Capture {
	kind := map[layers.Codec]layers.TFOType{layers.CodecFR: layers.TFOFR, layers.CodecEFR: layers.TFOEFR, layers.CodecHR: layers.TFOHR}[out.Format.Codec()]
	in := out
	in.Format, in.TimeAlignAt = tandemFormats[kind], 0
	c := Gateway(in, out)
	random := in.random(0x7f0)
	samples := make([]byte, (len(c.AB)+1)*layers.TFOSamples)
	for i := range samples {
		samples[i] = byte(random.Uint32())
	}
	for i, p := range c.AB {
		frame := &layers.TFO{Type: kind, Frame: p.GSM.Frames[0].Data}
		if edit == nil || edit(i, frame) {
			EmbedTFO(samples[i*layers.TFOSamples+phase:], frame)
		}
	}
	// A frame at a phase ends in the next packet, which must not come after the frame has left.
	if phase > 0 {
		samples = samples[layers.TFOSamples:]
	}
	for i, p := range c.AB {
		p.GSM, p.Data, p.PayloadType = nil, samples[i*layers.TFOSamples:][:layers.TFOSamples], 8
	}
	for _, p := range c.BA {
		p.GSM, p.Data, p.PayloadType = nil, make([]byte, layers.TFOSamples), 8
		for i := range p.Data {
			p.Data[i] = byte(random.Uint32())
		}
	}
	return c
}

var tandemFormats = [...]dissect.Format{layers.TFOFR: dissect.GSMFR, layers.TFOEFR: dissect.GSMEFR, layers.TFOHR: dissect.GSMHR}
