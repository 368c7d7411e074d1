package diagnosis

import (
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/report"
)

func TestSummaries(t *testing.T) {
	direct := func(c scene) *report.Stream { return c.stream(end(1, 10), end(3, 30)) }
	for _, tc := range []struct {
		name    string
		plant   func(scene)
		hearing Hearing
		origin  int // a host, or 0
		want    string
	}{
		{"healthy", func(c scene) { c.relayed() }, Clear, 0, "clear, MOS 4.3."},
		{"a risk", func(c scene) { c.fault(direct(c), "amr.mode-set", report.Risk, 20) }, Clear, 0,
			"clear, MOS 4.3, if the receiver tolerates amr.mode-set from 10.0.0.1."},
		{"only SIDs", func(c scene) { direct(c).Frames = report.Frames{SID: 400} }, Clear, 0, "no speech was sent."},
		{"data", func(c scene) { direct(c).Frames = report.Frames{Data: 400} }, Clear, 0, "data, intact."},
		{"encrypted", func(c scene) { direct(c).Format = dissect.Other }, Unknown, 0,
			"cannot tell what was heard: the payload is encrypted, or in a format that is not decoded. Capture the signalling too."},
		{"snapped", func(c scene) { direct(c).Frames = report.Frames{Speech: 199, Unreadable: 201} }, Unknown, 0,
			"cannot tell what was heard: most payloads are cut short or unreadable. Capture whole packets."},
		{"loss behind the tap", func(c scene) { direct(c).RTCP = &report.ReceiverReport{LostAfter: 40} }, Clear, 0,
			"clear at the capture point, MOS 4.3, but the receiver reports 40 packets lost after it. To find where, capture nearer to 10.0.0.3."},
		{"a receiver that miscounts", func(c scene) { direct(c).RTCP = &report.ReceiverReport{LostAfter: 3} }, Clear, 0, "clear, MOS 4.3."},
		{"a relay's dropout", func(c scene) {
			_, out := c.relayed()
			c.dropout(out).Seen = "no speech, while the sender's input went on"
		}, Silent, 2,
			"silent from 12:00:02.0 for 4.0 s. It starts at 10.0.0.2, whose input went on (media.dropout)."},
		{"a dropout passed on", func(c scene) { in, out := c.relayed(); inherit(c.dropout(out), in); c.dropout(in) }, Silent, 1,
			"silent from 12:00:02.0 for 4.0 s. It starts at 10.0.0.1 or before it (media.dropout). If 10.0.0.1 is a gateway, capture its other leg too."},
		{"an early dropout is not the whole call", func(c scene) {
			s := direct(c)
			f := c.dropout(s)
			s.Packets, f.Start, f.Extent, s.Heard[0].Start, s.Heard[0].After = 150, 0.5, 5000, 0.5, "a re-INVITE"
		}, Silent, 1, "silent from 12:00:00.5 for 4.0 s, just after a re-INVITE, and for 5.0 s in all. It starts at 10.0.0.1 or"},
		{"loss", func(c scene) { c.fault(direct(c), report.SequenceGap, report.Damage, 940).Count = 47 }, Damaged, 1,
			"940 ms of speech lost in all, first at 12:00:02.0, MOS 4.3. It starts at 10.0.0.1 or on the way from it (rtp.sequence-gap). " +
				"To tell which, capture at 10.0.0.1."},
		{"loss on both legs", func(c scene) {
			in, out := c.relayed()
			c.fault(in, report.SequenceGap, report.Damage, 20)
			c.fault(out, report.SequenceGap, report.Damage, 60)
		}, Damaged, 2, "60 ms of speech lost at 12:00:02.0, MOS 4.3. 10.0.0.2 has it on its input too"},
		{"short info", func(c scene) { c.fault(direct(c), badFrame, report.Damage, 280).Severity = report.Info }, Clear, 0, "clear, MOS 4.3."},
		{"long info", func(c scene) { c.fault(direct(c), badFrame, report.Damage, 300).Severity = report.Info }, Damaged, 1, "300 ms of speech marked bad"},
		{"a limit yields to its cause", func(c scene) {
			s := direct(c)
			c.fault(s, "gate.loss", report.Damage, 0)
			c.fault(s, report.SequenceGap, report.Damage, 400).Severity = report.Info
		}, Damaged, 1, "400 ms of speech lost"},
		{"a limit alone", func(c scene) { c.fault(direct(c), "gate.loss", report.Damage, 0).Seen = "1% lost" }, Damaged, 1, "over a configured limit"},
		{"every frame marked bad", func(c scene) {
			_, out := c.relayed()
			out.Profile, c.Gateways[0].MarkedBad, c.Gateways[0].Dropped = dissect.ProfileIu, 390, 10
			c.fault(out, qualityMapping, report.Silence, 7800).Start = 0
		}, Silent, 2, "the Iu side hears nothing. It starts at 10.0.0.2, which marks good frames bad: 390 of 400 (gateway.quality-mapping). " +
			"It also drops frames: 10 of 400."},
		{"unreadable from the middle", func(c scene) { c.fault(direct(c), "call.format-mismatch", report.Silence, 6000) }, Silent, 1,
			"silent from 12:00:02.0 for 6.0 s, unless the receiver takes a format that was not agreed. It starts at 10.0.0.1 (call.format-mismatch)."},
		{"a relay that stops in its first second", func(c scene) {
			_, out := c.relayed()
			out.Packets, out.End, c.Gateways[0].Dropped = 45, 0.9, 355
			back := c.fault(c.stream(out.Dst, out.Src), oneWay, report.Silence, 7120)
			back.Sender, back.Start, back.Time = out.Src, 0.9, c.Input.TimeAt(0.9)
			f := c.fault(out, frameDropped, report.Silence, 7100)
			f.Start, f.Time = 0.9, c.Input.TimeAt(0.9)
		}, Silent, 2, "silent from 12:00:00.9 for 7.1 s. It starts at 10.0.0.2, which drops frames: 355 of 400 (gateway.frame-dropped)."},
		{"loss between two tunnel hops", func(c scene) { c.fault(direct(c), pathLoss, report.Damage, 100).Sender = end(9, 2152) }, Damaged, 9,
			"100 ms of speech lost at 12:00:02.0, MOS 4.3. It starts at or next to 10.0.0.9: the packets are seen before it, and not after it (path.loss)."},
		{"a tunnel that refuses", func(c scene) {
			f := c.fault(direct(c), unreachable, report.Silence, 2000)
			f.Sender, f.Seen = end(9, 2152), "GTP-U Error Indication from 10.0.0.9"
		}, Silent, 9, "silent from 12:00:02.0 for 2.0 s. The packets are refused: GTP-U Error Indication from 10.0.0.9 (path.unreachable)."},
		{"a flawed SDP", func(c scene) {
			s := direct(c)
			f := c.fault(s, "sdp.format", report.Risk, 20)
			f.Stream, f.OfCall = nil, &c.call(s).ID
		}, Clear, 0, "clear, MOS 4.3, if the receiver tolerates sdp.format from 10.0.0.1."},
		{"a lost digit", func(c scene) { _, out := c.relayed(); c.fault(out, eventDropped, report.Risk, 20) }, Clear, 0,
			"clear, MOS 4.3, but 10.0.0.2 drops 1 digit (gateway.event-dropped)."},
		{"two sources", func(c scene) { c.fault(direct(c), ssrcOverlap, report.Damage, 3000) }, Damaged, 1, "two sources at once from 12:00:02.0 for 3.0 s. It"},
		{"one way", func(c scene) {
			c.fault(c.stream(end(3, 30), end(1, 10)), oneWay, report.Silence, 20).Sender = end(1, 10)
		}, Silent, 1,
			"the listener hears nothing, unless the media takes a route that was not captured. " +
				"Cannot tell whether 10.0.0.1 does not send, or its packets do not get here (call.one-way). Capture at 10.0.0.1."},
	} {
		c := newScene()
		tc.plant(c)
		r := c.explain()
		p := r.Paths[0]
		if !strings.HasPrefix(p.Summary, "10.0.0.1:10 -> 10.0.0.3:30: "+tc.want) {
			t.Errorf("%s: %s", tc.name, p.Summary)
		}
		if got := HearingOf(r, p); got != tc.hearing || p.Origin.IsValid() != (tc.origin != 0) || tc.origin != 0 && p.Origin != end(tc.origin, 0).Addr() {
			t.Errorf("%s: %s, from %v", tc.name, got, p.Origin)
		}
	}
}

