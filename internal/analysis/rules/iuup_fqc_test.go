package rules_test

import (
	"testing"

	"uplens/layers"
)

func TestFaultsOfIuUPFQC(t *testing.T) {
	tryFaults(t, "iuup.fqc",
		anywhere(fault{name: "reserved", legs: iuAll}, fqc(layers.FQCReserved)),
		anywhere(fault{name: "bad on Nb", legs: iuOther[1:]}, fqc(layers.FQCBad)),
	)
}

func fqc(q layers.FQC) func(*packet) { return func(p *packet) { p.IuUP.FQC = q } }
