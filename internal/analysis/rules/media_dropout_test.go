package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/internal/report/config"
)

// breakOff has a stream send nothing for n slots from slot 60, and resume without the marker.
func breakOff(stream packets, n int) packets {
	stream.Omit(stream.Where(func(p *packet) bool { return p.Letter != 0 && p.Slot >= 60 && p.Slot < 60+n })...)
	return packets{stream.At(59)}
}

// talking is a call in which both sides talk throughout.
func talking(format dissect.Format, slots int) *capture {
	return synth.New(synth.Leg{Format: format, Script: talk(slots), Back: talk(slots)})
}

func TestFaultsOfMediaDropout(t *testing.T) {
	tryFaults(t, "media.dropout", []fault{{
		name: "a second is missing", legs: amrAll, script: talk(160), plain: true,
		plant: func(c *capture) packets { return breakOff(c.AB, 50) }, hide: slots(59),
	}})
}

func TestADropoutLasts500ms(t *testing.T) {
	sides[int]{24: none, 25: warning}.try(t, "media.dropout", "", func(n int) *capture {
		c := alone(dissect.AMRBE, talk(160))
		breakOff(c.AB, n)
		return c
	})
}

func TestWhatExcusesADropout(t *testing.T) {
	sides[string]{"nothing": warning, "marker": info, "both ways": info, "PCM": none, "SID": none, "digit": none, "leap": none}.try(t, "media.dropout", "", func(excuse string) *capture {
		c := talking(dissect.AMRBE, 200)
		switch excuse {
		case "marker":
			c.AB.At(110).Marker = true
		case "both ways":
			breakOff(c.BA, 50)
		case "PCM":
			c = alone(dissect.PCMA, strings.Repeat("s", 200))
		case "SID":
			return alone(dissect.AMRBE, talk(59)+"F"+quiet(50)+talk(50))
		case "digit":
			c = synth.New(synth.Leg{Format: dissect.AMROA, Script: talk(55) + "ddddd" + quiet(50) + talk(50), Keys: "1"})
			c.AB.At(110).Marker = false
			return c
		case "leap":
			shift(60, 50)(c)
			return c
		}
		breakOff(c.AB, 50)
		return c
	})
}

func TestADropoutBeforeTheAnswerIsInfo(t *testing.T) {
	sides[time.Duration]{0: warning, 3 * time.Second: info}.try(t, "media.dropout", "", func(ringing time.Duration) *capture {
		c := synth.New(synth.Leg{Format: dissect.AMROA, Script: talk(250), Back: talk(250), Signalling: synth.SIP})
		delay(c.Signalling[2:4], ringing)
		breakOff(c.BA, 50)
		return c
	})
}

func TestTheMarkerExcusesNoDropoutWhoseInputWentOn(t *testing.T) {
	c := relayed(talk(200))
	breakOff(c.BC, 50)
	c.BC.At(110).Marker = true
	if f := checktest.Run(t, c, "").Finding("media.dropout"); f == nil || f.Severity != warning {
		t.Errorf("got %+v, want a warning", f)
	}
}

func TestARelayInheritsADropout(t *testing.T) {
	c := relayed(talk(200))
	breakOff(c.BC, 50)
	want := checktest.Warning("media.dropout", breakOff(c.AB, 50)...)
	checktest.Run(t, c, "").Want(want)
}

func TestADropoutShowsInTheStream(t *testing.T) {
	c := talking(dissect.AMRBE, 500)
	whole := *checktest.Run(t, c, "").Of(c.AB[0]).MOS
	last := breakOff(c.AB, 30)[0]
	s := checktest.Run(t, c, "").Of(last)
	if len(s.Heard) != 1 || s.Heard[0].Kind != report.Dropout || s.Heard[0].Frame != c.Number(last) || s.Heard[0].Length != 600 || s.LongestGap != 600 {
		t.Errorf("heard %+v, longest gap %v; want one dropout of 600 ms", s.Heard, s.LongestGap)
	}
	if course := s.MOSCourse; len(course) != 2 || course[0].MOS >= *s.MOS || *s.MOS >= whole || course[1].MOS != whole || course[1].Start != s.Start+2 {
		t.Errorf("MOS %v with the course %v; want a dip from %v in the first 2 s", *s.MOS, course, whole)
	}
}

func TestLossIsAGapWithItsLengthAndNoDropout(t *testing.T) {
	c := talking(dissect.AMRBE, 200)
	for _, p := range c.AB[60:110] {
		p.Lost = true
	}
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning(report.SequenceGap, c.AB[110]))
	if f, s := r.Finding(report.SequenceGap), r.Of(c.AB[0]); f.Extent != 1000 || f.Impact != report.Silence || s.LongestGap != 1000 {
		t.Errorf("%v for %v ms, longest gap %v; want silence for 1000 ms", f.Impact, f.Extent, s.LongestGap)
	}
}

