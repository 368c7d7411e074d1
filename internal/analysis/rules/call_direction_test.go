package rules_test

import (
	"strings"
	"testing"
	"time"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

// onHold is a call that A puts on hold for good, with the answer at B's packet of slot 50.
func onHold(back string) *capture {
	c := sipCall(synth.Leg{Script: talk(len(back)), Back: back})
	renegotiate(c, c.BA.At(50).Time-time.Microsecond)
	again := c.Packets[len(c.Packets)-3:]
	again[0].Message.Body += "a=sendonly\r\n"
	again[1].Message.Body += "a=recvonly\r\n"
	return c
}

func TestASideHasASecondToStopSending(t *testing.T) {
	sides[int]{100: none, 101: report.Error}.try(t, "call.direction", "", func(slots int) *capture { return onHold(talk(slots)) })
	c := onHold(talk(120))
	checktest.Run(t, c, "").Want(checktest.Error("call.direction", c.BA.From(100)...))
}

func TestSIDsMayKeepAHoldAlive(t *testing.T) {
	checktest.Run(t, onHold(talk(50)+synth.Pause(150)), "").Want()
}

func TestMediaMayOutrunTheAnswerThatEndsAHold(t *testing.T) {
	c := onHold(talk(50) + synth.Pause(100) + talk(30))
	offer := c.Packets[len(c.Packets)-3]
	resume := c.Repeat(offer, c.BA.At(150).Time-ms-offer.Time)
	resume.Message = &synth.Message{Head: strings.Replace(offer.Message.Head, "CSeq: 2 ", "CSeq: 3 ", 1), Body: c.Signalling[0].Message.Body}
	checktest.Run(t, c, "").Want()
}
