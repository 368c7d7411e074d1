package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/internal/report/config"
	"uplens/internal/report/gate"
	"uplens/layers"
)

// The legs that several rules are tried on.
var (
	everyFormat    = slices.Concat(allRTP, iuAll, of(dissect.Other))
	shallMark      = slices.Concat(amrRTP, gsmAoIP[2:])
	shouldMark     = gsmAoIP[:2]
	asking         = with(amrAll, func(l *synth.Leg) { l.Requests, l.Back = []synth.Request{{At: 50}}, talk(160) })
	hr             = gsmAoIP[2:]
	iuAsking       = with(amrIu, func(l *synth.Leg) { l.Requests = []synth.Request{{At: 50}, {At: 100, Mode: 1}} })
	muxable        = slices.Concat(amrAoIP, amrIu[:1], gsmAoIP[2:], pcm[:1], iuOther[3:])
	full           = multiplexed(muxable, layers.MuxFullHeaders)
	compressed     = multiplexed(muxable, layers.MuxCompressed)
	muxed          = slices.Concat(full, compressed)
	level2, level3 = redundant(of(dissect.CSData), 2), redundant(of(dissect.CSData), 3)
	levels         = slices.Concat(level2, level3)
)

var (
	// keys has an event in slots 40 to 44, and another in 120 to 124.
	keys = talk(40) + "ddddd" + talk(75) + "ddddd" + talk(80)
	// jump goes from mode 2 to mode 0 in slot 60.
	jump = talk(20) + synth.Talk(1, 20) + synth.Talk(2, 20) + talk(40)
	// deaf stays in mode 2 from slot 4 to slot 149.
	deaf = "0011" + synth.Talk(2, 146)
)

// pause makes a script in which a pause starts in slot 40.
func pause(pattern string) string { return talk(40) + pattern + talk(40) }

func multiplexed(list legs, form layers.MuxSelection) legs {
	return with(list, func(l *synth.Leg) { l.Mux, l.RTCP = form, true })
}

func redundant(list legs, level int) legs {
	return with(list, func(l *synth.Leg) { l.Redundancy = level })
}

func sipCall(leg synth.Leg) *capture {
	leg.Format, leg.Signalling = dissect.AMRBE, synth.SIP
	return synth.New(leg)
}

// gated returns the findings of a rule on a capture, under the lines of a config file.
func gated(t *testing.T, c *capture, yaml string, rule report.RuleID) []*report.Finding {
	t.Helper()
	cfg, err := config.Parse("c.yaml", []byte("version: 1\n"+yaml))
	if err != nil {
		t.Fatal(err)
	}
	r := checktest.Run(t, c, "")
	gate.New(cfg, nil).Apply(r.Report)
	return slices.DeleteFunc(r.Findings, func(f *report.Finding) bool { return f.Rule != rule })
}
