package checktest

import (
	"net/netip"
	"slices"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// Variant is a way to send a format, for the property tests.
type Variant struct {
	Format   dissect.Format
	EVS      synth.EVS
	Extended bool
	SRTP     bool
}

// Variants lists the ways that a format's name does not imply.
var Variants = []Variant{
	{Format: dissect.EVS, EVS: synth.EVS{HeaderFull: true}},
	{Format: dissect.EVS, EVS: synth.EVS{IO: true}},
	{Format: dissect.GSMFR, Extended: true},
	{Format: dissect.GSMEFR, Extended: true},
	{Format: dissect.GSMHR, Extended: true},
	{Format: dissect.AMRBE, SRTP: true},
	{Format: dissect.PCMA, SRTP: true},
	{Format: dissect.EVS, SRTP: true},
}

func (v Variant) String() string {
	name := v.Format.String()
	for i, set := range []bool{v.EVS.HeaderFull, v.EVS.IO, v.Extended, v.SRTP} {
		if set {
			name += [...]string{"-header-full", "-io", "-extended", "-srtp"}[i]
		}
	}
	return name
}

// Fit returns a leg of the format in this variant, without the options that the variant rules out.
func (v Variant) Fit(l synth.Leg) synth.Leg {
	l.EVS, l.Extended = v.EVS, v.Extended
	if v.Extended { // only signalling can grant it
		l.Keys, l.FramesPerPacket, l.OneWay = "", 0, false
		if l.Signalling != synth.SIP {
			l.Signalling = synth.MGCP
		}
	}
	if v.SRTP {
		l.Mux = layers.MuxNone
		if l.Signalling != synth.NoSignalling {
			l.Signalling = synth.SIP
		}
	}
	return l
}

// Keys returns the flags that open a capture after Encrypt.
func Keys(c *synth.Capture) (flags string) {
	var hosts []netip.Addr
	for _, p := range c.Packets {
		if host := p.Src.Addr(); p.RTP != nil && !slices.Contains(hosts, host) {
			hosts, flags = append(hosts, host), flags+" --srtp-key "+synth.SRTPKey(host)
		}
	}
	return flags
}
