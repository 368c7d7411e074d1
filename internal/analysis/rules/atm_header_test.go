package rules_test

import "testing"

func TestFaultsOfATMHeader(t *testing.T) {
	for name, flip := range map[string]struct{ octet, mask byte }{"parity": {0, 1}, "offset": {0, 0x0c}, "HEC": {3, 1}} {
		t.Run(name, func(t *testing.T) {
			tryCellDamage(t, "atm.header", func(cells []atmUnit, at int) []atmUnit {
				cells[at].data[flip.octet] ^= flip.mask
				return cells
			})
		})
	}
}