func TestWhatWasHeardStaysBounded(t *testing.T) {
	c := alone(dissect.AMRBE, talk(15000))
	c.AB.Omit(c.AB.Where(func(p *packet) bool { return p.Slot%300 >= 100 && p.Slot%300 < 130+p.Slot/300 })...)
	s := checktest.Run(t, c, "").Of(c.AB[0])
	short := slices.ContainsFunc(s.Heard, func(e report.Episode) bool { return e.Length < 1280 })
	if len(s.Heard) != 16 || short || len(s.MOSCourse) > 64 || len(s.MOSCourse) < 16 {
		t.Errorf("heard %v with %d points; want the 16 longest of 50, and 16 to 64 points", s.Heard, len(s.MOSCourse))
	}
}

func TestADirectionStopsWithoutSignalling(t *testing.T) {
	stops := func(script string) func(int) *capture {
		return func(more int) *capture {
			return synth.New(synth.Leg{Format: dissect.AMRBE, Script: script, Back: talk(len(script) + more)})
		}
	}
	sides[int]{245: none, 255: warning}.try(t, "call.one-way", "", stops(talk(100)))
	sides[int]{300: none}.try(t, "call.one-way", "", stops(talk(100)+"F"))
	sides[int]{300: none}.try(t, "call.one-way", "", func(more int) *capture {
		c := talking(dissect.AMRBE, 100+more)
		onwards(100, func(p *packet) { p.SSRC++ })(c)
		return c
	})
}

func talkingBySIP(slots int) *capture {
	return synth.New(synth.Leg{Format: dissect.AMROA, Script: talk(slots), Back: talk(slots), Signalling: synth.SIP})
}

func TestAHoldIsNoDropout(t *testing.T) {
	sides[string]{"a=sendrecv": warning, "a=sendonly": none}.try(t, "media.dropout", "", func(direction string) *capture {
		c := talkingBySIP(200)
		sent := len(c.Packets)
		reinvite(c, breakOff(c.AB, 50)[0].Time+10*ms)
		c.Packets[sent].Message.Body += direction + "\r\n"
		return c
	})
}

func TestAnEpisodeNamesOnlyWhatCameJustBefore(t *testing.T) {
	for lead, want := range map[time.Duration]string{450 * ms: "a re-INVITE", 550 * ms: ""} {
		c := talkingBySIP(200)
		last := breakOff(c.AB, 50)[0]
		reinvite(c, last.Time-lead)
		if heard := checktest.Run(t, c, "").Of(last).Heard; len(heard) != 1 || heard[0].After != want {
			t.Errorf("%v after a re-INVITE: %+v, want %q", lead, heard, want)
		}
	}
}

func TestOneWayMediaHasItsLengthAndIsNoDropoutToo(t *testing.T) {
	c := talkingBySIP(600)
	last := breakOff(c.AB, 400)[0]
	r := checktest.Run(t, c, "")
	r.Want(checktest.Warning("call.one-way", last))
	// The length grows once a second.
	if extent, gap := r.Finding("call.one-way").Extent, r.Of(last).LongestGap; extent < 7000 || extent > 8100 || gap != 8000 {
		t.Errorf("%v ms, and a longest gap of %v; want 8 s", extent, gap)
	}
}

func TestTheConfigChangesWhatIsHeard(t *testing.T) {
	broken, stalled := alone(dissect.AMRBE, talk(160)), alone(dissect.AMRBE, talk(600))
	breakOff(broken.AB, 10)
	stall(stalled.AB, 60, 200*ms)
	for _, test := range []struct {
		threshold string
		c         *capture
		rule      report.RuleID
	}{
		{"dropout: 200ms", broken, "media.dropout"},
		{"late_run: 100ms", stalled, "media.late"},
		{"late_share: 0.5", stalled, "media.late"},
		{"jitter_buffer: 20ms, late_run: 180ms", stalled, "media.late"},
		{"silence: 2s", filled(100, 100, 0xd5), "media.silence"},
	} {
		checktest.Run(t, test.c, "").Want()
		cfg, err := config.Parse("c", []byte("version: 1\nthresholds: {"+test.threshold+"}"))
		if err != nil {
			t.Fatal(err)
		}
		r, err := engine.Run(t.Context(), test.c.Source(), engine.Options{Analysis: cfg.Analysis, Workers: 1})
		if err != nil || !slices.ContainsFunc(r.Findings, func(f *report.Finding) bool { return f.Rule == test.rule }) {
			t.Errorf("%s: no %s (%v)", test.threshold, test.rule, err)
		}
	}
}

func TestFramesOfAnUnknownRFCIAreNoDropout(t *testing.T) {
	sides[int]{50: none}.try(t, "media.dropout", "", func(n int) *capture {
		c := talking(dissect.IuUPAMR, 200)
		for _, p := range c.AB.From(60)[:n] {
			p.IuUP.RFCI = 40
		}
		return c
	})
}
