package rules_test

import "testing"

func TestFaultsOfIuUPRateControlUnanswered(t *testing.T) {
	tryFaults(t, "iuup.rate-control-unanswered", []fault{
		{name: "the last", legs: iuAsking, plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Control()[2])
			return c.BA.Control()[2:]
		}},
		{name: "the first", legs: iuAsking, plant: func(c *capture) packets {
			c.AB.Omit(c.AB.Control()[1])
			return c.BA.Control()[1:2]
		}},
	})
}
