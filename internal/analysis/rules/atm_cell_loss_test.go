package rules_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
)

func TestFaultsOfATMCellLoss(t *testing.T) {
	tryCellDamage(t, "atm.cell-loss", func(cells []atmUnit, at int) []atmUnit { return slices.Delete(cells, at, at+1) })
}

func talkInCells() []atmUnit {
	return cellsOf(pdusOf(synth.New(synth.Leg{Format: dissect.IuUPAMR, OneWay: true, Script: synth.Talk(7, 100)}), 1))
}

func talker(r *report.Report) *report.Stream {
	return slices.MaxFunc(r.Streams, func(a, b *report.Stream) int { return cmp.Compare(a.Packets, b.Packets) })
}

func TestPDUsThatAreLostWithCellsCountAsLoss(t *testing.T) {
	whole := talker(checkFile(t, erfOfCells(talkInCells())))
	r := checkFile(t, erfOfCells(slices.Delete(talkInCells(), 50, 53)))
	if s := talker(r); s.Lost != 3 || s.LostByCapture != 0 || s.LongestGap != 60 || *s.MOS >= *whole.MOS {
		t.Errorf("%+v, against a MOS of %v", s, *whole.MOS)
	}
	if p := r.Paths[0]; p.Impact != report.Damage || !strings.Contains(p.Summary, "3 PDUs of speech lost") {
		t.Error(p.Summary)
	}
}

func TestCellsThatTheCardLostCostNoMOS(t *testing.T) {
	cells := slices.Delete(talkInCells(), 50, 53)
	flagged := erfRecord(3, cells[50])
	flagged[13] = 3 // the count of lost records
	s := talker(checkFile(t, slices.Concat(erfOfCells(cells[:50]), flagged, erfOfCells(cells[51:]))))
	if whole := talker(checkFile(t, erfOfCells(talkInCells()))); s.Lost != 3 || s.LostByCapture != 3 || *s.MOS != *whole.MOS {
		t.Errorf("%+v, against a MOS of %v", s, *whole.MOS)
	}
}

func TestFramesThatWereNeverSentAreNoLostCells(t *testing.T) {
	pdus := pdusOf(synth.New(synth.Leg{Format: dissect.IuUPAMR, OneWay: true, Script: synth.Talk(7, 100)}), 1)
	if s := talker(checkFile(t, erfOfCells(cellsOf(slices.Delete(pdus, 50, 53))))); s.Lost != 0 {
		t.Errorf("%d lost", s.Lost)
	}
}
