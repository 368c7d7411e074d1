package rules_test

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// The ways to plant a fault that several rules share.

func unmark(p *packet) { p.Marker = false }

func movePort(at netip.AddrPort, by uint16) netip.AddrPort {
	return netip.AddrPortFrom(at.Addr(), at.Port()+by)
}

// frames returns so many frames in ticks of A's clock.
func frames(c *capture, n int) uint32 {
	return uint32(n) * (c.AB.At(1).Timestamp - c.AB.At(0).Timestamp)
}

func shift(slot, n int) func(*capture) packets {
	return func(c *capture) packets {
		by := frames(c, n)
		return onwards(slot, func(p *packet) { p.Timestamp += by })(c)
	}
}

func then(first func(*capture), plant func(*capture) packets) func(*capture) packets {
	return func(c *capture) packets {
		first(c)
		return plant(c)
	}
}

func span(from, to int) func(*capture) packets {
	return func(c *capture) packets {
		return c.AB.Where(func(p *packet) bool { return p.Letter != 0 && p.Slot >= from && p.Slot <= to })
	}
}

func initialisation(c *capture) *layers.Initialisation {
	return &c.AB[0].IuUP.Control.Initialisation
}

// insert adds a control PDU to a stream just before its packet of a slot, and returns it.
func insert(c *capture, stream packets, slot int, number uint8, control layers.IuUPControl) *packet {
	p := c.Repeat(stream.From(slot)[0], -300*time.Microsecond)
	p.Letter, p.Data, p.Marker, p.IuUP = 0, nil, false, &layers.IuUP{Type: layers.PDUControl, FrameNumber: number, Control: control}
	for _, later := range stream.From(slot) {
		later.SequenceNumber++
	}
	return p
}

// offers edits the multiplexing packets in the RTCP of a stream's source, from the nth on, and returns them.
func offers(c *capture, stream packets, from int, edit func(*layers.RTCPMux)) packets {
	found := c.RTCP.Where(func(p *packet) bool { return p.Src.Addr() == stream[0].Src.Addr() })[from:]
	for _, p := range found {
		edit(&p.RTCP[2].Mux)
	}
	return found
}

func inMux(stream packets) packets { return stream.Where(func(p *packet) bool { return p.Mux != nil }) }

// twoCalls adds a call that shares the datagrams of the first.
func twoCalls(c *capture, format dissect.Format) *capture {
	other := synth.New(synth.Leg{Format: format, Index: 1, Mux: layers.MuxFullHeaders, Script: talk(80)})
	c.Packets = append(c.Packets, other.Packets...)
	return other
}

func firstBlock(edit func(*layers.REDBlock)) func(*packet) {
	return func(p *packet) { edit(&p.RED.Blocks[0]) }
}

func inRED(name string, list legs, plant func(*capture) packets) fault {
	return fault{name: name, legs: list, plain: true, script: talk(80), plant: plant, hide: itself}
}
