package ss7

import (
	"encoding/binary"
	"fmt"
	"net/netip"
)

// CodecType is a codec type of TS 48.008 §3.2.2.103.
type CodecType uint8

// The codec types. CSData is an extended one.
const (
	GSMFR    CodecType = 0
	GSMHR    CodecType = 1
	GSMEFR   CodecType = 2
	FRAMR    CodecType = 3
	HRAMR    CodecType = 4
	FRAMRWB  CodecType = 9
	OHRAMR   CodecType = 11
	OFRAMRWB CodecType = 12
	OHRAMRWB CodecType = 13
	extended CodecType = 15
	CSData   CodecType = 0xfd
)

// Codec is a speech codec element.
type Codec struct {
	Type CodecType
	// FI is compressed speech over IP, PI PCM over IP and PT PCM over TDM.
	FI, PI, PT bool
	// Config has bit n for Sn, or for Config-WB-Code n; for CSData it is the redundancy octet.
	Config uint16
}

const (
	assignmentRequest        = 0x01
	handoverRequest          = 0x10
	internalHandoverRequired = 0x70
	internalHandoverCommand  = 0x72
)

// bssmapMessages holds messages of TS 48.008 §3.2.2.1.
var bssmapMessages = map[byte]meaning{
	assignmentRequest: {"Assignment Request", Assign}, 0x02: {"Assignment Complete", Complete},
	0x03:            {"Assignment Failure", Fail},
	handoverRequest: {"Handover Request", Assign}, 0x11: {"Handover Required", Remark},
	0x12: {"Handover Request Acknowledge", Complete}, 0x13: {"Handover Command", Remark},
	0x14: {"Handover Complete", Complete}, 0x16: {"Handover Failure", Fail},
	0x17: {"Handover Performed", Complete}, 0x1b: {"Handover Detect", Remark},
	0x20: {"Clear Command", Clear}, 0x21: {"Clear Complete", Clear}, 0x22: {"Clear Request", Remark},
	0x2f: {"Common ID", Unrelated}, 0x30: {"Reset", Unrelated}, 0x31: {"Reset Acknowledge", Unrelated}, 0x52: {"Paging", Unrelated},
	0x53: {"Cipher Mode Command", Unrelated}, 0x55: {"Cipher Mode Complete", Unrelated},
	0x57:                     {"Complete Layer 3 Information", Unrelated},
	internalHandoverRequired: {"Internal Handover Required", Assign}, 0x71: {"Internal Handover Required Reject", Fail},
	internalHandoverCommand: {"Internal Handover Command", Assign},
}

// fixedSizes gives the size, tag included, of the elements that have no length octet.
var fixedSizes = [256]uint8{
	0x1b: 1, 0x35: 1, 0x6b: 1, 0x85: 1, 0x8c: 1, 0x8f: 1, 0x90: 1, 0x92: 1, 0xf0: 1,
	0x0c: 2, 0x0d: 2, 0x0e: 2, 0x14: 2, 0x15: 2, 0x18: 2, 0x19: 2, 0x1c: 2, 0x1d: 2, 0x21: 2, 0x23: 2, 0x24: 2, 0x25: 2,
	0x2b: 2, 0x2c: 2, 0x2d: 2, 0x2f: 2, 0x31: 2, 0x32: 2, 0x33: 2, 0x38: 2, 0x39: 2, 0x3f: 2, 0x40: 2, 0x67: 2, 0x6a: 2,
	0x81: 2, 0x86: 2, 0x87: 2, 0x88: 2, 0x8a: 2, 0x8b: 2, 0x8d: 2, 0xf1: 2,
	0x01: 3, 0x94: 4, 0x95: 4, 0x22: 5, 0x7f: 5, 0x83: 17,
}

func parseBSSMAP(p []byte) Application {
	kind := p[0]
	m, known := bssmapMessages[kind]
	if !known {
		return Application{Name: fmt.Sprintf("Message 0x%02x", kind)}
	}
	a := Application{Name: m.name, Step: m.step}
	if a.Step != Assign && a.Step != Complete {
		// Where a message has a cause, that is its first element.
		if len(p) > 3 && p[1] == tagCause && p[2] == 1 {
			a.Cause = Cause{BSSMAPCause, p[3]}
		}
		return a
	}
	var b Bearer
	// Each side names its own address. The list of a BSS is only what it could do.
	own, request := &b.Radio, kind == assignmentRequest || kind == handoverRequest
	if request || kind == internalHandoverCommand {
		own = &b.Core
	}
	whole := EachElement(p[1:], func(element, value []byte) {
		sound := true
		switch tag := element[0]; {
		case tag == tagTransportAddress:
			*own, sound = transportAddress(value)
		case tag == tagCodecList && request, tag == tagCodec && !request && kind != internalHandoverRequired:
			b.Codecs, sound = codecElements(value)
			b.Chosen = !request && sound
		case tag == 0xf2 && len(value) > 0:
			b.Extensions = value[0]
		case tag == 0xf1:
			b.Circuit = new(value[0])
		}
		a.Damaged = a.Damaged || !sound
	})
	a.Damaged = a.Damaged || !whole
	a.Bearers = []Bearer{b}
	return a
}

func transportAddress(p []byte) (netip.AddrPort, bool) {
	at := max(len(p)-2, 0)
	addr, ok := netip.AddrFromSlice(p[:at])
	if !ok {
		return netip.AddrPort{}, false
	}
	return endpoint(addr, binary.BigEndian.Uint16(p[at:])), true
}

func endpoint(addr netip.Addr, port uint16) netip.AddrPort {
	if !addr.IsValid() || addr.IsUnspecified() || port == 0 {
		return netip.AddrPort{}
	}
	return netip.AddrPortFrom(addr.Unmap(), port)
}

// codecSizes gives the size of a speech codec element by its type.
var codecSizes = [16]int{GSMFR: 1, GSMHR: 1, GSMEFR: 1, FRAMR: 3, HRAMR: 3, OHRAMR: 3, FRAMRWB: 2, OFRAMRWB: 2, OHRAMRWB: 2, extended: 3}

// codecElements reads a list whole or not at all: a part of one would bar the rest.
func codecElements(p []byte) (codecs []Codec, ok bool) {
	for len(p) > 0 {
		c := Codec{Type: CodecType(p[0] & 0x0f), FI: p[0]&0x80 != 0, PI: p[0]&0x40 != 0, PT: p[0]&0x20 != 0}
		size := codecSizes[c.Type]
		switch {
		case size == 0 || size > len(p):
			return nil, false
		case c.Type == extended:
			if c.Type, c.Config = CodecType(p[1]), uint16(p[2]); c.Type != CSData {
				return nil, false
			}
		case size == 3:
			c.Config = binary.LittleEndian.Uint16(p[1:])
		case size == 2:
			c.Config = uint16(p[1])
		}
		codecs, p = append(codecs, c), p[size:]
	}
	return codecs, true
}
