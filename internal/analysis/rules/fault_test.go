package rules_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/rules"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

type (
	capture = synth.Capture
	packet  = synth.Packet
	packets = synth.Packets
	legs    = []synth.Leg
)

const (
	info    = report.Info
	warning = report.Warning

	aoip       = "--profile aoip"
	nbSIP      = "--profile nb-sip"
	transcoder = "--transcoder 192.0.2.1"
)

// fault is one way to break a rule. It holds on each of its legs, plain and multiplexed.
type fault struct {
	rule     report.RuleID
	name     string
	severity report.Severity // 0 for the catalogue's
	legs     legs
	flags    string
	// script replaces what A sends. It may hold the fault.
	script string
	// plant returns the packets at which the rule fires.
	plant func(*capture) packets
	// hide returns the packets whose loss leaves no evidence of the planted fault.
	hide func(c *capture, planted packets) packets
	// plain keeps the legs from being multiplexed; idle marks a rule that their clean calls never exercise.
	plain, idle bool
}

func of(formats ...dissect.Format) (list legs) {
	for _, f := range formats {
		list = append(list, synth.Leg{Format: f})
	}
	return list
}

func with(list legs, change func(*synth.Leg)) legs {
	list = slices.Clone(list)
	for i := range list {
		change(&list[i])
	}
	return list
}

func signalled(list legs, s synth.Signalling) legs {
	return with(list, func(l *synth.Leg) { l.Signalling = s })
}

// lowModes gives AMR the set that AMR-WB has by default, so that one script suits both.
func lowModes(list legs) legs {
	return with(list, func(l *synth.Leg) { l.Modes = layers.Modes(0, 1, 2) })
}

var (
	amrAoIP = lowModes(of(dissect.AMRBE, dissect.AMRWBBE))
	amrOA   = lowModes(of(dissect.AMROA, dissect.AMRWBOA))
	amrIu   = lowModes(of(dissect.IuUPAMR, dissect.IuUPAMRWB))
	amrRTP  = slices.Concat(amrAoIP, amrOA)
	amrAll  = slices.Concat(amrRTP, amrIu)
	gsmAoIP = of(dissect.GSMFR, dissect.GSMEFR, dissect.GSMHR)
	pcm     = of(dissect.PCMA, dissect.PCMU)
	iuOther = of(dissect.IuUPEFR, dissect.IuUPFR, dissect.IuUPHR, dissect.IuUPPCM)
	iuAll   = slices.Concat(amrIu, iuOther)
	allAoIP = slices.Concat(amrAoIP, gsmAoIP, pcm, of(dissect.CSData))
	allRTP  = slices.Concat(allAoIP, amrOA, of(dissect.GSMHRRaw))
)

func talk(n int) string { return synth.Talk(0, n) }

// spurts has speech in slots 0 to 39, 70 to 109 and 140 to 179.
var spurts = talk(40) + synth.Pause(30) + talk(40) + synth.Pause(30) + talk(40)

// at edits A's packets of some slots, and returns them.
func at(edit func(*packet), slots ...int) func(*capture) packets {
	return func(c *capture) (edited packets) {
		for _, slot := range slots {
			edited = append(edited, c.AB.At(slot))
			edit(c.AB.At(slot))
		}
		return edited
	}
}

// inScript is for a fault that the script holds.
func inScript(slots ...int) func(*capture) packets { return at(func(*packet) {}, slots...) }

// every edits each packet of A that carries a frame.
func every(edit func(*packet)) func(*capture) packets {
	return func(c *capture) packets {
		all := c.AB.Where(func(p *packet) bool { return p.Letter != 0 })
		for _, p := range all {
			edit(p)
		}
		return all
	}
}

// onwards edits A's packets from a slot on, and returns the first.
func onwards(slot int, edit func(*packet)) func(*capture) packets {
	return func(c *capture) packets {
		for _, p := range c.AB.From(slot) {
			edit(p)
		}
		return c.AB.From(slot)[:1]
	}
}

func payload(edit func([]byte) []byte) func(*packet) {
	return func(p *packet) { p.EditPayload = edit }
}

func itself(_ *capture, planted packets) packets { return planted }

func slots(slots ...int) func(*capture, packets) packets {
	return func(c *capture, _ packets) packets { return inScript(slots...)(c) }
}

// anywhere plants a fault of one packet in the first, a middle and the last of a stream.
func anywhere(f fault, edit func(*packet)) []fault {
	first, middle, last := f, f, f
	first.name, first.script, first.plant = f.name+", first", talk(80), at(edit, 0)
	middle.script, middle.plant, middle.hide = talk(80), at(edit, 30, 61), itself
	last.name, last.script, last.plant = f.name+", last", talk(80), at(edit, 79)
	first.plain, last.plain = true, true
	return []fault{first, middle, last}
}

