package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
)

func TestWrongSyncBitsInOneTFOFrame(t *testing.T) {
	for format, sample := range map[dissect.Format]int{dissect.GSMFR: 3, dissect.GSMEFR: 32, dissect.GSMHR: 17} {
		c := tfoAlone(format)
		c.AB[50].Data[sample] ^= 1
		checktest.Run(t, c, "").Want(checktest.Warning("tfo.sync", c.AB[50]))
		c.AB[51].Lost = true
		checktest.Run(t, c, "").Want(checktest.Warning("rtp.sequence-gap", c.AB[52]))
		c.AB[51].Lost = false
		c.AB[51].Data[sample] ^= 1 // TFO may pause
		checktest.Run(t, c, "").Want()
	}
}
