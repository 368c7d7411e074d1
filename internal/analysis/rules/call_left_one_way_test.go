package rules_test

import (
	"strings"
	"testing"
	"time"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestACallThatItsSDPLeavesOneWay(t *testing.T) {
	sides[int]{175: none, 176: report.Info}.try(t, "call.left-one-way", "", func(slots int) *capture {
		c := onHold(talk(slots))
		c.BA.Omit(c.BA.From(45)...)
		c.AB.At(slots - 1).Time = c.BA.At(50).Time + time.Duration(slots-51)*synth.SlotTime
		return c
	})
}

func TestTheSummaryOfADirectionThatTheSDPHasShut(t *testing.T) {
	announcement, held := sipCall(synth.Leg{OneWay: true}), onHold(talk(250))
	announcement.Signalling[0].Message.Body += "a=sendonly\r\n"
	announcement.Signalling[2].Message.Body += "a=recvonly\r\n"
	held.BA.Omit(held.BA.From(50)...)
	for want, c := range map[string]*capture{": nothing was sent, since the SDP": announcement, ", until the SDP made the call one-way at": held} {
		if summary := checktest.Run(t, c, "").Calls[0].Summary; len(summary) != 2 || !strings.Contains(summary[1], want) {
			t.Errorf("want %q in %q", want, summary)
		}
	}
}
