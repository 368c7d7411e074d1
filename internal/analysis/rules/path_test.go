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

// observe analyses a call as the places see its RTP.
func observe(t *testing.T, c *capture, places func(record) []sighting) *report.Report {
	t.Helper()
	return observeAll(t, c, func(r record) []sighting {
		if r.rtp {
			return places(r)
		}
		return []sighting{r.routed(0, 0)}
	})
}

// observeAll shows the places every packet.
func observeAll(t *testing.T, c *capture, places func(record) []sighting) *report.Report {
	t.Helper()
	var all []records.Packet
	for src, p := c.Source(), new(records.Packet); !errors.Is(src.Next(p), io.EOF); {
		r := record{ip: p.Data[wrap.EthernetLen:], at: time.Duration(int64(p.Time)-synth.Epoch.UnixNano()) - synth.MediaDelay}
		port := binary.BigEndian.Uint16(r.ip[20:])
		r.forth, r.rtp = port == c.AB[0].Src.Port(), port == c.AB[0].Src.Port() || port == c.AB[0].Dst.Port()
		for _, s := range places(r) {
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

// mirrored is a copy of the packet in TZSP.
func (r record) mirrored(after time.Duration) sighting {
	flow := wrap.Flow{Src: netip.MustParseAddrPort("203.0.113.7:37008"), Dst: netip.MustParseAddrPort("203.0.113.8:37008")}
	return sighting{wrap.AppendUDP(nil, flow, append([]byte{1, 0, 0, 1, 1}, ethernet(r.ip)...)), after}
}
