package rules_test

import (
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/report"
)

func TestFaultsOfPCMDTX(t *testing.T) {
	tryFaults(t, "pcm.dtx", []fault{
		{name: "a pause", legs: pcm, flags: aoip, script: pause("...................."), plant: inScript(60), hide: itself},
		{name: "a pause without the marker", legs: pcm, flags: aoip, script: pause("....."), plant: then(func(c *capture) { unmark(c.AB.At(45)) }, inScript(45))},
		{name: "comfort noise", legs: pcm, flags: aoip, script: pause("U.......U..."), plant: inScript(40, 48), hide: itself},
		{name: "a pause on Nb", severity: warning, legs: pcm, flags: nbSIP, script: pause("...................."), plant: inScript(60)},
		{name: "comfort noise on Nb", severity: warning, legs: pcm, flags: nbSIP, script: pause("U.......U..."), plant: inScript(40, 48)},
	})
}

func TestTheClockMustShowMoreThanHalfOfAPause(t *testing.T) {
	sides[time.Duration]{100 * ms: none, 101 * ms: report.Error}.try(t, "pcm.dtx", aoip, func(shown time.Duration) *capture {
		c := alone(dissect.PCMA, talk(60))
		shift(40, 10)(c)
		delay(c.AB.From(40), shown)
		return c
	})
}