func TestExplainingACopyLeavesTheOriginalAlone(t *testing.T) {
	c := newScene()
	_, out := c.relayed()
	c.call(c.Streams...)
	original := c.explain()
	before := slices.Clone(original.Calls[0].Summary)
	graded := scene{new(*original)}
	graded.fault(out, "amr.crc", report.Damage, 20)
	if after := graded.explain().Calls[0].Summary; len(after) != 1 || !strings.Contains(after[0], "amr.crc") {
		t.Errorf("the copy says %q", after)
	}
	if !slices.Equal(original.Calls[0].Summary, before) {
		t.Errorf("the original says %q", original.Calls[0].Summary)
	}
}

func TestCallsOnTheSamePortsStayApart(t *testing.T) {
	c := newScene()
	for _, start := range []report.Seconds{0, 60} {
		there, back := c.stream(end(1, 10), end(2, 20)), c.stream(end(2, 20), end(1, 10))
		there.Reverse, back.Reverse = back.ID, there.ID
		there.Start, back.Start, there.End, back.End = start, start, start+8, start+8
	}
	c.dropout(c.Streams[3])
	all := Conversations(c.explain())
	if len(all) != 2 || len(all[0].Paths) != 2 || all[0].Start != 60 || all[0].Hearing != Silent || all[1].Start != 0 || all[1].Hearing != Clear {
		t.Errorf("%+v, %+v", all[0], all[len(all)-1])
	}
}

