package rules_test

import (
	"testing"
	"time"

	"uplens/internal/dev/checktest"
)

func TestOsmuxCircuit(t *testing.T) {
	const end = 8100 * ms // of the speech
	for _, test := range []struct {
		name              string
		announced         int // the sender has 0
		setUp, release    time.Duration
		edit              func(*capture)
		fires, unreleased bool
	}{
		{name: "as announced", release: end},
		{name: "another circuit", announced: 5, release: end, fires: true},
		{name: "the capture ends at the release", announced: 5, release: end + ms, fires: true, edit: func(c *capture) { c.Packets[len(c.Packets)-1].Lost = true }},
		{name: "it ends just before the release", announced: 5, release: end + 490*ms, fires: true},
		{name: "it ends too soon for this call", announced: 5, release: end + 510*ms},
		{name: "it ends just after the release", announced: 5, release: end - 490*ms, fires: true},
		{name: "it outlasts the call", announced: 5, release: end - 510*ms},
		{name: "it is older than the call", announced: 5, setUp: time.Second, release: end},
		{name: "the release is missed", announced: 5, unreleased: true},
		{name: "the call never had speech", announced: 5, release: end, edit: func(c *capture) {
			for _, p := range c.BA {
				p.Lost = true
			}
		}},
		{name: "the sender was told so", announced: 5, release: end, fires: true, edit: func(c *capture) { overMGCP(c, ms, 1, "CRCX", 0, 9) }},
		{name: "BSSMAP gives it to another call", announced: 5, release: end, edit: func(c *capture) { assignOsmux(c, 0, 3) }},
	} {
		t.Run(test.name, func(t *testing.T) {
			c := osmuxLeg()
			overMGCP(c, test.setUp, 2, "CRCX", 9, test.announced)
			if !test.unreleased {
				overMGCP(c, test.release, 2, "DLCX", 0, 0)
			}
			c.Packets = append(c.Packets, &packet{Time: end + 3*time.Second, Flow: c.Packets[len(c.Packets)-1].Flow, Data: []byte("later")})
			if test.edit != nil {
				test.edit(c)
			}
			if r := checktest.Run(t, c, ""); test.fires {
				r.Want(checktest.Error("osmux.circuit", c.AB[0]))
			} else {
				r.Want()
			}
		})
	}
}
