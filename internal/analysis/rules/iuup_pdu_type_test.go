package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfIuUPPDUType(t *testing.T) {
	tryFaults(t, "iuup.pdu-type",
		anywhere(fault{name: "without a payload CRC", legs: iuAll}, func(p *packet) { p.IuUP.Type = layers.PDUData }),
		[]fault{
			{name: "as initialised", legs: iuAll, plant: then(func(c *capture) { initialisation(c).DataPDUType = layers.PDUData },
				every(func(p *packet) { p.IuUP.Type = layers.PDUData }))},
		},
	)
}
