package rules_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"net/netip"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	records "uplens/internal/input/capture"
	"uplens/internal/report"
)

// record is an IPv4 packet of a generated call.
type record struct {
	ip    []byte
	at    time.Duration // since the first slot
	forth bool          // it is RTP from A to B
	rtp   bool
}

// sighting is a record of that packet, or of an answer to it.
type sighting struct {
	frame []byte
	after time.Duration
}

func (r record) within(from, to time.Duration) bool { return r.at >= from && r.at < to }

func ethernet(ip []byte) []byte { return slices.Concat(make([]byte, 12), []byte{8, 0}, ip) }

func node(n byte) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{203, 0, 113, n}), 2152)
}

// tunnel is the packet in a G-PDU between two nodes (TS 29.281 §5.1).
func (r record) tunnel(from, to, dscp byte, after time.Duration) sighting {
	header := []byte{0x30, 255, byte(len(r.ip) >> 8), byte(len(r.ip)), 0, 0, 0, to}
	return sighting{wrap.AppendUDP(nil, wrap.Flow{Src: node(from), Dst: node(to), DSCP: dscp}, append(header, r.ip...)), after}
}

// hops is the packet on its way through nodes 1 to n+1, or back, but for the hops that skip names from 0.
func (r record) hops(n byte, skip ...byte) (seen []sighting) {
	for hop := range n {
		from, to := hop+1, hop+2
		if !r.forth {
			from, to = n+1-hop, n-hop
		}
		if !slices.Contains(skip, hop) {
			seen = append(seen, r.tunnel(from, to, 46, time.Duration(hop)*2*ms))
		}
	}
	return seen
}

// routed is the packet after so many routers.
func (r record) routed(routers byte, after time.Duration) sighting {
	ip := slices.Clone(r.ip)
	ip[8] -= routers
	return sighting{ethernet(ip), after}
}

// icmp is a message from the packet's destination that quotes its first 28 octets (RFC 792).
func (r record) icmp(kind, code byte) sighting {
	header := []byte{0x45, 0, 0, 56, 0, 0, 0, 0, 64, 1, 0, 0}
	return sighting{ethernet(slices.Concat(header, r.ip[16:20], r.ip[12:16], []byte{kind, code, 0, 0, 0, 0, 0, 0}, r.ip[:28])), ms}
}

