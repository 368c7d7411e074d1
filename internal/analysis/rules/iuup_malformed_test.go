package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfIuUPMalformed(t *testing.T) {
	tryFaults(t, "iuup.malformed",
		anywhere(fault{name: "cut short", legs: iuAll}, payload(func(b []byte) []byte { return b[:2] })),
		anywhere(fault{name: "a reserved PDU type", legs: iuAll}, func(p *packet) { p.IuUP.Type = 5 }),
		[]fault{
			{name: "a reserved procedure", legs: amrIu, script: talk(80), plant: func(c *capture) packets {
				return packets{insert(c, c.AB, 30, 1, layers.IuUPControl{Procedure: 9})}
			}},
		},
	)
}
