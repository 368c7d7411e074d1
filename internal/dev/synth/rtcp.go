package synth

import (
	"net/netip"
	"time"

	"uplens/internal/dev/wrap"
	"uplens/layers"
)

const (
	// MuxPort is where both ends take multiplexed datagrams.
	MuxPort     = 2002
	ntpUnixGap  = 2208988800 // seconds from 1900 to 1970
	plainAtMost = 5          // packets before multiplexing starts
)

func onPorts(f wrap.Flow, src, dst uint16) wrap.Flow {
	f.Src, f.Dst = netip.AddrPortFrom(f.Src.Addr(), src), netip.AddrPortFrom(f.Dst.Addr(), dst)
	return f
}

// control multiplexes the sender's packets as the leg says, and returns its RTCP.
func (s *sender) control(peer *sender) (reports Packets) {
	report := func(at time.Duration, selection layers.MuxSelection) {
		p := &Packet{Time: at, Flow: onPorts(s.flow, s.flow.Src.Port()+1, s.flow.Dst.Port()+1), Slot: int((at - s.slotTime(0)) / SlotTime)}
		p.RTCP = []layers.RTCP{s.report(peer, at), {Type: layers.RTCPSourceDescription, Count: 1, SSRC: s.ssrc, CNAME: []byte(s.flow.Src.Addr().String())}}
		if s.Mux != layers.MuxNone {
			offer := layers.RTCPMux{MUX: true, CP: s.Mux == layers.MuxCompressed, Selection: selection, Port: MuxPort}
			p.RTCP = append(p.RTCP, layers.RTCP{SSRC: s.ssrc, HasMux: true, Mux: offer})
		}
		reports = append(reports, p)
	}
	muxFrom := time.Duration(1<<63 - 1)
	if s.Mux != layers.MuxNone {
		report(s.slotTime(-1)+s.phase, layers.MuxNone)
		if len(s.packets) > plainAtMost {
			muxFrom = s.packets[plainAtMost].Time - 100*time.Microsecond
			report(muxFrom, s.Mux)
			for _, p := range s.packets[plainAtMost:] {
				p.Mux = &Mux{Flow: onPorts(s.flow, MuxPort, MuxPort), Compressed: s.Mux == layers.MuxCompressed, Nb: s.Format.IuFramed()}
			}
		}
	}
	end := max(s.packets.end(), peer.packets.end())
	for at := s.slotTime(50) + s.phase + 3*time.Millisecond; s.RTCP && at < end; at += 5 * time.Second {
		if at < muxFrom {
			report(at, layers.MuxNone)
		} else {
			report(at, s.Mux)
		}
	}
	return reports
}

func (ps Packets) end() time.Duration {
	if len(ps) == 0 {
		return 0
	}
	return ps[len(ps)-1].Time
}

// report tells of a path without loss or jitter.
func (s *sender) report(peer *sender, at time.Duration) layers.RTCP {
	r := layers.RTCP{Type: layers.RTCPReceiverReport, SSRC: s.ssrc}
	before := func(p *Packet) bool { return p.Time < at }
	if sent := s.packets.Where(before); len(sent) > 0 {
		now := Epoch.Add(at)
		r.Type, r.Sender = layers.RTCPSenderReport, layers.SenderInfo{
			NTP:       uint64(now.Unix()+ntpUnixGap)<<32 | uint64(now.Nanosecond())<<32/uint64(time.Second),
			Timestamp: s.firstTimestamp + uint32((at-s.slotTime(0)-s.phase)*time.Duration(s.ticks())/SlotTime),
			Packets:   uint32(len(sent)),
		}
		for _, p := range sent[min(len(s.octets)-1, len(sent)):] {
			s.octets = append(s.octets, s.octets[len(s.octets)-1]+uint32(len(p.PayloadBytes())))
		}
		r.Sender.Octets = s.octets[len(sent)]
	}
	if n := len(peer.packets.Where(before)); n > 0 {
		r.Blocks = []layers.ReportBlock{{SSRC: peer.ssrc, HighestSequence: uint32(peer.firstSequence) + uint32(n-1)}}
	}
	return r
}
