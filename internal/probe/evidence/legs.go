package evidence

import (
	"bytes"
	"slices"
	"time"

	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/engine"
	"uplens/internal/analysis/rules"
	"uplens/layers"
)

// beatEvery spaces the packets that keep a check from taking a long leg for ended, and so from
// forgetting its Initialisation.
const beatEvery = engine.DefaultIdle * 3 / 5

// pin is a packet that outlasts the ring.
type pin struct {
	packet
	ordinal uint64 // its place among the packets of its leg, from 1
}

func (p *pin) size() int64 { return 96 + int64(cap(p.Data)) }

// shelf holds the first and the latest pins of one kind.
type shelf []pin

// room is how many a shelf keeps.
type room struct{ first, latest int }

// What a leg has shelves for.
const (
	opening = iota // a leg that starts in mid-call is not judged as one that has just begun
	initialisation
	rateControl
	muxOffer
	beat
	shelves
)

var legRoom = [shelves]room{
	opening: {first: 20}, initialisation: {latest: 12}, rateControl: {latest: 4}, muxOffer: {first: 2, latest: 4}, beat: {first: 320},
}

// retained copies packets out of the ring, within a budget.
type retained struct {
	ring *ring
	left int64 // octets
}

func (b *retained) put(s *shelf, r room, frame, ordinal uint64) {
	p := pin{ordinal: ordinal}
	if n := len(*s); n > 0 && (*s)[n-1].Number == frame || n == r.first && r.latest == 0 || b.left <= 0 || !b.ring.get(frame, &p.packet) {
		return
	}
	if len(*s) == r.first+r.latest {
		b.left += (*s)[r.first].size()
		*s = slices.Delete(*s, r.first, r.first+1)
	}
	*s, b.left = append(*s, p), b.left-p.size()
}

// free returns the room of shelves to the budget. A file that is due may still use their pins.
func (b *retained) free(all ...shelf) {
	for _, s := range all {
		for i := range s {
			b.left += s[i].size()
		}
	}
}

// leg is what is remembered of both directions between two endpoints.
type leg struct {
	place    uint64 // of its last step in the trail
	packets  uint64
	nextBeat [2]time.Duration // by side
	pins     [shelves]shelf
}

// notePacket takes a packet of a leg.
func (r *Recorder) notePacket(key *rules.Leg, in *bearer.Input) {
	l := r.legs[key]
	if l == nil {
		l = &leg{nextBeat: [2]time.Duration{in.At + beatEvery, in.At + beatEvery}}
		r.legs[key] = l
	}
	l.place = r.trail.add(in.Frame, l.place)
	l.packets++
	r.carriers.claim(in.Frame)
	if kind, ok := r.shelfFor(l, in); ok {
		r.retained.put(&l.pins[kind], legRoom[kind], in.Frame, l.packets)
	}
}

// shelfFor says whether a later packet of the leg may not make sense without this one.
func (r *Recorder) shelfFor(l *leg, in *bearer.Input) (kind int, ok bool) {
	if in.IsRTCP() {
		return muxOffer, bytes.Contains(in.Data, []byte("3GPP")) // TS 48.103 §5.5.3.3
	}
	if c := r.control(in); c != nil {
		kind = initialisation
		if c.Procedure == layers.ProcedureRateControl {
			kind = rateControl
		}
		// Speech may pass the short CRC of an answer by chance.
		if c.AckNack == layers.Request || len(l.pins[kind]) > 0 {
			return kind, true
		}
	}
	if next := &l.nextBeat[in.From]; in.At >= *next {
		*next = in.At + beatEvery
		return beat, true
	}
	return opening, l.packets <= uint64(legRoom[opening].first)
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
