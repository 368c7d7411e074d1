package route

import (
	"net/netip"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/signal"
	"uplens/layers"
)

// LoneRTCP is an RTCP packet between two signalled endpoints that have no RTP.
type LoneRTCP struct {
	Src, Dst netip.AddrPort // the ports of RTP
	Dialog   signal.DialogID
	At       time.Duration
	Counts   RTCPCount
}

// RTCPCount is what a report says of the RTP that its author has sent and received.
type RTCPCount uint8

// The counts.
const (
	NoCount RTCPCount = iota // it is no report, or cannot be read
	NoPackets
	SomePackets
)

func (r *Router) noteLoneRTCP(src, dst netip.AddrPort, in *bearer.Input) {
	named := r.links.endpoints[src].media
	r.batch.LoneRTCP = append(r.batch.LoneRTCP, LoneRTCP{src, dst, named[len(named)-1].Dialog, in.At, countOf(in)})
}

func countOf(in *bearer.Input) RTCPCount {
	var report layers.RTCP
	switch {
	case bearer.EncryptedRTCP(in.Data, int(in.Size)), report.DecodeFromBytes(in.Data, nil) != nil, report.Defects.Has(layers.DefectShort):
		return NoCount
	case report.Type != layers.RTCPSenderReport && report.Type != layers.RTCPReceiverReport:
		return NoCount
	case report.Sender.Packets > 0 || len(report.Blocks) > 0:
		return SomePackets
	}
	return NoPackets
}
