package inspect

import (
	"uplens/internal/view/field"
	"uplens/layers"
)

var (
	tfo       = Fields.Protocol("tfo", "Tandem-free operation")
	tfoOffset = tfo.Uint("tfo.offset", "Starts at sample", 0)
	tfoType   = tfo.Uint("tfo.type", "Codec", 8).Listing("unknown", "FR", "EFR", "HR", "AMR")
	tfoEmbed  = tfo.Bool("tfo.embed", "Embeds a message")
	tfoBad    = tfo.Bool("tfo.bad", "Marked bad")
	tfoClass  = tfo.Uint("tfo.sid", "Class", 8).Listing("speech", "SID", "invalid SID")
	tfoTAF    = tfo.Bool("tfo.taf", "Time alignment flag")
	tfoXC     = tfo.Uint("tfo.xc", "XC1 to XC5", 5)
	tfoFrame  = tfo.Of(field.Bytes, "tfo.frame_data", "Frame data, as in RTP")
)

// tfoControlSamples hold the control bits that open a frame.
const tfoControlSamples = 22

// tfo adds the TFO frames that start in a PDU of PCM, as far as they lie in it.
func (b *builder) tfo(u *PDU) {
	if u.Stream == nil || u.Compressed {
		return
	}
	for _, run := range u.Stream.TFORuns {
		start := int(int32(run.Timestamp - u.Timestamp))
		end := min(start+run.Frames*layers.TFOSamples, len(u.Payload))
		if start < 0 {
			start = (start%layers.TFOSamples + layers.TFOSamples) % layers.TFOSamples
		}
		for ; start < end; start += layers.TFOSamples {
			b.mark(tfo)
			b.depth++
			b.number(tfoOffset, int64(start))
			b.number(tfoType, int64(run.Type))
			b.tfoFrame(u.Payload[start:])
			b.depth--
		}
	}
}

func (b *builder) tfoFrame(samples []byte) {
	var padded [layers.TFOSamples]byte
	var t layers.TFO
	have := copy(padded[:], samples)
	if have < tfoControlSamples || t.DecodeFromBytes(padded[:], nil) != nil || t.Frame == nil {
		return
	}
	flag := func(f *field.Field, set bool) {
		if set {
			b.number(f, 1)
		} else {
			b.number(f, 0)
		}
	}
	flag(tfoEmbed, t.Embed)
	flag(tfoBad, t.Bad)
	b.number(tfoClass, int64(t.Class))
	if t.Type == layers.TFOHR {
		b.number(tfoXC, int64(t.XC))
	} else {
		flag(tfoTAF, t.TAF)
	}
	if have == len(padded) {
		b.word(tfoFrame, string(t.Frame))
	}
}
