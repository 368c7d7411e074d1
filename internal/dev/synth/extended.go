package synth

import (
	"fmt"

	"uplens/layers"
)

// extend adds the header of TW-TS-001 or 002 to a payload of one frame, which has a letter of a script.
func extend(g *layers.GSM, letter byte) {
	good, bad, absent := byte(0xe0), byte(0xe2), byte(0xe6)
	if g.Packing == layers.PackingHR {
		good, bad, absent = byte(g.Frames[0].Type)<<4, 0x60, 0x70
	}
	switch g.Extended, g.Header = true, good; letter {
	case 'x':
		g.Header = bad
	case 'N':
		g.Header, g.Frames = absent, nil
	}
}

func extension(p layers.GSMPacking) string {
	if p == layers.PackingHR {
		return "tw-ts-002=1"
	}
	return "tw-ts-001=1"
}

func (l *Leg) gsmFmtp() string { return when(l.Extended, extension(l.codec().GSM.Packing)) }

// Extend gives the packets of one stream of FR, EFR or HR the header of TW-TS-001 or 002. If it is granted, every SDP says so.
func (c *Capture) Extend(stream Packets, granted bool) {
	for _, p := range stream {
		extend(p.GSM, p.Letter)
	}
	for _, p := range c.Packets {
		if granted && p.Message != nil && p.Message.Body != "" {
			p.Message.Body += fmt.Sprintf("a=fmtp:%d %s\r\n", stream[0].PayloadType, extension(stream[0].GSM.Packing))
		}
	}
}
