package engine_test

import (
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
	"uplens/internal/input/capture"
)

// halve turns two packets, 20 s apart, into first fragments.
func halve(p *capture.Packet) error {
	const flags, moreFragments = wrap.EthernetLen + 6, 0x20
	if p.Number%1000 == 10 {
		p.Data = slices.Clone(p.Data)
		p.Data[flags] = moreFragments
	}
	return nil
}

func TestFragmentsThatAreGivenUpHaveANote(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Slots: 1100, NoDTX: true, OneWay: true})
	notes := run(t, &edited{Source: c.Source(), edit: halve}, engine.Options{}).Input.Notes
	if len(notes) != 1 || !strings.HasPrefix(notes[0], "IP fragments that were given up") || !strings.HasSuffix(notes[0], ": 1.") {
		t.Errorf("the notes are %q", notes)
	}
}
