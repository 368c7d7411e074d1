package rules_test

import (
	"net/netip"
	"slices"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

var (
	everyFormat = slices.Concat(allRTP, iuAll, of(dissect.Other))
	keyed       = with(slices.Concat(amrRTP, pcm[:1]), func(l *synth.Leg) { l.Keys = "12" })
	// keys has an event in slots 40 to 44, and another in 120 to 124.
	keys = talk(40) + "ddddd" + talk(75) + "ddddd" + talk(80)
	// longPause has speech up to slot 59, and from 120.
	longPause = talk(60) + synth.Pause(60) + talk(100)
)

func mark(p *packet)   { p.Marker = true }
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

func stopClockInPause(c *capture) packets {
	for i, p := range c.AB.From(60) {
		p.Timestamp = c.AB.At(0).Timestamp + frames(c, 60+i)
	}
	return packets{c.AB.At(79)} // the first that is more than 300 ms behind
}

var rtpFaults = slices.Concat(numberingFaults, timestampFaults, markerFaults, envelopeFaults, eventFaults)

var numberingFaults = []fault{
	{rule: "rtp.sequence-gap", name: "one, then three", legs: everyFormat, script: talk(80), plant: func(c *capture) packets {
		at(func(p *packet) { p.Lost = true }, 20, 50, 51, 52)(c)
		return inScript(21, 53)(c)
	}},
	{rule: "rtp.sequence-gap", name: "at both ends", legs: everyFormat, plain: true, script: talk(80), plant: func(c *capture) packets {
		at(func(p *packet) { p.Lost = true }, 1, 78)(c)
		return inScript(2, 79)(c)
	}},
	{rule: "rtp.sequence-gap", name: "of four seconds", legs: slices.Concat(amrAoIP, amrIu, pcm[:1]), script: talk(300), plant: func(c *capture) packets {
		for _, p := range c.AB.From(40)[:200] {
			p.Lost = true
		}
		return inScript(240)(c)
	}},
	{rule: "rtp.sequence-gap", name: "of more than a compressed number counts", legs: slices.Concat(amrAoIP, amrIu), script: talk(400), plant: func(c *capture) packets {
		for _, p := range c.AB.From(40)[:300] {
			p.Lost = true
		}
		return inScript(340)(c)
	}},
	{rule: "rtp.sequence-jump", name: "forward", legs: everyFormat, plain: true, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber += 20000 })},
	{rule: "rtp.sequence-jump", name: "backward", legs: everyFormat, plain: true, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber -= 5000 })},
	{rule: "rtp.duplicate", name: "sent again", legs: everyFormat, script: talk(80), plant: func(c *capture) packets {
		return packets{c.Repeat(c.AB.At(10), 70*time.Millisecond), c.Repeat(c.AB.At(20), 905*time.Millisecond), c.Repeat(c.AB.At(79), 100*time.Millisecond)}
	}},
	{rule: "rtp.duplicate", name: "sent again after 150 packets", legs: allAoIP[:3], plain: true, script: talk(200), plant: func(c *capture) packets {
		return packets{c.Repeat(c.AB.At(10), 3005*time.Millisecond)}
	}},
	{rule: "rtp.duplicate", name: "a number used twice", legs: everyFormat, script: talk(80), plant: onwards(40, func(p *packet) { p.SequenceNumber-- })},
	{rule: "rtp.duplicate", name: "the number of the last packet", legs: everyFormat, script: talk(80), plant: at(func(p *packet) { p.SequenceNumber-- }, 40)},
	{rule: "rtp.reordered", name: "swapped", legs: everyFormat, script: talk(80), plant: at(func(p *packet) { p.Time += 25 * time.Millisecond }, 0, 30, 78)},
	{rule: "rtp.reordered", name: "the start of a talkspurt", legs: amrAll, script: spurts, plant: at(func(p *packet) { p.Time += 65 * time.Millisecond }, 39, 70)},
	{rule: "rtp.reordered", name: "too late to be put in its place", legs: amrAll, script: spurts, plant: at(func(p *packet) { p.Time += 905 * time.Millisecond }, 70)},
	{rule: "rtp.frames-missing", name: "lost on the radio", legs: slices.Concat(amrAll, gsmAoIP), script: talk(40) + "..." + talk(40), plant: inScript(43), hide: slots(39)},
	{rule: "rtp.ssrc-change", name: "alone", legs: everyFormat, plain: true, script: talk(120), plant: onwards(50, func(p *packet) { p.SSRC++ })},
	{rule: "rtp.ssrc-change", name: "with new numbers", legs: everyFormat, plain: true, script: talk(120), plant: onwards(50, func(p *packet) {
		p.SSRC, p.SequenceNumber, p.Timestamp = 7, p.SequenceNumber+9999, p.Timestamp+123457
	})},
	{rule: "rtp.ssrc-change", name: "in the last packet", legs: everyFormat, plain: true, script: talk(120), plant: at(func(p *packet) { p.SSRC++ }, 119)},
	{rule: "rtp.ssrc-change", name: "for half a second", legs: allAoIP[:3], plain: true, script: talk(120), plant: func(c *capture) packets {
		onwards(50, func(p *packet) { p.SSRC++ })(c)
		onwards(75, func(p *packet) { p.SSRC, p.SequenceNumber = p.SSRC-1, p.SequenceNumber-25 })(c)
		return inScript(50)(c)
	}},
	{rule: "rtp.ssrc-change", name: "after a new offer", severity: info, legs: signalled(amrOA, synth.SIP), plain: true, script: talk(120), plant: func(c *capture) packets {
		reinvite(c, c.AB.At(48).Time)
		return onwards(50, func(p *packet) { p.SSRC++ })(c)
	}},
}

