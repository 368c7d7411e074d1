package rules_test

import (
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

// checkClause holds a finding to the documents that bind its stream.
func checkClause(t *testing.T, f *report.Finding, s *report.Stream) {
	t.Helper()
	if s == nil {
		return
	}
	multiplexes := strings.HasPrefix(string(f.Rule), "mux.") && s.Profile == dissect.ProfileRTP
	for document, binds := range map[string]bool{
		"TS 48.103": s.Profile == dissect.ProfileAoIP || multiplexes,
		"TS 26.102": s.Profile != dissect.ProfileRTP,
		"§10.":      s.Profile == dissect.ProfileAoIP,
		"TS 25.415": s.Format.IuFramed(),
		"TS 26.202": s.Format == dissect.IuUPAMRWB,
		"RFC 4867":  s.Format.PackedAMR() || s.Format == dissect.RED,
		"RFC 5993":  s.Format.Codec() == layers.CodecHR,
	} {
		if !binds && strings.Contains(f.Clause, document) {
			t.Errorf("%s cites %s to %v under the profile %v", f.Rule, f.Clause, s.Format, s.Profile)
		}
	}
}

func TestAFindingCitesWhatBindsItsStream(t *testing.T) {
	for _, test := range []struct {
		format      dissect.Format
		flags, want string
	}{
		{dissect.AMRBE, aoip, "RFC 4867 §4.1, TS 48.103 §5.4.2.1.5"},
		{dissect.AMRWBBE, "--profile rtp", "RFC 4867 §4.1"},
		{dissect.GSMHR, nbSIP, "RFC 5993 §5.1"},
		{dissect.PCMA, "", "RFC 3551 §4.1"},
	} {
		c := synth.New(synth.Leg{Format: test.format, Script: talk(80)})
		c.AB.At(40).Marker = true
		if got := checktest.Run(t, c, test.flags).Finding("rtp.marker-unexpected").Clause; got != test.want {
			t.Errorf("%v %s: cites %s, want %s", test.format, test.flags, got, test.want)
		}
	}
}

func TestAFindingSaysWhereItsBreachesDiffer(t *testing.T) {
	for _, test := range []struct {
		steps []uint32
		want  string
	}{
		{[]uint32{1, 1, 1}, "a step of 161"},
		{[]uint32{1, 2}, "a step of 161; a step of 162"},
		{[]uint32{1, 2, 2, 3, 4}, "a step of 161 (once); a step of 162 (2 times); a step of 163 (once); a step of 164 (once)"},
		{[]uint32{1, 2, 3, 4, 5}, "a step of 161, among others"},
	} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(80)})
		for i, by := range test.steps {
			onwards(20+10*i, func(p *packet) { p.Timestamp += by })(c)
		}
		if got := checktest.Run(t, c, "").Finding("rtp.timestamp-step").Seen; got != test.want {
			t.Errorf("%v: seen %q, want %q", test.steps, got, test.want)
		}
	}
}

func TestGapsAreSummedUp(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: talk(80)})
	at(func(p *packet) { p.Lost = true }, 20, 50, 51, 52)(c)
	if seen := checktest.Run(t, c, "").Finding("rtp.sequence-gap").Seen; !strings.HasSuffix(seen, "3 packets are missing (60 ms); in all, 4 packets in 2 gaps") {
		t.Errorf("seen %q", seen)
	}
}