func TestADirectionWithoutMediaJoinsItsWayBack(t *testing.T) {
	c := newScene()
	s := c.stream(end(1, 10), end(2, 20))
	s.Start = 1
	c.fault(s, oneWay, report.Silence, 20).Sender = s.Dst
	if all := Conversations(c.explain()); len(all) != 1 || len(all[0].Paths) != 2 || all[0].Start != 1 {
		t.Errorf("%+v", all[0])
	}
}

func TestASenderThatMovesItsPortIsOneDirection(t *testing.T) {
	for firstEnds, want := range map[report.Seconds]int{2: 1, 8: 2} {
		c := newScene()
		first, moved := c.stream(end(1, 10), end(2, 20)), c.stream(end(1, 12), end(2, 20))
		first.End, moved.Start = firstEnds, 2
		c.call(first, moved)
		if got := len(c.explain().Paths); got != want {
			t.Errorf("%d paths where the first port is used until %v s, want %d", got, firstEnds, want)
		}
	}
}

func TestMediaMayArriveByWayOfTheWrongEndpoint(t *testing.T) {
	for onward, want := range map[int]Hearing{3: Clear, 1: Silent} { // to the listener, or back to the talker
		c := newScene()
		astray, on := c.stream(end(1, 10), end(2, 20)), c.stream(end(2, 20), end(onward, 10))
		on.Outcomes.Passed = []report.RuleID{wrongEndpoint}
		c.call(astray, on)
		c.fault(astray, wrongEndpoint, report.Silence, 8000)
		if r := c.explain(); HearingOf(r, r.Paths[0]) != want {
			t.Errorf("on to host %d: %s", onward, r.Paths[0].Summary)
		}
	}
}

func TestASummaryCoversAllTheStreamsOfAHop(t *testing.T) {
	for want, plant := range map[string]func(c scene, short, long *report.Stream){
		"clear, MOS 4.3.": func(_ scene, _, long *report.Stream) { long.Frames = report.Frames{SID: 240} },
		"silent from 12:00:03.2 for 4.8 s. ": func(c scene, _, long *report.Stream) {
			f := c.fault(long, badFrame, report.Silence, 4800)
			f.Start, f.Time = long.Start, c.Input.TimeAt(long.Start)
		},
		"silent from 12:00:00.0 for 3.5 s. ": func(c scene, short, _ *report.Stream) {
			f := c.fault(short, badFrame, report.Silence, 3500)
			f.Start, f.Time = 0, c.Input.TimeAt(0)
		},
		"the listener hears nothing. ": func(c scene, short, long *report.Stream) {
			c.fault(short, badFrame, report.Silence, 3200).Start = short.Start
			c.fault(long, badFrame, report.Silence, 4800).Start = long.Start
		},
	} {
		c := newScene()
		short, long := c.stream(end(1, 10), end(3, 30)), c.stream(end(1, 10), end(3, 30))
		short.Packets, short.End, long.Packets, long.Start = 160, 3.2, 240, 3.2
		plant(c, short, long)
		if got := c.explain().Paths[0].Summary; !strings.HasPrefix(got, "10.0.0.1:10 -> 10.0.0.3:30: "+want) {
			t.Errorf("%s\nwant %s", got, want)
		}
	}
}