var timestampFaults = slices.Concat(steps(allRTP, 0), steps(iuAll, warning), []fault{
	{rule: "rtp.timestamp-step", name: "at half the rate", legs: amrAoIP[1:], script: talk(80), plant: func(c *capture) packets {
		return every(func(p *packet) { p.Timestamp -= uint32(160 * p.Slot) })(c)[1:]
	}},
	{rule: "rtp.timestamp-drift", name: "stopped in a pause", legs: slices.Concat(amrAll, gsmAoIP), script: longPause, plant: stopClockInPause},
	{rule: "rtp.timestamp-drift", name: "a clock 10% slow", legs: slices.Concat(allRTP, amrIu), script: talk(240), plant: func(c *capture) packets {
		every(func(p *packet) { p.Time += time.Duration(p.Slot) * 2 * time.Millisecond })(c)
		return inScript(151)(c)
	}},
	{rule: "rtp.timestamp-drift", name: "at twice the rate", legs: slices.Concat(allAoIP, amrIu), flags: aoip, script: talk(120), plant: func(c *capture) packets {
		step := frames(c, 1)
		every(func(p *packet) { p.Timestamp += step * uint32(p.Slot) })(c)
		return inScript(65)(c)
	}},
	{rule: "rtp.timestamp-drift", name: "a leap of whole frames", legs: slices.Concat(amrAll, gsmAoIP, pcm), script: talk(180), plant: shift(80, 50)},
	{rule: "rtp.timestamp-drift", name: "a leap in the first second", legs: slices.Concat(amrAll, pcm), script: talk(180), plant: shift(30, 50)},
	{rule: "rtp.timestamp-drift", name: "a leap in a pause", legs: amrAll, script: spurts, plant: shift(70, 40)},
})

func steps(list legs, severity report.Severity) []fault {
	found := []fault{
		{name: "off the grid", plant: onwards(40, func(p *packet) { p.Timestamp += 37 })},
		{name: "short", plant: onwards(40, func(p *packet) { p.Timestamp -= 40 })},
		{name: "one stray", plant: at(func(p *packet) { p.Timestamp += 7 }, 40), hide: itself},
		{name: "back", plant: shift(40, -5)},
		{name: "far back", plant: shift(40, -60)},
		{name: "standing still", plant: shift(40, -1)},
		{name: "in the second packet", plant: onwards(1, func(p *packet) { p.Timestamp += 37 }), plain: true},
		{name: "in the last packet", plant: at(func(p *packet) { p.Timestamp += 37 }, 119), plain: true},
		{name: "one far ahead", plant: func(c *capture) packets {
			c.AB.At(40).Timestamp += frames(c, 10)
			return inScript(41)(c)
		}},
	}
	for i := range found {
		f := &found[i]
		f.rule, f.legs, f.severity, f.script = "rtp.timestamp-step", list, severity, talk(120)
	}
	return found
}

var (
	shallMark  = slices.Concat(amrRTP, gsmAoIP[2:])
	shouldMark = gsmAoIP[:2]
)

