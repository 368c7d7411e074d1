package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// muxedAtOnce is a call that A multiplexes from its first packet, and in which B's first offer follows A's packet of a slot.
func muxedAtOnce(signalling synth.Signalling, slot int) *capture {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxFullHeaders, Script: talk(120), Back: talk(120), Signalling: signalling})
	mux := inMux(c.AB)[0].Mux
	for _, p := range c.AB {
		p.Mux = mux
	}
	offers(c, c.AB, 0, func(m *layers.RTCPMux) { m.Selection = layers.MuxFullHeaders })
	for _, p := range offers(c, c.BA, 0, func(m *layers.RTCPMux) { m.Selection = layers.MuxFullHeaders }) {
		p.Time = max(p.Time, c.AB.At(slot).Time+ms)
	}
	return c
}

func TestMultiplexingBeforeTheOffer(t *testing.T) {
	c := muxedAtOnce(synth.SIP, 80)
	checktest.Run(t, c, "").Want(checktest.Warning("mux.early", c.AB[0]))
	sides[int]{50: none, 51: warning}.try(t, "mux.early", "", func(slot int) *capture { return muxedAtOnce(synth.SIP, slot) })
}

func TestAStartThatIsNotCapturedMayHaveBeenPlain(t *testing.T) {
	checktest.Run(t, muxedAtOnce(synth.NoSignalling, 80), "").Want()
	c := muxedAtOnce(synth.SIP, 80)
	lose(c.AB[0])
	checktest.Run(t, c, "").Want()
	c = muxedAtOnce(synth.SIP, 80)
	c.AB[0].Mux = nil // the offer that it then acts on may be missing from the capture
	checktest.Run(t, c, "").Want()
}
