package rules_test

import (
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func multiplexed(list legs, form layers.MuxSelection) legs {
	return with(list, func(l *synth.Leg) { l.Mux, l.RTCP = form, true })
}

var (
	muxable    = slices.Concat(amrAoIP, amrIu[:1], gsmAoIP[2:], pcm[:1], iuOther[3:])
	full       = multiplexed(muxable, layers.MuxFullHeaders)
	compressed = multiplexed(muxable, layers.MuxCompressed)
	muxed      = slices.Concat(full, compressed)
)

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

func compressFrom(first int) func(*capture) packets {
	return func(c *capture) packets {
		mux := *inMux(c.AB)[0].Mux
		for i, p := range c.AB {
			p.Mux = new(mux)
			p.Mux.Compressed = i >= first
		}
		for _, p := range c.RTCP[:2] {
			p.Time = 10 * time.Millisecond
		}
		return c.AB[first:2]
	}
}

var muxFaults = slices.Concat(
	anywhere(fault{rule: "mux.reserved-bit", name: "set", legs: muxed}, func(p *packet) { p.Mux.R = true })[1:],
	anywhere(fault{rule: "mux.length", name: "an overrun", legs: muxed}, func(p *packet) {
		p.EditWire = func(b []byte) []byte { return slices.Concat(b[:2], []byte{b[2] + 9}, b[3:]) }
	})[1:],
	anywhere(fault{rule: "mux.length", name: "a datagram cut short", legs: muxed}, func(p *packet) { p.EditWire = synth.Resize(-5) })[1:],
	anywhere(fault{rule: "mux.length", name: "a stub", legs: muxed}, func(p *packet) { p.EditWire = synth.Resize(3) })[1:],
	anywhere(fault{rule: "mux.length", name: "too small a length", legs: muxed}, func(p *packet) {
		p.EditWire = func(b []byte) []byte { return slices.Concat(b[:2], []byte{b[2] - 2}, b[3:]) }
	})[1:],
	[]fault{
		{rule: "mux.first-headers", name: "the second after an Initialisation", legs: compressed[2:3], plant: compressFrom(1)},
		{rule: "mux.first-headers", name: "both after an Initialisation", legs: compressed[2:3], plant: compressFrom(0)},
		{rule: "mux.first-headers", name: "the second after SIP", legs: signalled(slices.Concat(compressed[:2], compressed[3:4]), synth.SIP), plant: compressFrom(1)},
		{rule: "mux.first-headers", name: "both after SIP", legs: signalled(slices.Concat(compressed[:2], compressed[3:5]), synth.SIP), idle: true, plant: compressFrom(0)},
		{rule: "mux.not-negotiated", name: "compression", legs: compressed, plant: func(c *capture) packets {
			offers(c, c.BA, 0, func(m *layers.RTCPMux) { m.CP = false })
			return inMux(c.AB)
		}},
		{rule: "mux.not-negotiated", name: "multiplexing", legs: muxed, plant: func(c *capture) packets {
			offers(c, c.BA, 0, func(m *layers.RTCPMux) { m.MUX, m.CP = false, false })
			return inMux(c.AB)
		}},
		{rule: "mux.not-negotiated", name: "RTCP without an offer", legs: muxed, plant: func(c *capture) packets {
			for _, p := range offers(c, c.BA, 0, func(*layers.RTCPMux) {}) {
				p.RTCP = p.RTCP[:2]
			}
			return inMux(c.AB)
		}},
		{rule: "mux.port", name: "not the announced one", legs: muxed, plant: func(c *capture) packets {
			offers(c, c.BA, 0, func(m *layers.RTCPMux) { m.Port += 2 })
			return inMux(c.AB)
		}},
		{rule: "mux.port", name: "two for one address", legs: full[:1], plant: func(c *capture) packets {
			other := twoCalls(c, dissect.AMRBE)
			for _, p := range inMux(other.AB) {
				p.Mux.Dst = movePort(p.Mux.Dst, 2)
			}
			return offers(other, other.BA, 0, func(m *layers.RTCPMux) { m.Port += 2 })
		}},
		{rule: "mux.negotiation", name: "capabilities that change", legs: full, plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.CP = true })
		}},
		{rule: "mux.negotiation", name: "an offer that is withdrawn", legs: muxed, plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.MUX, m.CP = false, false })
		}},
		{rule: "mux.negotiation", name: "a port that changes", legs: muxed, plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.Port += 2 })
		}},
		{rule: "mux.negotiation", name: "the reserved selection", legs: muxed, plant: func(c *capture) packets {
			return offers(c, c.AB, 0, func(m *layers.RTCPMux) { m.Selection = layers.MuxReserved })
		}},
		{rule: "mux.negotiation", name: "a reserved bit", legs: muxed, plant: func(c *capture) packets {
			found := offers(c, c.AB, 0, func(*layers.RTCPMux) {})
			for _, p := range found {
				p.EditWire = func(compound []byte) []byte {
					compound[len(compound)-3] |= 1 // the second octet of the offer's word
					return compound
				}
			}
			return found
		}},
		{rule: "mux.negotiation", name: "a selection of none", legs: muxed, script: talk(160), plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.Selection = layers.MuxNone })
		}},
		{rule: "mux.negotiation", name: "a selection of full headers", legs: compressed, script: talk(160), plant: func(c *capture) packets {
			return offers(c, c.AB, 2, func(m *layers.RTCPMux) { m.Selection = layers.MuxFullHeaders })
		}},
		{rule: "mux.negotiation", name: "a selection that is not applied", legs: muxed, script: talk(100), plant: func(c *capture) packets {
			every(func(p *packet) { p.Mux = nil })(c)
			return offers(c, c.AB, 1, func(*layers.RTCPMux) {})[:1]
		}},
		{rule: "mux.dscp", name: "two classes", legs: full[:1], script: talk(80), plant: func(c *capture) packets {
			other := twoCalls(c, dissect.AMRBE)
			for _, p := range other.AB {
				p.DSCP = 46
			}
			return inMux(other.AB)
		}},
		{rule: "mux.rtcp", name: "in the multiplex", legs: full, plant: func(c *capture) packets {
			p := offers(c, c.AB, 2, func(*layers.RTCPMux) {})[0]
			p.Mux = inMux(c.AB)[0].Mux
			return packets{p}
		}},
	})