var markerFaults = []fault{
	{rule: "rtp.marker-missing", name: "after a SID", legs: shallMark, script: spurts, plant: at(unmark, 70, 140), hide: itself},
	{rule: "rtp.marker-missing", name: "after a lost SID", legs: shallMark, script: spurts, plant: at(unmark, 70), hide: slots(67)},
	{rule: "rtp.marker-missing", name: "in RFC 3551", severity: warning, legs: shouldMark, script: spurts, plant: at(unmark, 70, 140), hide: itself},
	{rule: "rtp.marker-missing", name: "in the last packet", legs: shallMark, script: spurts[:71], plant: at(unmark, 70)},
	{rule: "rtp.marker-missing", name: "after an ONSET", legs: amrAoIP, script: talk(40) + synth.Pause(29) + "O" + talk(40), plant: at(unmark, 70), hide: slots(69)},
	{rule: "rtp.marker-missing", name: "after NO_DATA", legs: amrOA, script: talk(40) + "FNNUNN" + talk(40), plant: at(unmark, 46), hide: slots(45)},
	{rule: "rtp.marker-missing", name: "after comfort noise", severity: warning, legs: pcm, idle: true, script: spurts, plant: at(unmark, 70), hide: itself},
	{rule: "rtp.marker-unexpected", name: "in a talkspurt", legs: shallMark, script: spurts, plant: at(mark, 1, 71, 179)},
	{rule: "rtp.marker-unexpected", name: "after a lost packet", legs: shallMark, script: spurts, plant: at(mark, 20), hide: slots(19)},
	{rule: "rtp.marker-unexpected", name: "on a SID", legs: shallMark, script: spurts, plant: at(mark, 40, 51), hide: itself},
	{rule: "rtp.marker-unexpected", name: "in RFC 3551", severity: warning, legs: slices.Concat(shouldMark, pcm), script: talk(80), plant: at(mark, 20), hide: itself},
	{rule: "rtp.marker-unexpected", name: "after radio loss", legs: amrAoIP, script: talk(40) + "..." + talk(40), plant: at(mark, 43), hide: slots(39)},
}

func ownType(p *packet) { p.PayloadType = 99 }

var envelopeFaults = slices.Concat(
	anywhere(fault{rule: "rtp.header", name: "padding", legs: allAoIP, flags: aoip, plain: true}, func(p *packet) { p.Padding, p.PaddingCount = true, 4 }),
	anywhere(fault{rule: "rtp.header", name: "an extension", legs: amrAoIP, plain: true}, func(p *packet) { p.Extension, p.ExtensionData = true, []byte{1, 2, 3, 4} }),
	anywhere(fault{rule: "rtp.header", name: "CSRCs", legs: amrAoIP, plain: true}, func(p *packet) { p.CSRC = []uint32{1, 2} }),
	anywhere(fault{rule: "rtp.malformed", name: "CSRCs that overrun", legs: slices.Concat(amrAll, gsmAoIP), plain: true}, func(p *packet) {
		p.EditWire = func(b []byte) []byte { return append([]byte{b[0] | 15}, b[1:]...) }
	}),
	anywhere(fault{rule: "rtp.malformed", name: "an extension that overruns", legs: everyFormat, plain: true}, func(p *packet) {
		p.EditWire = func(b []byte) []byte { return slices.Concat([]byte{b[0] | 0x10}, b[1:12], []byte{0, 0, 1, 0}, b[12:]) }
	}),
	anywhere(fault{rule: "rtp.malformed", name: "padding that overruns", legs: slices.Concat(amrAll, pcm), plain: true}, func(p *packet) {
		p.EditWire = func(b []byte) []byte { return slices.Concat([]byte{b[0] | 0x20}, b[1:], []byte{250}) }
	}),
	anywhere(fault{rule: "rtp.malformed", name: "cut in the fixed header", legs: everyFormat, plain: true}, func(p *packet) {
		p.EditWire = func(b []byte) []byte { return b[:9] }
	})[1:],
	anywhere(fault{rule: "rtp.payload-type", name: "one packet on the A interface", legs: slices.Concat(amrAoIP, gsmAoIP[1:])}, ownType)[1:],
	anywhere(fault{rule: "rtp.payload-type", name: "one packet against SDP", legs: signalled(slices.Concat(amrAll, gsmAoIP, pcm), synth.SIP), plain: true}, ownType),
	[]fault{
		{rule: "rtp.payload-type", name: "not the fixed one", legs: slices.Concat(amrAoIP, gsmAoIP), flags: aoip, plant: every(ownType)},
		{rule: "rtp.payload-type", name: "that of another codec", legs: amrAoIP, flags: aoip, plant: every(func(p *packet) { p.PayloadType ^= 1 })},
		{rule: "rtp.payload-type", name: "changed in the call", legs: slices.Concat(amrAoIP, gsmAoIP[1:]), script: talk(120), plant: func(c *capture) packets {
			onwards(40, ownType)(c)
			return c.AB.From(40)
		}},
		{rule: "rtp.payload-type", name: "CSData on another", legs: of(dissect.CSData), flags: aoip, plant: every(ownType)},
		{rule: "rtp.payload-type", name: "not negotiated", legs: signalled(slices.Concat(amrAll, pcm), synth.SIP), plain: true, plant: every(ownType)},
		{rule: "rtp.port", name: "odd", legs: allAoIP, flags: aoip, plain: true, plant: func(c *capture) packets {
			for _, p := range c.BA {
				p.Dst = movePort(p.Dst, 1)
			}
			return every(func(p *packet) { p.Src = movePort(p.Src, 1) })(c)[:1]
		}},
		{rule: "rtp.port", name: "two ports", legs: allAoIP, flags: aoip, plain: true, plant: func(c *capture) packets {
			return every(func(p *packet) { p.Src = movePort(p.Src, 100) })(c)[:1]
		}},
		{rule: "call.wrong-endpoint", name: "another port", legs: signalled(amrAll, synth.SIP), plain: true, plant: every(func(p *packet) { p.Dst = movePort(p.Dst, 100) })},
		{rule: "call.format-mismatch", name: "octet-aligned", legs: signalled(amrAoIP, synth.SIP), plant: every(func(p *packet) { p.AMR.Packing.OctetAligned = true })},
		{rule: "call.format-mismatch", name: "bandwidth-efficient", legs: signalled(amrOA, synth.MGCP), plant: every(func(p *packet) { p.AMR.Packing.OctetAligned = false })},
		{rule: "rtp.packet-time", name: "two frames", legs: slices.Concat(amrAoIP, gsmAoIP, pcm), flags: aoip, script: talk(80), plant: join(20, 78)},
		{rule: "rtp.packet-time", name: "on Nb", legs: slices.Concat(amrAoIP, gsmAoIP, pcm), flags: nbSIP, script: talk(80), plant: join(0), plain: true},
		{rule: "rtp.packet-time", name: "above maxptime", legs: signalled(slices.Concat(amrRTP, gsmAoIP, pcm), synth.SIP), script: talk(80), plant: join(20), plain: true},
		{rule: "rtp.packet-time", name: "short PCM", legs: pcm, flags: aoip, script: talk(80), plant: at(payload(synth.Resize(-80)), 30), hide: itself},
	})

