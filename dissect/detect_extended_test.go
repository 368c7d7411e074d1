package dissect_test

import (
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestTheRhythmOfTAFShowsExtendedHR(t *testing.T) {
	hasTAF := func(p *synth.Packet) bool { return p.GSM.Header&1 != 0 }
	for name, c := range map[string]struct {
		edit     func(synth.Packets) synth.Packets
		expected dissect.Format
		extended bool
	}{
		"as sent":             {edit: slices.Clone[synth.Packets], extended: true},
		"every flag is lost":  {edit: func(ps synth.Packets) synth.Packets { return slices.DeleteFunc(ps, hasTAF) }, extended: true},
		"signalled as plain":  {edit: slices.Clone[synth.Packets], expected: dissect.GSMHR},
		"a flag off the beat": {edit: func(ps synth.Packets) synth.Packets { ps[8].GSM.Header |= 1; return ps }},
		"a beat without flag": {edit: func(ps synth.Packets) synth.Packets { ps[17].GSM.Header &^= 1; return ps }},
		"a frame is not sent": {edit: func(ps synth.Packets) synth.Packets { ps.Omit(ps[9]); return slices.Delete(ps, 9, 10) }},
	} {
		sent := synth.New(synth.Leg{Format: dissect.GSMHR, Extended: true, NoDTX: true}).AB
		v := settle(samplesOf(c.edit(sent)), dissect.Hint{PayloadType: 111, Expected: dissect.Params{Format: c.expected}})
		if v.Params != (dissect.Params{Format: dissect.GSMHR, Extended: c.extended}) {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestAnExtendedLengthIsNoDefectWhereItsHeaderIsSnappedOff(t *testing.T) {
	for size, sound := range map[int]bool{1: true, 34: true, 2: false, 35: false} {
		var p dissect.Payload
		if p.Decode(dissect.Params{Format: dissect.GSMFR}, nil, nil, size); (p.Defects == 0) != sound {
			t.Errorf("%d octets have the defects %b", size, p.Defects)
		}
	}
}
