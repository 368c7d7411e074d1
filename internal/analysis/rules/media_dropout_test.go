package rules_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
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
