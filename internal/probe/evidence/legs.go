package evidence

import (
	"bytes"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/media"
	"uplens/internal/input/circuit"
	"uplens/layers"
)

// heartbeatEvery spaces the packets that keep a check from taking a long leg for ended, and so from
// forgetting its Initialisation.
const heartbeatEvery = engine.DefaultIdle * 3 / 5

// keptPacket is a packet that outlasts the ring.
type keptPacket struct {
	packet
	ordinal uint64 // its place among the packets of its leg, from 1
}

func (p *keptPacket) size() int64 { return 96 + int64(cap(p.Data)) }

// keptList holds the first and the latest packets of one kind.
type keptList []keptPacket

// listLimit is how many a keptList holds.
type listLimit struct{ first, latest int }

// The kinds of packet that are kept of a leg.
const (
	opening = iota // a leg that starts in mid-call is not judged as one that has just begun
	initialisation
	rateControl
	muxOffer
	heartbeat
	kinds
)

var legLimits = [kinds]listLimit{
	opening: {first: 20}, initialisation: {latest: 12}, rateControl: {latest: 4}, muxOffer: {first: 2, latest: 4}, heartbeat: {first: 320},
}

// retained copies packets out of the ring, within a budget.
type retained struct {
	ring *ring
	left int64 // octets
}

func (b *retained) put(s *keptList, limit listLimit, frame, ordinal uint64) {
	p := keptPacket{ordinal: ordinal}
	n := len(*s)
	repeated, full := n > 0 && (*s)[n-1].Number == frame, n == limit.first && limit.latest == 0
	if repeated || full || b.left <= 0 || !b.ring.get(frame, &p.packet) {
		return
	}
	if len(*s) == limit.first+limit.latest {
		b.left += (*s)[limit.first].size()
		*s = slices.Delete(*s, limit.first, limit.first+1)
	}
	*s, b.left = append(*s, p), b.left-p.size()
}

// free returns the memory of lists to the budget. A file that is due may still use their packets.
func (b *retained) free(all ...keptList) {
	for _, s := range all {
		for i := range s {
			b.left += s[i].size()
		}
	}
}

// leg is what is remembered of both directions between two endpoints.
type leg struct {
	place     uint64 // of its last entry in the index
	packets   uint64
	lastFrame uint64
	// onWire is set for a timeslot or a channel in cells, which cannot be read without the rest of its pseudowire or VC.
	onWire        bool
	nextHeartbeat [2]time.Duration // by side
	kept          [kinds]keptList
}

// notePacket takes a packet of a leg.
func (r *Recorder) notePacket(key *media.Leg, in *bearer.Input) {
	l := r.legs[key]
	if l == nil {
		l = &leg{nextHeartbeat: [2]time.Duration{in.At + heartbeatEvery, in.At + heartbeatEvery}}
		l.onWire = circuit.Is(key.Ends[0].Addr()) && in.Carriage != media.Bare
		r.legs[key] = l
	}
	if in.Frame != l.lastFrame { // a packet may hold several PDUs
		l.place, l.lastFrame = r.index.add(in.Frame, l.place), in.Frame
		l.packets++
	}
	r.parts.claim(in.Frame)
	if kind, ok := r.kindToKeep(l, in); ok {
		r.retained.put(&l.kept[kind], legLimits[kind], in.Frame, l.packets)
	}
}

// kindToKeep says whether a later packet of the leg may not make sense without this one.
func (r *Recorder) kindToKeep(l *leg, in *bearer.Input) (kind int, ok bool) {
	if in.IsRTCP() {
		return muxOffer, bytes.Contains(in.Data, []byte("3GPP")) // TS 48.103 §5.5.3.3
	}
	if c := r.control(in); c != nil {
		kind = initialisation
		if c.Procedure == layers.ProcedureRateControl {
			kind = rateControl
		}
		// Speech may pass the short CRC of an answer by chance.
		if c.AckNack == layers.Request || len(l.kept[kind]) > 0 {
			return kind, true
		}
	}
	if next := &l.nextHeartbeat[in.From]; in.At >= *next {
		*next = in.At + heartbeatEvery
		return heartbeat, true
	}
	return opening, l.packets <= uint64(legLimits[opening].first)
}

// control returns the Initialisation or the Rate Control, or the answer to one, that a packet holds.
func (r *Recorder) control(in *bearer.Input) *layers.IuUPControl {
	u, payload := &r.iuup, r.headers.Peek(in).Data
	if len(payload) == 0 || layers.PDUType(payload[0]>>4) != layers.PDUControl || u.DecodeFromBytes(payload, nil) != nil {
		return nil
	}
	if u.Defects.Has(layers.DefectHeaderCRC|layers.DefectPayloadCRC) || u.Control.Procedure > layers.ProcedureRateControl {
		return nil
	}
	return &u.Control
}
