package rules_test

import (
	"slices"
	"strings"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

var (
	// jump goes from mode 2 to mode 0 in slot 60.
	jump = talk(20) + synth.Talk(1, 20) + synth.Talk(2, 20) + talk(40)
	// odd changes mode in slots 20 and 41.
	odd = talk(20) + synth.Talk(1, 21) + synth.Talk(2, 40)
	// deaf stays in mode 2 from slot 4 to slot 149.
	deaf   = "0011" + synth.Talk(2, 146)
	asking = with(amrAll, func(l *synth.Leg) { l.Requests, l.Back = []synth.Request{{At: 50}}, talk(160) })
)

func neighbourless(c *capture) { c.EditSDP(";mode-change-neighbor=1", "") }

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

var amrFaults = slices.Concat(modeFaults, cadenceFaults, amrPayloadFaults)

var modeFaults = []fault{
	{rule: "amr.mode-jump", name: "past a mode in use", legs: slices.Concat(amrAoIP, amrIu), script: jump, plant: inScript(60), hide: slots(59)},
	{rule: "amr.mode-jump", name: "past a mode used later", legs: amrAoIP, script: talk(20) + synth.Talk(2, 20) + synth.Talk(1, 20), plant: inScript(20), hide: itself},
	{rule: "amr.mode-jump", name: "past a mode of the set", legs: slices.Concat(amrAoIP, amrIu), flags: "--mode-set 0,1,2", script: "00" + synth.Talk(2, 58) + "0", plant: inScript(2, 60), plain: true},
	{rule: "amr.mode-jump", name: "past an RFCI", legs: amrIu, script: talk(20) + synth.Talk(2, 20), plant: inScript(20), hide: itself},
	{rule: "amr.mode-jump", name: "by a transcoder", severity: report.Error, legs: slices.Concat(amrAoIP, amrIu), flags: transcoder, script: jump, plant: inScript(60)},
	{rule: "amr.mode-jump", name: "under the RFCs alone", severity: info, legs: amrOA, script: jump, plant: inScript(60)},
	{rule: "amr.mode-jump", name: "under mode-change-neighbor", legs: signalled(amrRTP, synth.SIP), script: jump, plant: inScript(60)},
	{rule: "amr.mode-jump", name: "without mode-change-neighbor", severity: info, legs: signalled(amrRTP, synth.SIP), script: jump, plant: then(neighbourless, inScript(60))},
	{rule: "amr.mode-jump", name: "in SIP-I", legs: signalled(amrAoIP, synth.SIPI), script: jump, plant: then(neighbourless, inScript(60))},
	{rule: "amr.mode-period", name: "on the A interface", legs: amrAoIP, script: odd, plant: inScript(41), hide: slots(40)},
	{rule: "amr.mode-period", name: "on Nb", legs: amrAoIP, flags: nbSIP, script: odd, plant: inScript(41), hide: slots(20)},
	{rule: "amr.mode-period", name: "by a transcoder", severity: report.Error, legs: amrAoIP, flags: transcoder, script: odd, plant: inScript(41)},
	{rule: "amr.mode-period", name: "under mode-change-period", severity: report.Error, legs: signalled(amrRTP, synth.SIP), script: odd, plant: inScript(41)},
	{rule: "amr.mode-set", name: "against the flag", legs: amrRTP, flags: "--mode-set 0,1,2", script: deaf[:40] + "44" + deaf[40:], plant: inScript(40, 41), hide: itself},
	{rule: "amr.mode-set", name: "one frame", legs: amrRTP, flags: "--mode-set 0,1,2", script: talk(41) + "7" + talk(40), plant: inScript(41), hide: itself},
	{rule: "amr.mode-set", name: "against SDP", legs: signalled(amrRTP, synth.SIP), script: "77" + talk(40) + "77", plant: inScript(0, 1, 42, 43)},
	{rule: "amr.mode-set", name: "under Iu framing", legs: with(amrIu, func(l *synth.Leg) { l.Script, l.Back = talk(60), talk(60) }), flags: "--mode-set 0,1", script: "0011221100" + talk(30), plant: inScript(4, 5)},
	{rule: "amr.initial-mode", name: "of three modes", legs: signalled(amrAoIP, synth.SIPI), script: synth.Talk(2, 60), plant: inScript(0)},
	{rule: "amr.initial-mode", name: "by a transcoder", severity: warning, legs: signalled(of(dissect.AMRBE), synth.SIPI), flags: transcoder, script: talk(60), plant: inScript(0)},
	{rule: "amr.cmr-ignored", name: "for good", legs: asking[:4], script: deaf, plant: span(76, 149)},
	{rule: "amr.cmr-ignored", name: "for a second", legs: asking[:4], script: deaf[:100] + "11" + talk(50), plant: span(76, 101)},
	{rule: "amr.cmr-ignored", name: "of a request that is not repeated", legs: asking[:4], script: deaf + deaf[4:], plant: func(c *capture) packets {
		for _, p := range c.BA.From(100) {
			p.AMR.CMR = layers.FrameTypeNoData
		}
		return span(76, 100)(c)
	}, hide: func(c *capture, _ packets) packets { return c.BA.From(70)[:31] }},
}

// pause makes a script in which a pause starts in slot 40.
func pause(pattern string) string { return talk(40) + pattern + talk(40) }

var (
	amrElsewhere = slices.Concat(amrOA, amrIu)
	rare         = pause("F.." + strings.Repeat("U...............", 4) + "U")
)

var cadenceFaults = []fault{
	{rule: "amr.sid-cadence", name: "the first update early", legs: amrAll, script: pause("F.U.......U..."), plant: inScript(42), hide: itself},
	{rule: "amr.sid-cadence", name: "the first update late", legs: amrAll, script: pause("F.......U.......U..."), plant: inScript(48), hide: slots(40)},
	{rule: "amr.sid-cadence", name: "an update early", legs: amrAll, script: pause("F..U.....U.......U.."), plant: inScript(49), hide: itself},
	{rule: "amr.sid-cadence", name: "an update out of its slot", legs: amrAll, script: pause("F..U........U......U.."), plant: inScript(52)},
	{rule: "amr.sid-cadence", name: "an update too many", legs: amrAll, script: pause("F..U...U...U.......U.."), plant: inScript(47)},
	{rule: "amr.sid-cadence", name: "an update absent", legs: amrElsewhere, script: pause("F..U...............U.."), plant: inScript(59), hide: slots(43)},
	{rule: "amr.sid-cadence", name: "an update lost on the radio", severity: info, legs: amrAoIP, script: pause("F..U...............U.......U.......U."), plant: inScript(59)},
	{rule: "amr.sid-cadence", name: "every other update absent", legs: amrAll, script: rare, plant: inScript(59, 75, 91, 107)},
	{rule: "amr.sid-cadence", name: "no updates", legs: amrAll, script: pause("F" + strings.Repeat(".", 39)), plant: inScript(80), hide: itself},
	{rule: "amr.sid-cadence", name: "no updates in one of many pauses", legs: amrAll, script: talk(20) + synth.Pause(120) + pause("F"+strings.Repeat(".", 39)), plant: inScript(220)},
	{rule: "amr.sid-cadence", name: "an update for SID_FIRST", legs: amrAll, script: pause("U..U.......U.."), plant: inScript(40), hide: itself},
	{rule: "amr.sid-cadence", name: "SID_FIRST absent", legs: amrElsewhere, script: pause("...U.......U.."), plant: inScript(43), hide: slots(39)},
	{rule: "amr.sid-cadence", name: "SID_FIRST for an update", legs: amrAll, script: pause("F..U.......F.......U.."), plant: inScript(51), hide: itself},
}

func cmr(mode layers.FrameType) func(*packet) { return func(p *packet) { p.AMR.CMR = mode } }

var amrPayloadFaults = slices.Concat(
	anywhere(fault{rule: "amr.cmr-invalid", name: "no mode", legs: amrRTP}, cmr(12)),
	anywhere(fault{rule: "amr.cmr-invalid", name: "outside the set", legs: signalled(amrRTP, synth.SIP)}, cmr(5)),
	anywhere(fault{rule: "amr.length", name: "short", legs: amrRTP}, payload(synth.Resize(-3))),
	anywhere(fault{rule: "amr.length", name: "long", legs: amrRTP}, payload(synth.Resize(1))),
	anywhere(fault{rule: "amr.length", name: "one octet", legs: amrRTP}, payload(func(b []byte) []byte { return b[:1] })),
	anywhere(fault{rule: "amr.frame-type", name: "reserved", legs: amrRTP}, func(p *packet) { p.AMR.Frames[0].Type = 12 }),
	anywhere(fault{rule: "amr.padding", name: "after the frame", legs: amrRTP}, payload(synth.Flip(-1))),
	anywhere(fault{rule: "amr.padding", name: "after the CMR", legs: amrOA}, payload(synth.Flip(7))),
	anywhere(fault{rule: "amr.padding", name: "in the table of contents", legs: amrOA}, payload(synth.Flip(15))),
	anywhere(fault{rule: "amr.crc", name: "wrong", legs: with(amrOA, func(l *synth.Leg) { l.CRC = true })}, payload(synth.Flip(16))),
	anywhere(fault{rule: "amr.interleaving", name: "ILP above ILL", legs: with(amrOA, func(l *synth.Leg) { l.Interleaving = true })}, func(p *packet) { p.AMR.ILP = 1 }),
	[]fault{
		{rule: "amr.length", name: "every packet short", legs: amrRTP, script: synth.Talk(2, 80), plant: every(payload(synth.Resize(-1)))},
		{rule: "amr.length", name: "a SID", legs: amrRTP, script: spurts, plant: at(payload(synth.Resize(-1)), 40, 67), hide: itself},
		{rule: "amr.padding", name: "in every packet", legs: amrRTP, script: talk(80), plant: every(payload(synth.Flip(-1)))},
		{rule: "amr.octet-aligned", name: "on the A interface", legs: amrAoIP, flags: aoip, plant: every(func(p *packet) { p.AMR.Packing.OctetAligned = true })},
		{rule: "amr.octet-aligned", name: "with a CRC on Nb", legs: amrAoIP, flags: nbSIP, plant: every(func(p *packet) { p.AMR.Packing.OctetAligned, p.AMR.Packing.CRC = true, true })},
		{rule: "amr.no-data", name: "on Nb", legs: amrAoIP, flags: nbSIP, script: pause("FN.U..N....U"), plant: inScript(41, 46), hide: itself},
		{rule: "amr.no-data", name: "from a gateway that may be the BSS's", severity: info, legs: signalled(amrAoIP, synth.MGCP), flags: aoip, script: pause("FN.U..N....U"), plant: inScript(41, 46)},
		{rule: "amr.no-data", name: "in an unknown direction", severity: info, legs: amrAoIP, script: pause("FN.U..N....U"), plant: inScript(41, 46)},
		{rule: "amr.bad-frame", name: "a few", legs: amrAll, script: "x" + talk(29) + "xx" + talk(30) + "x", plant: inScript(0, 30, 31, 62)},
		{rule: "amr.bad-frame", name: "most", severity: warning, legs: amrAll, script: talk(10) + strings.Repeat("x", 70), plant: span(10, 79)},
		{rule: "amr.bad-frame", name: "all", severity: warning, legs: amrAll, script: strings.Repeat("x", 80), plant: span(0, 79)},
		{rule: "amr.rtcp-rate-control", name: "TMMBR", legs: with(amrAoIP, func(l *synth.Leg) { l.RTCP = true }), plant: func(c *capture) packets {
			p := c.RTCP[len(c.RTCP)-1]
			p.RTCP = append(p.RTCP, layers.RTCP{Type: layers.RTCPTransportFeedback, Count: 3, Data: make([]byte, 12)})
			return packets{p}
		}},
	})

var (
	hr     = gsmAoIP[2:]
	signed = gsmAoIP[:2]
	// silent has a SID in slot 40, and the next in slot 70.
	silent = pause("U" + strings.Repeat(".", 29) + "U..")
)

var gsmFaults = slices.Concat(
	anywhere(fault{rule: "gsm.length", name: "short", legs: gsmAoIP}, payload(synth.Resize(-2))),
	anywhere(fault{rule: "gsm.length", name: "long", legs: gsmAoIP}, payload(synth.Resize(1))),
	anywhere(fault{rule: "gsm.signature", name: "wrong", legs: signed}, payload(synth.Flip(1))),
	anywhere(fault{rule: "gsm.signature", name: "under Nb framing", legs: of(dissect.IuUPFR)}, func(p *packet) { p.Data = synth.Flip(1)(slices.Clone(p.Data)) }),
	anywhere(fault{rule: "gsm.hr-toc", name: "a reserved bit", legs: hr}, payload(synth.Flip(7))),
	anywhere(fault{rule: "gsm.sid-codeword", name: "speech labelled SID", legs: hr}, func(p *packet) { p.GSM.Frames[0].Type = layers.HRSID }),
	[]fault{
		{rule: "gsm.signature", name: "in every frame", legs: signed, plant: every(payload(synth.Flip(0)))},
		{rule: "gsm.sid-codeword", name: "a SID labelled speech", legs: hr, script: spurts, hide: itself, plant: at(func(p *packet) { p.GSM.Frames[0].Type = layers.HRSpeech }, 40, 67)},
		{rule: "gsm.hr-format", name: "on the A interface", legs: hr, flags: aoip, plant: every(func(p *packet) { p.GSM.Packing = layers.PackingHRBare })},
		{rule: "gsm.hr-format", name: "on Nb", legs: hr, flags: nbSIP, plant: every(func(p *packet) { p.GSM.Packing = layers.PackingHRBare })},
		{rule: "gsm.sid-cadence", name: "600 ms between SIDs", legs: slices.Concat(gsmAoIP, iuOther[:3]), script: silent, plant: inScript(70), hide: itself},
		{rule: "gsm.sid-cadence", name: "one SID in a long pause", legs: gsmAoIP, script: pause("U" + strings.Repeat(".", 59)), plant: inScript(100), hide: slots(40)},
		{rule: "gsm.no-data", name: "in a pause", legs: hr, script: pause("U.N..N.."), plant: inScript(42, 45), hide: itself},
		{rule: "gsm.no-data", name: "in speech on Nb", legs: hr, flags: nbSIP, script: pause("N"), plant: inScript(40), hide: itself},
		{rule: "pcm.dtx", name: "a pause", legs: pcm, flags: aoip, script: pause("...................."), plant: inScript(60), hide: itself},
		{rule: "pcm.dtx", name: "a pause without the marker", legs: pcm, flags: aoip, script: pause("....."), plant: then(func(c *capture) { unmark(c.AB.At(45)) }, inScript(45))},
		{rule: "pcm.dtx", name: "comfort noise", legs: pcm, flags: aoip, script: pause("U.......U..."), plant: inScript(40, 48), hide: itself},
		{rule: "pcm.dtx", name: "a pause on Nb", severity: warning, legs: pcm, flags: nbSIP, script: pause("...................."), plant: inScript(60)},
		{rule: "pcm.dtx", name: "comfort noise on Nb", severity: warning, legs: pcm, flags: nbSIP, script: pause("U.......U..."), plant: inScript(40, 48)},
	})
