package rules_test

import (
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

var nb = "--profile nb"

func TestFaultsOfIuUPRateControlIgnored(t *testing.T) {
	tryFaults(t, "iuup.rate-control-ignored", []fault{
		{name: "for good", legs: asking[4:], script: deaf, plant: span(75, 149), hide: func(c *capture, _ packets) packets { return c.BA.Control()[1:] }},
		{name: "by a talker to a silent peer", legs: with(asking[4:], func(l *synth.Leg) { l.Back, l.OneWay = "", true }), script: deaf[:96], plain: true, plant: span(75, 95)},
		{name: "for a second", legs: asking[4:], flags: nb, script: deaf[:100] + "11" + talk(50), plant: span(75, 101)},
	})
}

func TestAnEncoderHasSixFramesToObeyARateControl(t *testing.T) {
	sides[int]{6: none, 7: warning}.try(t, "iuup.rate-control-ignored", "", func(n int) *capture { return askedDown(dissect.IuUPAMR, slowAfterPause(n)) })
}

func TestARateControlIsDueAfter500ms(t *testing.T) {
	sides[time.Duration]{500 * ms: none, 501 * ms: warning}.try(t, "iuup.rate-control-ignored", "", func(taken time.Duration) *capture {
		c := askedDown(dissect.IuUPAMR, synth.Talk(2, 76)+synth.Talk(1, 20))
		c.AB.At(75).Time = c.BA.Control()[1].Time + taken
		return c
	})
}

func TestFrameNumbersShowThat15LostPDUsWereData(t *testing.T) {
	sides[int]{15: warning, 16: none}.try(t, "iuup.rate-control-ignored", "", func(n int) *capture {
		c := askedDown(dissect.IuUPAMR, synth.Talk(2, 100))
		lose(c.BA.From(55)[:n]...)
		return c
	})
}

func TestAPeerThatIsSilentFor500msMayHaveLiftedItsLimitUnseen(t *testing.T) {
	sides[time.Duration]{500 * ms: warning, 501 * ms: none}.try(t, "iuup.rate-control-ignored", "", func(silence time.Duration) *capture {
		c := askedDown(dissect.IuUPAMR, synth.Talk(1, 145)+synth.Talk(2, 10))
		lose(c.BA.From(121)...)
		lose(c.AB.From(129)[:16]...) // one may be the ACK to another Rate Control
		c.AB.At(145).Time = c.BA.At(120).Time + silence
		return c
	})
}

// Once the ACK is in, no damaged PDU after it can be the answer.
func TestDamageAfterTheACKLiftsNoRateControl(t *testing.T) {
	c := synth.New(synth.Leg{
		Format: dissect.IuUPAMR, Modes: layers.Modes(0, 1, 2), Requests: []synth.Request{{At: 50}},
		Script: "0011" + synth.Talk(2, 146), Back: synth.Talk(0, 160),
	})
	c.AB.At(58).EditPayload = func(pdu []byte) []byte {
		pdu[2] ^= 0x80 // the header CRC
		return pdu
	}
	result := checktest.Run(t, c, "")
	if !slices.ContainsFunc(result.Findings, func(f *report.Finding) bool { return f.Rule == "iuup.rate-control-ignored" }) {
		t.Errorf("the barred frames pass:%s", result)
	}
}
