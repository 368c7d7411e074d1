// Package synth builds captures of conformant calls, for tests, samples and benchmark loads.
// The same input gives the same octets. Speech bits are random.
//
// [New] builds one leg between the ends A and B, and [Gateway] two legs with B in the middle:
//
//	c := synth.New(synth.Leg{Format: dissect.AMRBE})
//	p := c.AB.Onsets()[1]
//	p.Marker = false
//	// c.Source() now lacks a marker in frame c.Number(p).
//
// Faults are planted before the capture is read, in one of these ways:
//
//	what is sent when     Leg{Script: "0000 7777" + Pause(20) + "7777"}
//	a field               p.Timestamp += 7;  p.AMR.CMR = 12;  p.IuUP.FQC = 3;  p.Mux.R = true
//	the rest of a stream  for _, p := range c.AB.From(100) { p.SSRC++ }
//	octets                p.EditPayload = Flip(PayloadCRCBit);  p.EditWire = Resize(-3)
//	a packet never sent   c.BA.Omit(c.BA.Control()[0])
//	a packet sent again   c.Repeat(p, 100*time.Millisecond)
//	signalling            c.EditSDP("octet-align=1", "octet-align=0")
//	the network           p.Lost = true;  p.Time += 30*time.Millisecond;  c.Impair(Network{Loss: 0.05})
//	the capture           c.Snap = 60;  c.Impair(Network{Copies: 1, LateStart: time.Second});  c.Miss(from, length)
//	its clock             c.StepClock(at, -time.Hour);  c.Stall(at, time.Second);  c.Skew(host, time.Second)
//
// [Join] puts several calls in one capture, and [Merge] streams any number of them.
// A script or an option that the format cannot carry is a mistake in the caller, and panics.
package synth
