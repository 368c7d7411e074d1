package rules_test

import (
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestFaultsOfGSMHRFormat(t *testing.T) {
	tryFaults(t, "gsm.hr-format", []fault{
		{name: "on the A interface", legs: hr, flags: aoip, plant: every(func(p *packet) { p.GSM.Packing = layers.PackingHRBare })},
		{name: "on Nb", legs: hr, flags: nbSIP, plant: every(func(p *packet) { p.GSM.Packing = layers.PackingHRBare })},
	})
}

func TestHRIsNotEncryptedOnNb(t *testing.T) {
	call := func(format dissect.Format, s synth.Signalling) *capture {
		c := synth.New(synth.Leg{Format: format, Signalling: s})
		c.Encrypt(0)
		return c
	}
	for _, withKeys := range []bool{true, false} {
		c := call(dissect.GSMHR, synth.SIPI)
		for _, p := range c.Signalling {
			if !withKeys {
				p.Message.Body = strings.ReplaceAll(p.Message.Body, "a=crypto", "a=hidden")
			}
		}
		checktest.Run(t, c, "").Want(checktest.Error("gsm.hr-format", c.AB[0], c.BA[0]))
	}
	checktest.Run(t, call(dissect.GSMHR, synth.SIP), "").Want()
	checktest.Run(t, call(dissect.GSMEFR, synth.SIPI), "").Want()

	inClear := call(dissect.GSMHR, synth.SIPI)
	for _, p := range inClear.Packets {
		p.EditWire = nil
	}
	checktest.Run(t, inClear, "").Want(checktest.Error("srtp.cleartext", slices.Concat(inClear.AB, inClear.BA)...))

	unsignalled := call(dissect.GSMHR, synth.SIPI)
	lose(unsignalled.Signalling...)
	checktest.Run(t, unsignalled, nbSIP).Want()
}
