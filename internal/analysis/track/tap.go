package track

import (
	"cmp"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/tfo"
	"uplens/internal/report"
	"uplens/layers"
)

// Tap receives the packets of one stream in sequence order, but for Late ones, and without copies.
// The taps of different streams run at the same time; no method of one tap runs beside another.
type Tap interface {
	// Packet's argument is valid only during the call.
	Packet(*Packet)
	// End comes once, with the finished stream. The calls of End never overlap.
	End(*report.Stream)
}

// Packet is one RTP packet, or the frames of a lost one that redundancy brought.
type Packet struct {
	Frame   uint64
	Entry   uint16        // its place in a multiplexed datagram
	Arrival time.Duration // since the start of the capture
	// Media is the timestamp, as time since the stream's first frame. It follows the arrival
	// time across a restart of the timestamps, and may be off the frame grid or step back.
	Media time.Duration
	Lost  int // packets missing just before this one
	// Missing is the stream's loss up to this packet, as the report counts it. Unlike the sum of Lost
	// it has the gaps before keep-alives, and falls when a packet comes Late.
	Missing int
	// Limit is the highest mode that the sender's Rate Control allows, or FrameTypeNoData for no limit.
	Limit     layers.FrameType
	Marker    bool
	Recovered bool
	Late      bool          // it came after the analysis had gone on without it, and had been taken for lost
	Jitter    time.Duration // the running estimate of RFC 3550
	// Params is this packet's own: an event or comfort noise has its own format.
	Params    dissect.Params
	ClockRate int // of the frames' Offset and Ticks
	Payload   *dissect.Payload
	// Repeated is how many of its first frames earlier packets have brought already (RFC 4867 §3.7.1).
	Repeated int
	// TFO holds the frames of tandem-free operation that its PCM has completed.
	TFO []tfo.Frame
}

func (t *tally) send(a *arrival, mediaTime time.Duration, params dissect.Params, payload *dissect.Payload, recovered bool) {
	packet, n := &a.stream.leg.shard.tapped, &a.stream.numbering
	*packet = Packet{
		Frame: a.Frame, Arrival: a.At, Media: mediaTime, Marker: a.Marker && !recovered, Recovered: recovered,
		Jitter: t.jitter.Now(), Params: params, ClockRate: cmp.Or(a.stream.formats.current.clockRate, 8000), Payload: payload,
		Late: a.Late, Entry: a.Entry, Missing: int(n.lost), Limit: a.stream.Facts.Own().Limit.Requested(),
	}
	if clock := &t.clock; a.Late { // its arrival says nothing of its place
		packet.Media = clock.media + time.Duration(min(int32(a.Timestamp-clock.timestamp), 0))*clock.tick
	}
	for _, g := range n.gaps {
		if g.index >= n.next {
			packet.Missing -= g.Missing
		}
	}
	for _, waiting := range a.stream.leg.queue {
		if waiting != a && waiting.stream == a.stream && n.passed(waiting) && waiting.index > n.lowest {
			packet.Missing++ // until the tap has had it
		}
	}
	if !recovered {
		inCells := a.stream.lostWithCells(&a.PDU)
		packet.Lost, packet.Missing, packet.TFO = int(a.Gap)+inCells, packet.Missing+inCells, a.stream.tfoFrames(&a.PDU)
	}
	if !recovered && !a.Late {
		packet.Repeated = min(t.facts.Repeated, len(payload.Frames))
	}
	t.tap.Packet(packet)
}

// EndTap hands the finished stream to its tap.
func (s *Stream) EndTap(finished *report.Stream) {
	if s.tally.tap != nil {
		s.tally.tap.End(finished)
	}
}
