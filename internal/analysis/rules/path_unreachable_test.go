package rules_test

import (
	"bytes"
	"cmp"
	"testing"
	"time"

	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/report"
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
