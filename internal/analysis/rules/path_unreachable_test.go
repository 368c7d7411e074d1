package rules_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/report"
	"uplens/layers"
)

func TestARefusalMustLastASecondInMidCall(t *testing.T) {
	indication := func(teid byte) func(record) sighting {
		message := []byte{0x32, 26, 0, 16, 0, 0, 0, 0, 0, 0, 0, 0, 16, 0, 0, 0, teid, 133, 0, 4, 203, 0, 113, 2}
		return func(record) sighting {
			return sighting{wrap.AppendUDP(nil, wrap.Flow{Src: node(2), Dst: node(1)}, message), ms}
		}
	}
	closed := func(r record) sighting { return r.icmp(3, 3) }
	signal := func(change func(*synth.Packet)) *capture {
		c := eightSeconds(synth.Leg{Signalling: synth.SIP})
		for _, p := range c.Signalling {
			change(p)
		}
		return c
	}
	unanswered := signal(func(p *synth.Packet) {
		p.Message.Head = string(bytes.Replace([]byte(p.Message.Head), []byte("200 OK"), []byte("183 Session Progress"), 1))
	})
	released := signal(func(p *synth.Packet) { p.Time = min(p.Time, 2000*ms) })
	hungUp := eightSeconds(synth.Leg{Script: synth.Talk(7, 400), Back: synth.Talk(7, 325)})
	for name, test := range map[string]struct {
		c        *capture
		from, to time.Duration
		answer   func(record) sighting
		want     report.Severity
		seen     string
	}{
		"a second":        {nil, 2000 * ms, 3020 * ms, closed, warning, "ICMP port unreachable from 192.0.2.2"},
		"less":            {nil, 2000 * ms, 3000 * ms, closed, info, "ICMP port unreachable from 192.0.2.2"},
		"at the start":    {nil, 0, 1500 * ms, closed, info, ""},
		"from the start":  {nil, 0, time.Hour, closed, warning, ""},
		"a redirect":      {nil, 0, time.Hour, func(r record) sighting { return r.icmp(5, 1) }, none, ""},
		"its tunnel":      {nil, 2000 * ms, 4000 * ms, indication(2), warning, "GTP-U Error Indication for TEID 0x2 from 203.0.113.2"},
		"another tunnel":  {nil, 2000 * ms, 4000 * ms, indication(3), none, ""},
		"answered":        {signal(func(*synth.Packet) {}), 3000 * ms, 5000 * ms, closed, warning, ""},
		"not yet":         {unanswered, 3000 * ms, 5000 * ms, closed, info, "ICMP port unreachable from 192.0.2.2, before the answer"},
		"released":        {released, 3000 * ms, 5000 * ms, closed, info, "ICMP port unreachable from 192.0.2.2, after the release"},
		"the peer's gone": {hungUp, 6500 * ms, time.Hour, closed, info, ""},
	} {
		c := cmp.Or(test.c, eightSeconds(synth.Leg{}))
		r := observe(t, c, func(r record) []sighting {
			if r.forth && r.within(test.from, test.to) {
				return append(r.hops(1), test.answer(r))
			}
			return r.hops(1)
		})
		f, s := findingOf(r, "path.unreachable"), forthOf(r, c)
		if f.Severity != test.want || test.seen != "" && f.Seen != test.seen || *s.MOS < 3.5 != (test.want == warning) || s.Places != nil {
			t.Errorf("%s: MOS %v, %+v", name, *s.MOS, f)
		}
	}
}

func TestARefusedMultiplexRefusesItsStreams(t *testing.T) {
	const offered, elsewhere = 2002, 2004
	const closed, tooBig = 3, 4
	for name, test := range map[string]struct {
		port uint16
		code byte
		to   time.Duration
		want report.Severity
		seen string
	}{
		"offered":     {offered, closed, 5000 * ms, warning, "ICMP port unreachable from 192.0.2.2, for the multiplexing port 2002 that the receiver offered"},
		"not offered": {elsewhere, closed, 5000 * ms, warning, "ICMP port unreachable from 192.0.2.2, for the multiplexing port 2004"},
		"briefly":     {offered, closed, 2500 * ms, info, ""},
		"too big":     {offered, tooBig, 5000 * ms, none, ""},
	} {
		leg := synth.Leg{Format: dissect.AMRBE, Script: talk(400), Back: talk(400), Mux: layers.MuxCompressed}
		c := synth.New(leg)
		leg.Index, leg.Start = 1, 5300*ms // it joins the multiplex once the port is open
		later := synth.New(leg)
		c.Packets = append(c.Packets, later.Packets...)
		for _, p := range inMux(slices.Concat(c.AB, later.AB)) {
			p.Mux.Dst = netip.AddrPortFrom(p.Mux.Dst.Addr(), test.port)
		}
		r := observeAll(t, c, func(r record) []sighting {
			seen := []sighting{r.routed(0, 0)}
			fromA := r.ip[15] == 1 && binary.BigEndian.Uint16(r.ip[22:]) == test.port
			if fromA && r.within(2000*ms, test.to) {
				return append(seen, r.icmp(3, test.code))
			}
			return seen
		})
		found := slices.DeleteFunc(r.Findings, func(f *report.Finding) bool { return f.Rule != "path.unreachable" })
		switch {
		case len(found) == 0 && test.want == none:
		case len(found) != 1:
			t.Errorf("%s: %d findings", name, len(found))
		case found[0].Severity != test.want || test.seen != "" && found[0].Seen != test.seen || found[0].StreamID() != forthOf(r, c).ID:
			t.Errorf("%s: %+v", name, found[0])
		}
	}
}