var (
	level2, level3 = redundant(of(dissect.CSData), 2), redundant(of(dissect.CSData), 3)
	levels         = slices.Concat(level2, level3)
)

func redundant(list legs, level int) legs {
	return with(list, func(l *synth.Leg) { l.Redundancy = level })
}

func firstBlock(edit func(*layers.REDBlock)) func(*packet) {
	return func(p *packet) { edit(&p.RED.Blocks[0]) }
}

func inRED(rule report.RuleID, name string, list legs, plant func(*capture) packets) fault {
	return fault{rule: rule, name: name, legs: list, plain: true, script: talk(80), plant: plant, hide: itself}
}

func (f fault) unhidden() fault {
	f.hide = nil
	return f
}

func dropOldest(p *packet) { p.RED.Blocks = p.RED.Blocks[1:] }

// swap replaces the call by another, and returns the packets with frames in both directions.
func swap(leg func(first *packet) synth.Leg) func(*capture) packets {
	return func(c *capture) packets {
		*c = *synth.New(leg(c.AB[0]))
		return slices.Concat(c.AB, c.BA)
	}
}

var redFaults = slices.Concat(
	anywhere(fault{rule: "csdata.length", name: "short", legs: of(dissect.CSData)}, payload(synth.Resize(-10))),
	anywhere(fault{rule: "csdata.length", name: "long", legs: of(dissect.CSData)}, payload(synth.Resize(1))),
	[]fault{
		{rule: "csdata.length", name: "blocks of 10 ms", legs: of(dissect.CSData), plant: every(func(p *packet) {
			p.Data, p.Timestamp, p.Time = p.Data[:80], p.Timestamp-uint32(80*p.Slot), p.Time-time.Duration(p.Slot)*10*time.Millisecond
		}), plain: true},
		inRED("red.malformed", "a length that overruns", levels, at(payload(synth.Flip(22)), 30)),
		inRED("red.malformed", "cut short", levels, at(payload(func(b []byte) []byte { return b[:100] }), 30, 60)),
		inRED("red.block", "the type", levels, at(firstBlock(func(b *layers.REDBlock) { b.PayloadType = 8 }), 1, 30, 79)),
		inRED("red.block", "the offset", levels, at(firstBlock(func(b *layers.REDBlock) { b.TimestampOffset += 160 }), 30)),
		inRED("red.block", "the length", levels, at(firstBlock(func(b *layers.REDBlock) { b.Data = b.Data[:150] }), 30)),
		inRED("red.block", "the primary's length", levels, at(payload(synth.Resize(-10)), 30)),
		inRED("red.block", "the primary's type", levels, at(func(p *packet) { p.RED.Blocks[len(p.RED.Blocks)-1].PayloadType = 8 }, 30)),
		inRED("red.mismatch", "one octet", levels, at(firstBlock(func(b *layers.REDBlock) { b.Data[77]++ }), 1, 30, 79)),
		inRED("red.mismatch", "in PCM", redundant(pcm, 2), at(firstBlock(func(b *layers.REDBlock) { b.Data[77]++ }), 30)),
		inRED("red.level", "one packet with fewer", levels, at(dropOldest, 30)),
		inRED("red.level", "lower from then on", levels, func(c *capture) packets {
			c.AB.Omit(c.AB[len(c.AB)-1])
			return onwards(30, dropOldest)(c)
		}).unhidden(),
		inRED("red.level", "higher from then on", level3, func(c *capture) packets {
			for _, p := range slices.Concat(c.AB[2:30], c.BA[2:len(c.BA)-1]) {
				dropOldest(p)
			}
			c.BA.Omit(c.BA[len(c.BA)-1])
			return inScript(30)(c)
		}).unhidden(),
		inRED("red.level", "four blocks", level3, func(c *capture) packets {
			p := c.AB.At(30)
			p.RED.Blocks = slices.Insert(p.RED.Blocks, 0, layers.REDBlock{PayloadType: 120, TimestampOffset: 480, Data: c.AB.At(27).RED.Blocks[2].Data})
			return packets{p}
		}),
		{rule: "red.level", name: "unlike the other direction", legs: level3, plain: true, plant: func(c *capture) packets {
			onwards(2, func(p *packet) { p.RED.Blocks = p.RED.Blocks[max(len(p.RED.Blocks)-2, 0):] })(c)
			c.AB.Omit(c.AB[len(c.AB)-2])
			return packets{c.BA.At(3)}
		}},
		{rule: "red.speech", name: "on the A interface", legs: amrAoIP[:1], flags: aoip, plain: true, plant: swap(func(p *packet) synth.Leg {
			return synth.Leg{Format: dissect.AMRBE, Redundancy: 2, PayloadType: p.PayloadType}
		})},
		{rule: "red.speech", name: "PCM on Nb", legs: pcm[:1], flags: nbSIP, plain: true, plant: swap(func(*packet) synth.Leg { return synth.Leg{Format: dissect.PCMA, Redundancy: 2} })},
		{rule: "mux.redundancy", name: "an offer", legs: with(levels, func(l *synth.Leg) { l.RTCP = true }), plain: true, plant: func(c *capture) packets {
			p := c.RTCP[0]
			p.RTCP = append(p.RTCP, layers.RTCP{HasMux: true, Mux: layers.RTCPMux{MUX: true, Port: 2002}})
			return packets{p}
		}},
		{rule: "mux.redundancy", name: "multiplexed", legs: level2, plain: true, plant: at(func(p *packet) {
			p.Mux = &synth.Mux{Flow: p.Flow}
			p.Mux.Src, p.Mux.Dst = movePort(p.Src, 100), movePort(p.Dst, 100)
		}, 0)},
	})
