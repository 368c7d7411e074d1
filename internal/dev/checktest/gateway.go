package checktest

import (
	"fmt"
	"slices"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// Legs is the two legs of a gateway.
type Legs struct{ In, Out synth.Leg }

func (l Legs) String() string {
	return fmt.Sprint(l.In.Format, " to ", l.Out.Format, " ", l.In.Mux, l.Out.FramesPerPacket, l.In.Signalling)
}

// Relayed lists framings between which a gateway passes frames on unchanged.
var Relayed = []Legs{
	{synth.Leg{Format: dissect.IuUPAMR}, synth.Leg{Format: dissect.AMROA}},
	{synth.Leg{Format: dissect.AMRBE}, synth.Leg{Format: dissect.IuUPAMR}},
	{synth.Leg{Format: dissect.AMRBE, Mux: layers.MuxCompressed}, synth.Leg{Format: dissect.IuUPAMR, Mux: layers.MuxCompressed}},
	{synth.Leg{Format: dissect.AMROA}, synth.Leg{Format: dissect.AMROA, FramesPerPacket: 3}},
	{synth.Leg{Format: dissect.IuUPAMRWB}, synth.Leg{Format: dissect.AMRWBBE}},
	{synth.Leg{Format: dissect.IuUPAMR, Signalling: synth.MGCP}, synth.Leg{Format: dissect.AMROA, Signalling: synth.MGCP}},
	{synth.Leg{Format: dissect.GSMEFR}, synth.Leg{Format: dissect.IuUPEFR}},
	{synth.Leg{Format: dissect.IuUPFR}, synth.Leg{Format: dissect.GSMFR}},
	{synth.Leg{Format: dissect.GSMHRRaw}, synth.Leg{Format: dissect.GSMHR}},
	{synth.Leg{Format: dissect.GSMHR}, synth.Leg{Format: dissect.IuUPHR}},
	{synth.Leg{Format: dissect.PCMA}, synth.Leg{Format: dissect.IuUPPCM}},
	{synth.Leg{Format: dissect.EVS}, synth.Leg{Format: dissect.EVS, EVS: synth.EVS{HeaderFull: true}}},
	{synth.Leg{Format: dissect.EVS, EVS: synth.EVS{IO: true}}, synth.Leg{Format: dissect.AMRWBOA}},
	{synth.Leg{Format: dissect.IuUPEVS}, synth.Leg{Format: dissect.EVS}},
}

// Pair returns the pair that carries A's speech through the gateway of a capture.
func (r Result) Pair(c *synth.Capture) *report.Gateway {
	r.t.Helper()
	in, out := r.Of(c.AB.Speech()[0]), r.Of(c.BC.Speech()[0])
	i := slices.IndexFunc(r.Gateways, func(g *report.Gateway) bool { return g.In == in.ID && g.Out == out.ID })
	if i < 0 {
		r.t.Fatalf("none of %d pairs is stream %d to %d", len(r.Gateways), in.ID, out.ID)
	}
	return r.Gateways[i]
}
