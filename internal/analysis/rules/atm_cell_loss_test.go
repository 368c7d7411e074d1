package rules_test

import (
	"slices"
	"testing"
)

func TestFaultsOfATMCellLoss(t *testing.T) {
	tryCellDamage(t, "atm.cell-loss", func(cells []atmUnit, at int) []atmUnit { return slices.Delete(cells, at, at+1) })
}
