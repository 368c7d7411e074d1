package rules_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// withNbHeaders is a call in which A compresses from its sixth packet on, and uses the header of Nb in some slots.
func withNbHeaders(format dissect.Format, from, to int) *capture {
	c := synth.New(synth.Leg{Format: format, Script: talk(120), Mux: layers.MuxCompressed})
	for _, p := range span(from, to)(c) {
		p.Mux.Nb = true
	}
	return c
}

func TestFaultsOfMuxHeaderSize(t *testing.T) {
	for _, leg := range allAoIP {
		clean := checktest.Run(t, withNbHeaders(leg.Format, 0, -1), aoip)
		if clean.Want(); !slices.Contains(clean.Streams[0].Outcomes.Passed, "mux.header-size") {
			t.Errorf("%v: the rule has not passed on the clean call", leg.Format)
		}
		for _, from := range []int{5, 60} {
			c := withNbHeaders(leg.Format, from, 119)
			r := checktest.Run(t, c, aoip)
			if f := r.Finding("mux.header-size"); !slices.Equal(f.Frames, c.Numbers(c.AB.At(from))) || f.Sender != c.AB[0].Src {
				t.Errorf("%v from slot %d:%s", leg.Format, from, r)
			}
			for _, f := range r.Findings {
				if f.Severity > info && f.Rule != "mux.header-size" && f.EffectOf != "mux.header-size" {
					t.Errorf("%v from slot %d has a second cause:%s", leg.Format, from, checktest.Describe(f))
				}
			}
		}
	}
}

func TestThreeShortHeadersInARowProveTheirSize(t *testing.T) {
	for _, format := range []dissect.Format{dissect.GSMEFR, dissect.AMRBE} { // this AMR begins with its own payload type
		sides[int]{2: none, 3: report.Error}.try(t, "mux.header-size", "", func(n int) *capture { return withNbHeaders(format, 60, 59+n) })
	}
	sides[string]{"one is lost": none, "one is sound": none}.try(t, "mux.header-size", "", func(how string) *capture {
		if how == "one is lost" {
			c := withNbHeaders(dissect.GSMEFR, 60, 62)
			lose(c.AB.At(61))
			return c
		}
		c := withNbHeaders(dissect.GSMEFR, 60, 64)
		c.AB.At(62).Mux.Nb = false
		return c
	})
}

func TestOnlyAoIPIsHeldToFourOctets(t *testing.T) {
	for flags, want := range map[string]report.Severity{"": report.Error, nbSIP: none} {
		sides[int]{60: want}.try(t, "mux.header-size", flags, func(from int) *capture { return withNbHeaders(dissect.GSMHR, from, 119) })
	}
	checktest.Run(t, synth.New(synth.Leg{Format: dissect.IuUPAMR, Mux: layers.MuxCompressed}), aoip).Want()
}

func TestAShortPayloadIsNoShortHeader(t *testing.T) {
	sides[dissect.Format]{dissect.PCMA: none, dissect.GSMEFR: none}.try(t, "mux.header-size", aoip, func(format dissect.Format) *capture {
		c := withNbHeaders(format, 0, -1)
		onwards(60, payload(synth.Resize(-1)))(c)
		return c
	})
}
