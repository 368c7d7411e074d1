package layers

import (
	"encoding/binary"
	"strconv"

	"github.com/google/gopacket"
)

const telephoneEventLen = 4

// EventCode is the code of a telephone event (RFC 4733 §3.2).
type EventCode uint8

// IsDTMF reports whether the event is one of the 16 keys.
func (c EventCode) IsDTMF() bool { return c < 16 }

// String returns a DTMF key as on the keypad, and any other event as its number in brackets.
func (c EventCode) String() string {
	if c.IsDTMF() {
		return "0123456789*#ABCD"[c : c+1]
	}
	return "(" + strconv.Itoa(int(c)) + ")"
}

// TelephoneEvent is a named event (RFC 4733 §2.3). Its Payload is any further events.
//
// It records DefectReservedBits.
type TelephoneEvent struct {
	Base
	Event    EventCode
	End      bool
	Volume   uint8 // in -dBm0
	Duration uint16
}

// LayerType returns LayerTypeTelephoneEvent.
func (e *TelephoneEvent) LayerType() gopacket.LayerType { return LayerTypeTelephoneEvent }

// CanDecode returns LayerTypeTelephoneEvent.
func (e *TelephoneEvent) CanDecode() gopacket.LayerClass { return LayerTypeTelephoneEvent }

// DecodeFromBytes decodes the first event of a payload.
func (e *TelephoneEvent) DecodeFromBytes(data []byte, df gopacket.DecodeFeedback) error {
	*e = TelephoneEvent{}
	if len(data) < telephoneEventLen {
		return e.short(data, df)
	}
	e.Contents, e.Payload = data[:telephoneEventLen], data[telephoneEventLen:]
	e.Event, e.End, e.Volume = EventCode(data[0]), data[1]&0x80 != 0, data[1]&0x3f
	e.Duration = binary.BigEndian.Uint16(data[2:])
	e.Defects.setIf(data[1]&0x40 != 0, DefectReservedBits)
	return nil
}

// SerializeTo writes the event in front of the buffer's contents.
func (e *TelephoneEvent) SerializeTo(b gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	return prepend(b, []byte{byte(e.Event), flag(e.End, 0x80) | e.Volume&0x3f, byte(e.Duration >> 8), byte(e.Duration)})
}
