package evidence

import (
	"slices"
	"testing"

	"uplens/internal/dev/tdmtest"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

func TestAPseudowiresFileGivesItsFinding(t *testing.T) {
	// The breach comes after the first window, so that the file lacks some packets.
	const at = 6000
	for _, wrap := range []func([]byte) []byte{tdmtest.MPLS, tdmtest.UDP} {
		wantOne(t, tdmtest.Source(t, slices.Delete(tdmtest.TwoCalls(7), at, at+3), wrap), "pw.sequence-gap")
	}
	failed := tdmtest.TwoCalls(7)
	for _, p := range failed[at : at+100] {
		p.Data[0] = 8 // the L bit
	}
	wantOne(t, tdmtest.Source(t, failed, tdmtest.MPLS), "tdm.alarm")
}

func TestAVCsFileGivesItsFinding(t *testing.T) {
	for name, rule := range map[string]report.RuleID{
		"atm-cell-lost.erf": "atm.cell-loss", "atm-cps-header.erf": "atm.header", "atm-mode-jump-on-iu-pseudowire.pcap": "amr.mode-jump",
	} {
		src, err := capture.Open("../../../../shared/captures/bearers/" + name)
		if err != nil {
			t.Skip("needs ../shared")
		}
		wantOne(t, src, rule)
		src.Close()
	}
}
