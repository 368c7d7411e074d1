package synth

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/gopacket"

	"uplens/internal/dev/wrap"
	"uplens/layers"
)

// Packet is an RTP packet, an RTCP compound or a signalling message. All of it may be edited.
// The layers that are not nil are written, with their lengths and CRCs worked out.
type Packet struct {
	Time time.Duration // since Epoch
	wrap.Flow
	Lost bool // it is left out of the capture

	// Slot and Letter say where in the script the packet's first frame stands. They are not
	// written. A control PDU has no Letter.
	Slot   int
	Letter byte

	*layers.RTP
	AMR   *layers.AMR
	EVS   *layers.EVS
	GSM   *layers.GSM
	IuUP  *layers.IuUP
	RED   *layers.RED
	Event *layers.TelephoneEvent
	Data  []byte // samples, Iu sub-flows, or a whole datagram such as a keep-alive
	Mux   *Mux
	SCTP  bool // Data holds the chunks of an SCTP packet

	RTCP    []layers.RTCP
	Message *Message

	// EditPayload changes the RTP payload once it is written, CRCs included. EditWire then
	// changes the UDP payload, or the multiplexed entry from its header on.
	EditPayload, EditWire func([]byte) []byte

	onset bool
}

// Mux says how a packet is multiplexed. Entries of the same Time and Flow share a datagram.
type Mux struct {
	wrap.Flow         // of the datagram
	Compressed, R, Nb bool
}

// Message is a message of SIP or MGCP. SIP gets its Content-Length when it is written.
type Message struct {
	Head string // lines that end in CRLF
	Body string
}

func (m *Message) String() string {
	switch {
	case strings.Contains(m.Head, "SIP/2.0"):
		return fmt.Sprintf("%sContent-Length: %d\r\n\r\n%s", m.Head, len(m.Body), m.Body)
	case m.Body != "":
		return m.Head + "\r\n" + m.Body
	}
	return m.Head
}

// A bit of each CRC of an Iu UP PDU, for Flip.
const (
	HeaderCRCBit  = 16
	PayloadCRCBit = 31
)

// Flip returns an edit that inverts one bit, counted from the top of the first octet.
// -1 is the last bit.
func Flip(bit int) func([]byte) []byte {
	return func(b []byte) []byte {
		at := (bit + 8*len(b)) % (8 * len(b))
		b[at/8] ^= 0x80 >> (at % 8)
		return b
	}
}

// Resize returns an edit that appends n zero octets, or cuts -n off.
func Resize(n int) func([]byte) []byte {
	return func(b []byte) []byte { return append(b, make([]byte, max(n, 0))...)[:len(b)+n] }
}

// PayloadBytes returns the RTP payload, or the whole of a packet that is not RTP.
func (p *Packet) PayloadBytes() []byte {
	b := gopacket.NewSerializeBuffer()
	p.writePayload(b)
	return b.Bytes()
}

func must(err error) {
	if err != nil {
		panic("synth: " + err.Error())
	}
}

var finished = gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}

func replace(b gopacket.SerializeBuffer, data []byte) {
	must(b.Clear())
	must(gopacket.Payload(data).SerializeTo(b, finished))
}

func (p *Packet) writePayload(b gopacket.SerializeBuffer) {
	replace(b, p.Data)
	switch {
	case p.AMR != nil:
		must(p.AMR.SerializeTo(b, finished))
	case p.EVS != nil:
		must(p.EVS.SerializeTo(b, finished))
	case p.GSM != nil:
		must(p.GSM.SerializeTo(b, finished))
	case p.IuUP != nil:
		must(p.IuUP.SerializeTo(b, finished))
	case p.RED != nil:
		must(p.RED.SerializeTo(b, finished))
	case p.Event != nil:
		must(p.Event.SerializeTo(b, finished))
	case p.Message != nil:
		replace(b, []byte(p.Message.String()))
	}
	for i := range slices.Backward(p.RTCP) {
		must(p.RTCP[i].SerializeTo(b, finished))
	}
	if p.EditPayload != nil {
		replace(b, p.EditPayload(slices.Clone(b.Bytes())))
	}
}

// write returns the UDP payload or the multiplexed entry, which lasts until b is used again.
func (p *Packet) write(b gopacket.SerializeBuffer) []byte {
	p.writePayload(b)
	if p.Mux != nil && p.Mux.Compressed {
		header := layers.CompressedRTP{
			Nb: p.Mux.Nb, SequenceNumber: uint8(p.SequenceNumber), Timestamp: uint16(p.Timestamp),
			Marker: p.Marker, PayloadType: p.PayloadType,
		}
		must(header.SerializeTo(b, finished))
	} else if p.RTP != nil {
		must(p.SerializeTo(b, finished))
	}
	if p.Mux != nil {
		header := layers.Mux{Compressed: p.Mux.Compressed, R: p.Mux.R, SrcPort: p.Src.Port(), DstPort: p.Dst.Port()}
		must(header.SerializeTo(b, finished))
	}
	if p.EditWire != nil {
		return p.EditWire(slices.Clone(b.Bytes()))
	}
	return b.Bytes()
}

// Packets is a selection of a capture's packets.
type Packets []*Packet

// Where returns the packets that pass.
func (ps Packets) Where(pass func(*Packet) bool) Packets {
	return slices.DeleteFunc(slices.Clone(ps), func(p *Packet) bool { return !pass(p) })
}

// Speech returns the packets that begin with speech or data.
func (ps Packets) Speech() Packets {
	return ps.Where(func(p *Packet) bool { return isSpeech(p.Letter) })
}

// SIDs returns the packets that begin with a SID.
func (ps Packets) SIDs() Packets { return ps.Where(func(p *Packet) bool { return isSID(p.Letter) }) }

// Onsets returns the first speech packet of each talkspurt.
func (ps Packets) Onsets() Packets { return ps.Where(func(p *Packet) bool { return p.onset }) }

// Events returns the telephone events.
func (ps Packets) Events() Packets { return ps.Where(func(p *Packet) bool { return p.Event != nil }) }

// Control returns the control PDUs of Iu framing.
func (ps Packets) Control() Packets {
	return ps.Where(func(p *Packet) bool { return p.IuUP != nil && p.IuUP.Type == layers.PDUControl })
}

// From returns the packets of a slot and of those after it.
func (ps Packets) From(slot int) Packets {
	return ps.Where(func(p *Packet) bool { return p.Slot >= slot })
}

// At returns the packet that carries a slot's letter, or nil.
func (ps Packets) At(slot int) *Packet {
	if i := slices.IndexFunc(ps, func(p *Packet) bool { return p.Slot == slot && p.Letter != 0 }); i >= 0 {
		return ps[i]
	}
	return nil
}

// Omit makes as if the sender of a whole stream had never sent these packets: they leave no gap
// in its sequence numbers.
func (ps Packets) Omit(omitted ...*Packet) {
	var gone uint16
	for _, p := range ps {
		p.SequenceNumber -= gone
		if slices.Contains(omitted, p) {
			p.Lost, gone = true, gone+1
		}
	}
}