// join makes the packets of some slots carry the next slot's frame too.
func join(slots ...int) func(*capture) packets {
	return func(c *capture) packets {
		return at(func(p *packet) {
			switch next := c.AB.At(p.Slot + 1); {
			case p.AMR != nil:
				p.AMR.Frames = append(p.AMR.Frames, next.AMR.Frames...)
			case p.GSM != nil:
				p.GSM.Frames = append(p.GSM.Frames, next.GSM.Frames...)
			default:
				p.Data = append(p.Data, next.Data[:80]...) // 30 ms, which a multiplex has room for
			}
			c.AB.Omit(c.AB.At(p.Slot + 1))
		}, slots...)(c)
	}
}

var eventFaults = []fault{
	{rule: "dtmf.not-allowed", name: "on the A interface", legs: slices.Concat(amrAoIP, gsmAoIP[1:]), script: keys, plant: func(c *capture) packets { return c.AB.Events() }, hide: itself},
	{rule: "dtmf.event", name: "a duration that shrinks", legs: keyed, script: keys, hide: itself, plant: func(c *capture) packets {
		c.AB.Events()[2].Event.Duration = 80
		return c.AB.Events()[2:3]
	}},
	{rule: "dtmf.event", name: "a timestamp that moves", legs: keyed, script: keys, plant: func(c *capture) packets {
		for i, p := range c.AB.Events()[:7] {
			p.Timestamp += frames(c, min(i, 4))
		}
		return c.AB.Events()[1:5]
	}},
	{rule: "dtmf.event", name: "no end", legs: keyed, script: keys, plant: func(c *capture) packets {
		for _, p := range c.AB.Events() {
			p.Event.End = false
		}
		return packets{c.AB.Events()[6], c.AB.Events()[13]}
	}, hide: itself},
	{rule: "dtmf.event", name: "no end, shortly before the capture ends", legs: keyed, script: keys[:150], plant: func(c *capture) packets {
		c.AB.Omit(c.AB.Events()[11:]...)
		return c.AB.Events()[10:11]
	}},
}
