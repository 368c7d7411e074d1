package rules_test

import (
	"testing"

	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestParametersThatCannotHold(t *testing.T) {
	red := func(blocks string) [2]string {
		return [2]string{"\r\na=rtpmap", " 8 120\r\na=rtpmap:120 red/8000\r\na=fmtp:120 " + blocks + "\r\na=rtpmap"}
	}
	sides[[2]string]{
		red("8/8"): none, red("8/99"): report.Error, red("120/120"): report.Error,
		{"0,1,2;", "0,1,2,7;"}: none, {"0,1,2;", "0,1,2,8;"}: report.Error,
		{"AMR/8000/1", "AMR"}: none, {"AMR/8000", "AMR/16000"}: report.Error,
		{"octet-align=0", "octet-align=0;crc=0"}: none, {"octet-align=0", "octet-align=0;crc=1"}: report.Error,
	}.try(t, "sdp.format", "", func(edit [2]string) *capture {
		c := lowModeCall(synth.Leg{})
		c.EditSDP(edit[0], edit[1])
		return c
	})
}

func TestAnAnswerThatEchoesAFlawIsNotItsAuthor(t *testing.T) {
	c := lowModeCall(synth.Leg{})
	c.EditSDP("0,1,2;", "0,1,2,8;")
	checktest.Run(t, c, "").Want(checktest.Error("sdp.format", c.Signalling[0]))
}
