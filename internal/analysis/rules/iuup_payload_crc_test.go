package rules_test

import (
	"testing"

	"uplens/internal/dev/synth"
)

func TestFaultsOfIuUPPayloadCRC(t *testing.T) {
	tryFaults(t, "iuup.payload-crc",
		anywhere(fault{name: "a damaged payload", legs: iuAll}, payload(synth.Flip(50))),
		[]fault{
			{name: "in every PDU", legs: amrIu, plant: every(payload(synth.Flip(synth.PayloadCRCBit)))},
			{name: "in the Initialisation", legs: amrIu, plant: func(c *capture) packets {
				c.AB[0].EditPayload = synth.Flip(synth.PayloadCRCBit)
				return c.AB[:1]
			}},
		},
	)
}
