// Package rsl parses the messages that ip.access added to RSL (TS 48.058) in order to set up RTP on Abis.
package rsl

import (
	"encoding/binary"
	"net/netip"

	"uplens/internal/analysis/signal/trace"
)

// Type is a message type.
type Type uint8

// The types.
const (
	CRCX Type = 0x70 + iota
	CRCXAck
	CRCXNack
	MDCX
	MDCXAck
	MDCXNack
	DLCXIndication
	DLCX
	DLCXAck
	DLCXNack
)

func (t Type) String() string {
	return [...]string{"CRCX", "CRCX ACK", "CRCX NACK", "MDCX", "MDCX ACK", "MDCX NACK", "DLCX Indication", "DLCX", "DLCX ACK", "DLCX NACK"}[t-CRCX]
}

// IsCommand reports whether the BSC sends it.
func (t Type) IsCommand() bool { return t == CRCX || t == MDCX || t == DLCX }

// Direction is that of a speech mode, as the BTS sees it.
type Direction uint8

// The directions.
const (
	BothWays Direction = iota
	ReceiveOnly
	SendOnly
)

// Codec is that of a speech mode.
type Codec uint8

// The codecs.
const (
	FR    Codec = 0
	EFR   Codec = 1
	AMRFR Codec = 2
	HR    Codec = 3
	AMRHR Codec = 5
)

// Endpoint is an address and a port, of which a message may hold either.
type Endpoint struct {
	Addr netip.Addr
	Port uint16
}

// Message is what a message says of a channel's connection.
type Message struct {
	Type          Type
	Channel       uint8
	Local, Remote Endpoint
	// HasMode is set with a speech mode, which gives Direction and Codec; Data, with a data format.
	HasMode, Data bool
	Direction     Direction
	Codec         Codec
	PayloadType   *uint8
	Extensions    *uint8 // the bits of TW-TS-003
}

const (
	discriminator = 0x7e
	headerLen     = 4

	tagChannel      = 0x01
	tagCause        = 0x1a
	tagOsmux        = 0x63
	tagExtensions   = 0x64
	tagRemoteIP     = 0xf0
	tagRemotePort   = 0xf1
	tagPayloadType  = 0xf2
	tagLocalPort    = 0xf3
	tagSpeechMode   = 0xf4
	tagLocalIP      = 0xf5
	tagStatistics   = 0xf6
	tagConnection   = 0xf8
	tagDataFormat   = 0xf9
	tagPayloadType2 = 0xfc
)

// sizes gives the value's size of the elements that have no length octet.
var sizes = [256]uint8{
	tagRemoteIP: 4, tagLocalIP: 4, tagRemotePort: 2, tagLocalPort: 2, tagConnection: 2,
	tagPayloadType: 1, tagPayloadType2: 1, tagSpeechMode: 1, tagDataFormat: 1,
}

// Is reports whether p starts as one of these messages does.
func Is(p []byte) bool {
	return len(p) >= headerLen && p[0]&^1 == discriminator && Type(p[1]) >= CRCX && Type(p[1]) <= DLCXNack && p[2] == tagChannel
}

// Parse reads a message, up to the first element whose size it cannot know. It reports whether that much was sound.
func Parse(p []byte, sink *trace.Sink) (m Message, sound bool) {
	if !Is(p) {
		return m, false
	}
	m.Type, m.Channel = Type(p[1]), p[3]
	sink.Octets("gsm_abis_rsl", p)
	sink.Number("gsm_abis_rsl.msg_type", p[1:2], int(p[1]))
	sink.Uint("gsm_abis_rsl.ch_no_Cbits", p[3:4], 0, 5)
	sink.Uint("gsm_abis_rsl.ch_no_TN", p[3:4], 5, 3)
	for p = p[headerLen:]; len(p) > 0; {
		tag, from, size := p[0], 1, int(sizes[p[0]])
		switch counted := tag == tagCause || tag == tagOsmux || tag == tagExtensions || tag == tagStatistics; {
		case counted && len(p) > 1:
			from, size = 2, int(p[1])
		case size == 0:
			return m, !counted
		}
		if from+size > len(p) {
			return m, false
		}
		m.take(tag, p[from:from+size], sink)
		p = p[from+size:]
	}
	return m, true
}

func (m *Message) take(tag byte, value []byte, sink *trace.Sink) {
	switch tag {
	case tagLocalIP:
		m.Local.Addr = netip.AddrFrom4([4]byte(value))
		sink.Octets("gsm_abis_rsl.ipacc.local_ip", value)
	case tagRemoteIP:
		m.Remote.Addr = netip.AddrFrom4([4]byte(value))
		sink.Octets("gsm_abis_rsl.ipacc.remote_ip", value)
	case tagLocalPort:
		m.Local.Port = binary.BigEndian.Uint16(value)
		sink.Number("gsm_abis_rsl.ipacc.local_port", value, int(m.Local.Port))
	case tagRemotePort:
		m.Remote.Port = binary.BigEndian.Uint16(value)
		sink.Number("gsm_abis_rsl.ipacc.remote_port", value, int(m.Remote.Port))
	case tagSpeechMode:
		m.HasMode, m.Direction, m.Codec = true, Direction(value[0]>>4), Codec(value[0]&15)
		sink.Uint("gsm_abis_rsl.ipacc.speech_mode_m", value, 0, 4)
		sink.Uint("gsm_abis_rsl.ipacc.speech_mode_s", value, 4, 4)
	case tagDataFormat:
		m.Data = true
	case tagPayloadType, tagPayloadType2:
		if m.PayloadType == nil || tag == tagPayloadType2 {
			m.PayloadType = new(value[0])
		}
		sink.Number("gsm_abis_rsl.ipacc.rtp_payload", value, int(value[0]))
	case tagExtensions:
		if len(value) > 0 {
			m.Extensions = new(value[0])
		}
	}
}
