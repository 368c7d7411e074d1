// Package bearer knows how PDUs travel: in RTP, in its multiplex, or in Osmux. It splits a datagram into Inputs
// for the router, and reads each into a media.PDU for the tracker, which knows no header.
package bearer

import (
	"encoding/binary"
	"time"

	"uplens/internal/analysis/media"
	"uplens/internal/input/aal2"
	"uplens/internal/input/unwrap"
	"uplens/layers"
)

// Input is one stream's share of a packet, with its bearer's header still on it.
type Input struct {
	media.Place
	Data []byte
	// Site is where it was recorded. It never changes, and is mostly the same pointer as for the last input from there.
	Site     *unwrap.Site
	Size     int32 // on the wire
	MuxPorts [2]uint16
	Number   uint16 // of an Osmux batch, in the sequence of its circuit
	Flaws    media.Flaws
	From     media.Side
	Carriage media.Carriage
	// Fault marks an input of an unheaded carriage that is no PDU, but news of damage to its VC.
	Fault aal2.Fault
}

// Latest is the PDU with the highest number that a stream has had.
type Latest struct {
	At        time.Duration
	Timestamp uint32
	Number    uint16
}

// Tracker answers for a stream where its headers leave something open.
type Tracker interface {
	Ticks(time.Duration) uint32 // of its timestamps; 0 while their rate is unknown
	IuFramed() bool             // of its last PDU
	ProfileChanged()
}

// Sender is what has to be remembered of a stream in order to read its headers.
type Sender struct {
	Latest  *Latest // which the tracker keeps up to date
	Tracker Tracker
	SSRC    uint32
	// Compressed headers carry no SSRC, and those of Nb no payload type.
	HasSSRC, HasType bool
	lastType         uint8
	compression
	osmux *osmuxClock
	bare  *bareClock
}

// Reader reads headers without allocating. It is for one goroutine at a time.
type Reader struct {
	rtp    layers.RTP
	iuup   layers.IuUP
	osmux  layers.Osmux
	peeked media.PDU
}

// Read sets what the header says in p, and reports whether the input is a PDU of the sender.
func (r *Reader) Read(s *Sender, in *Input, p *media.PDU) bool {
	switch {
	case in.Carriage == media.MuxCompressed:
		return r.readCompressed(s, in, p)
	case in.Carriage == media.Osmux:
		return r.readOsmux(s, in, p)
	case in.Carriage.Unheaded():
		return r.readBare(s, in, p)
	case len(in.Data) < RTPHeaderLen:
		return s.readShortHeader(in, p)
	}
	r.readFull(s, in, p)
	return true
}

// ReadUsual is a short cut for Read on an input of the sender that has no options, no marker and the payload type of the last.
// It returns false for any other.
func (r *Reader) ReadUsual(s *Sender, in *Input, p *media.PDU) bool {
	if !in.Carriage.FullRTP() {
		return in.Carriage == media.MuxCompressed && s.form != 0 && r.readCompressed(s, in, p)
	}
	if len(in.Data) < RTPHeaderLen || !s.HasSSRC {
		return false
	}
	h := (*[RTPHeaderLen]byte)(in.Data)
	if h[0] != 0x80 || h[1] != s.lastType || binary.BigEndian.Uint32(h[8:]) != s.SSRC {
		return false
	}
	p.Data, p.Size, p.Type = in.Data[RTPHeaderLen:], in.Size-RTPHeaderLen, s.lastType
	p.Number, p.Timestamp = s.number(h[:]), binary.BigEndian.Uint32(h[4:])+s.timestampBias
	return true
}

// Peek reads an input of no known stream. The result lasts until the next call, and has no Data unless the
// header is whole. A compressed header gives the low bits of its numbers, and is taken for that of Nb.
func (r *Reader) Peek(in *Input) *media.PDU {
	r.peeked.Flaws, r.peeked.Data = 0, nil
	if in.HasHeader() {
		r.Read(&Sender{compression: compression{form: nbForm}}, in, &r.peeked)
	}
	return &r.peeked
}
