package synth

import (
	"fmt"

	"uplens/layers"
)

// Extend gives the packets of a stream of FR, EFR or HR the header of TW-TS-001 or 002 for a good frame.
// If it is granted, every SDP says so.
func (c *Capture) Extend(stream Packets, granted bool) {
	parameter := "tw-ts-001"
	for _, p := range stream {
		if p.GSM.Extended, p.GSM.Header = true, 0xe0; p.GSM.Packing == layers.PackingHR {
			p.GSM.Header, parameter = byte(p.GSM.Frames[0].Type)<<4, "tw-ts-002"
		}
	}
	for _, p := range c.Packets {
		if granted && p.Message != nil && p.Message.Body != "" {
			p.Message.Body += fmt.Sprintf("a=fmtp:%d %s=1\r\n", stream[0].PayloadType, parameter)
		}
	}
}
