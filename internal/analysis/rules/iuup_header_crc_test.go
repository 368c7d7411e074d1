package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfIuUPHeaderCRC(t *testing.T) {
	tryFaults(t, "iuup.header-crc",
		anywhere(fault{name: "wrong", legs: iuAll}, payload(synth.Flip(synth.HeaderCRCBit))),
		anywhere(fault{name: "a damaged RFCI", legs: iuAll}, payload(synth.Flip(11))),
		anywhere(fault{name: "a damaged PDU type", legs: amrIu}, payload(synth.Flip(1))),
		[]fault{
			{name: "in every PDU", legs: amrIu, plant: every(payload(synth.Flip(synth.HeaderCRCBit)))},
			{name: "in the ACK", legs: amrIu, plant: func(c *capture) packets {
				c.BA[0].EditPayload = synth.Flip(synth.HeaderCRCBit)
				return c.BA[:1]
			}},
		},
	)
}