// tryFaults is the body of each rule's TestFaultsOf test, so that -run TestFaults runs every case.
func tryFaults(t *testing.T, rule report.RuleID, lists ...[]fault) {
	t.Parallel()
	faults := slices.Concat(lists...)
	if !slices.ContainsFunc(faults, func(f fault) bool { return f.severity == 0 }) {
		t.Errorf("no fault breaks %s at its own severity", rule)
	}
	for _, f := range faults {
		f.rule = rule
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			var tried legs
			for i, leg := range f.legs {
				forms := []layers.MuxSelection{leg.Mux}
				if !f.plain && leg.Mux == layers.MuxNone {
					forms = append(forms, layers.MuxFullHeaders, layers.MuxCompressed)
				}
				for _, leg.Mux = range forms {
					leg.Seed, leg.Slots = uint64(i), cmp.Or(leg.Slots, 160)
					tried = append(tried, leg)
				}
			}
			for _, leg := range tried {
				t.Run(fmt.Sprintf("%v,%d", leg.Format, leg.Mux), func(t *testing.T) { f.try(t, leg) })
			}
		})
	}
}

func (f fault) try(t *testing.T, leg synth.Leg) {
	clean := checktest.Run(t, synth.New(leg), f.flags)
	clean.Want()
	passed := slices.ContainsFunc(clean.Streams, func(s *report.Stream) bool { return slices.Contains(s.Outcomes.Passed, f.rule) })
	if !passed && !f.idle {
		t.Errorf("the rule has not passed on the clean call:%s", clean)
	}

	leg.Script = cmp.Or(f.script, leg.Script)
	c := synth.New(leg)
	planted := f.plant(c)
	entry, _ := rules.Lookup(f.rule)
	result := checktest.Run(t, c, f.flags)
	result.Want(checktest.Finding{Rule: f.rule, Severity: cmp.Or(f.severity, entry.Severity), At: planted})
	for _, found := range result.Findings {
		if t.Log(checktest.Describe(found)); found.Expected == "" || found.Seen == "" || strings.Contains(found.Expected+found.Seen, "%!") {
			t.Error("the finding is not put into words")
		}
		checkClause(t, found, result.Stream(found.StreamID()))
	}
	f.tryImpaired(t, leg)
	if f.hide == nil {
		return
	}

	for _, p := range f.hide(c, planted) {
		p.Lost = true
	}
	var afterGaps packets
	for _, sent := range []packets{c.AB, c.BA} {
		for i, p := range sent[min(len(sent), 1):] {
			if sent[i].Lost && !p.Lost {
				afterGaps = append(afterGaps, p)
			}
		}
	}
	checktest.Run(t, c, f.flags).Want(checktest.Warning("rtp.sequence-gap", afterGaps...))
}

// tryImpaired checks that copies change nothing, and that a bad network makes no other fault of this one.
func (f fault) tryImpaired(t *testing.T, leg synth.Leg) {
	for _, network := range []synth.Network{{Copies: 1}, {Seed: leg.Seed + uint64(leg.Mux), Loss: 0.05, Reorder: 0.03, Jitter: 5 * time.Millisecond}} {
		c := synth.New(leg)
		planted := f.plant(c)
		c.Impair(network)
		result := checktest.Run(t, c, f.flags)
		if entry, _ := rules.Lookup(f.rule); network.Loss == 0 {
			result.Want(checktest.Finding{Rule: f.rule, Severity: cmp.Or(f.severity, entry.Severity), At: planted})
		}
		for _, found := range result.Findings {
			if found.Rule != f.rule && found.Cause == report.CauseSender && found.Severity > info {
				t.Errorf("under %+v:%s", network, checktest.Describe(found))
			}
		}
	}
}

// reinvite renegotiates a SIP call.
func reinvite(c *capture, when time.Duration) {
	_, tag, _ := strings.Cut(c.Signalling[0].Message.Head, ";tag=a")
	tag, _, _ = strings.Cut(tag, "\r")
	for _, p := range (packets{c.Signalling[0], c.Signalling[2], c.Signalling[3]}) {
		again := c.Repeat(p, when-c.Signalling[0].Time)
		again.Message = &synth.Message{
			Head: strings.NewReplacer("CSeq: 1 ", "CSeq: 2 ", "z9hG4bK", "z9hG4bKr", "To: <sip:b@192.0.2.2:5060>\r", "To: <sip:b@192.0.2.2:5060>;tag=b"+tag+"\r").Replace(p.Message.Head),
			Body: strings.NewReplacer(" 1 IN IP4", " 2 IN IP4", "maxptime:20", "maxptime:40").Replace(p.Message.Body),
		}
	}
}
