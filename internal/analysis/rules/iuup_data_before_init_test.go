package rules_test

import (
	"testing"
	"time"
)

func TestFaultsOfIuUPDataBeforeInit(t *testing.T) {
	tryFaults(t, "iuup.data-before-init", []fault{
		{name: "three frames", legs: iuAll, plain: true, plant: delayACK},
	})
}

func delayACK(c *capture) packets {
	for _, p := range c.BA {
		p.Time += 90 * time.Millisecond
	}
	return span(0, 2)(c)
}