// observe analyses a call as the places see it.
func observe(t *testing.T, c *capture, places func(record) []sighting) *report.Report {
	t.Helper()
	var all []records.Packet
	for src, p := c.Source(), new(records.Packet); !errors.Is(src.Next(p), io.EOF); {
		r := record{ip: p.Data[wrap.EthernetLen:], at: time.Duration(int64(p.Time)-synth.Epoch.UnixNano()) - synth.MediaDelay}
		port := binary.BigEndian.Uint16(r.ip[20:])
		r.forth, r.rtp = port == c.AB[0].Src.Port(), port == c.AB[0].Src.Port() || port == c.AB[0].Dst.Port()
		seen := []sighting{r.routed(0, 0)}
		if r.rtp {
			seen = places(r)
		}
		for _, s := range seen {
			all = append(all, records.Packet{Time: p.Time + records.Time(s.after), Link: p.Link, Data: s.frame, Length: len(s.frame)})
		}
	}
	slices.SortStableFunc(all, func(a, b records.Packet) int { return cmp.Compare(a.Time, b.Time) })
	file := binary.LittleEndian.AppendUint32(nil, 0xa1b23c4d) // pcap, in nanoseconds
	words := func(values ...int64) {
		for _, v := range values {
			file = binary.LittleEndian.AppendUint32(file, uint32(v))
		}
	}
	words(2|4<<16, 0, 0, 65535, 1)
	for _, p := range all {
		words(int64(p.Time)/1e9, int64(p.Time)%1e9, int64(p.Length), int64(p.Length))
		file = append(file, p.Data...)
	}
	src, err := records.NewReader(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	r, err := engine.Run(t.Context(), src, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func findingOf(r *report.Report, rule report.RuleID) report.Finding {
	for _, f := range r.Findings {
		if f.Rule == rule {
			return *f
		}
	}
	return report.Finding{}
}

func forthOf(r *report.Report, c *capture) *report.Stream {
	return r.Streams[slices.IndexFunc(r.Streams, func(s *report.Stream) bool { return s.Src == c.AB[0].Src })]
}

func eightSeconds(l synth.Leg) *capture {
	l.Format, l.NoDTX, l.Slots = dissect.AMRBE, true, 400
	return synth.New(l)
}

func lostAtSecondHop(r record) []sighting {
	if r.forth && r.within(2000*ms, 3000*ms) {
		return r.hops(3, 1, 2)
	}
	return r.hops(3)
}

func TestLossBetweenTwoHopsNamesTheirNode(t *testing.T) {
	c := eightSeconds(synth.Leg{})
	r := observe(t, c, lostAtSecondHop)
	if f := findingOf(r, "path.loss"); f.Count != 1 || f.Sender != node(2) || f.Impact != report.Silence || f.Extent != 1000 {
		t.Errorf("%+v", f)
	}
	s, want := forthOf(r, c), []report.Place{
		{Name: "GTP-U 203.0.113.1 -> 203.0.113.2 TEID 0x2", Packets: 400, DSCP: 46},
		{Name: "GTP-U 203.0.113.2 -> 203.0.113.3 TEID 0x3", Packets: 350, Missed: 50, Lost: 50, Delay: 2, DSCP: 46},
		{Name: "GTP-U 203.0.113.3 -> 203.0.113.4 TEID 0x4", Packets: 350, Missed: 50, Delay: 4, DSCP: 46},
	}
	if !slices.Equal(s.Places, want) || *s.MOS > 3.5 || s.LongestGap != 1000 {
		t.Errorf("MOS %v, longest gap %v, places %+v", *s.MOS, s.LongestGap, s.Places)
	}
}

func TestPathLossIsNotTheCapturesLoss(t *testing.T) {
	// during gives what is seen of each direction for a while, in place of two hops.
	during := func(from, to time.Duration, forth, back func(record) []sighting) func(record) []sighting {
		return func(r record) []sighting {
			switch {
			case !r.within(from, to):
				return r.hops(2)
			case r.forth:
				return forth(r)
			}
			return back(r)
		}
	}
	without := func(hops ...byte) func(record) []sighting {
		return func(r record) []sighting { return r.hops(2, hops...) }
	}
	tapped := func(second func(record) sighting) func(record) []sighting {
		return func(r record) []sighting {
			if r.forth && r.within(2000*ms, 2100*ms) {
				return []sighting{r.routed(0, 300*ms)}
			}
			return []sighting{r.routed(0, 300*ms), second(r)}
		}
	}
	for name, test := range map[string]struct {
		places func(record) []sighting
		want   report.Severity
	}{
		"nothing is lost":              {without(), none},
		"one packet":                   {during(2000*ms, 2020*ms, without(1), without()), warning},
		"the link fails both ways":     {during(2000*ms, 3000*ms, without(1), without(1)), warning},
		"the tap fails":                {during(2000*ms, 3000*ms, without(1), without(0)), none},
		"the first place misses them":  {during(2000*ms, 3000*ms, without(0), without()), none},
		"the node stops for good":      {during(4000*ms, time.Hour, without(1), without()), warning},
		"the tap stops for good":       {during(4000*ms, time.Hour, without(1), without(0, 1)), none},
		"the tap begins late":          {during(0, 3000*ms, without(1), without(0)), none},
		"the capture ends on the way":  {during(7900*ms, time.Hour, without(1), without()), none},
		"a router, under skewed taps":  {tapped(func(r record) sighting { return r.routed(1, 0) }), warning},
		"a mirror of the same link":    {tapped(func(r record) sighting { return r.mirrored(301 * ms) }), none},
		"a handover, and back again":   {during(2000*ms, 4000*ms, func(r record) []sighting { return append(r.hops(2, 1), r.tunnel(2, 9, 46, ms)) }, without()), none},
		"held up for longer than 2 s":  {during(2000*ms, 2200*ms, func(r record) []sighting { return append(r.hops(2, 1), r.tunnel(2, 3, 46, 2900*ms)) }, without()), none},
		"a hole opens between the two": {during(2000*ms, 2100*ms, func(r record) []sighting { return r.hops(2, 1)[:max(1-(r.at-2000*ms)/(20*ms), 0)] }, without()), none},
	} {
		if f := findingOf(observe(t, eightSeconds(synth.Leg{}), test.places), "path.loss"); f.Severity != test.want {
			t.Errorf("%s: %+v", name, f)
		}
	}
	if f := findingOf(observe(t, eightSeconds(synth.Leg{RTCP: true}), lostAtSecondHop), "path.loss"); f.Count != 0 {
		t.Errorf("the receiver got them: %+v", f)
	}
}

// mirrored is a copy of the packet in TZSP.
func (r record) mirrored(after time.Duration) sighting {
	flow := wrap.Flow{Src: netip.MustParseAddrPort("203.0.113.7:37008"), Dst: netip.MustParseAddrPort("203.0.113.8:37008")}
	return sighting{wrap.AppendUDP(nil, flow, append([]byte{1, 0, 0, 1, 1}, ethernet(r.ip)...)), after}
}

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

func TestVoiceKeepsItsMark(t *testing.T) {
	for marks, want := range map[[2]byte]string{
		{46, 46}: "",
		{0, 0}:   "DSCP 0, best effort",
		{46, 10}: "DSCP 46 at GTP-U 203.0.113.1 -> 203.0.113.2 TEID 0x2, and 10 at GTP-U 203.0.113.2 -> 203.0.113.3 TEID 0x3",
	} {
		r := observe(t, eightSeconds(synth.Leg{OneWay: true}), func(r record) []sighting {
			return []sighting{r.tunnel(1, 2, marks[0], 0), r.tunnel(2, 3, marks[1], ms)}
		})
		if f := findingOf(r, "path.dscp"); f.Seen != want {
			t.Errorf("%v: %+v", marks, f)
		}
	}
}

func TestAReceiverMayContradictTheCapture(t *testing.T) {
	for _, test := range []struct {
		lost               int
		reported, captured bool
		want               report.Severity
	}{{5, true, true, none}, {5, true, false, info}, {4, true, false, none}, {5, false, true, info}, {4, false, true, none}} {
		c := eightSeconds(synth.Leg{RTCP: true})
		for _, p := range c.AB[100 : 100+test.lost] {
			p.Lost = test.reported
		}
		c.ReportLoss()
		for _, p := range c.AB[100 : 100+test.lost] {
			p.Lost = test.captured
		}
		r := observe(t, c, func(r record) []sighting { return r.hops(1) })
		if f := findingOf(r, "path.receiver-report"); f.Severity != test.want {
			t.Errorf("%+v: %+v", test, f)
		}
	}
}
