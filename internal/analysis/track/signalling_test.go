package track

import (
	"net/netip"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/signal"
)

func TestTheProfileOfBSSMAPOutlastsItsRelease(t *testing.T) {
	ends := [2]netip.AddrPort{netip.MustParseAddrPort("192.0.2.1:4000"), netip.MustParseAddrPort("192.0.2.2:5000")}
	l := NewShard(new(Settings)).NewLeg(ends)
	bssmap := &signal.Media{Dialog: 1, Protocol: signal.BSSMAP, Endpoint: ends[0], Peer: ends[1], Profile: dissect.ProfileAoIP}
	mgcp := func(dialog signal.DialogID, sends bool) *signal.Media {
		return &signal.Media{Dialog: dialog, Protocol: signal.MGCP, Endpoint: ends[0], Peer: ends[1], Sends: sends}
	}
	for i, step := range []struct {
		media    *signal.Media
		released bool
		want     dissect.Profile
	}{
		{bssmap, false, dissect.ProfileAoIP},
		{mgcp(2, true), false, dissect.ProfileAoIP},
		{mgcp(3, true), false, dissect.ProfileAoIP}, // the gateway at the other end
		{bssmap, true, dissect.ProfileAoIP},
		{mgcp(3, true), true, dissect.ProfileAoIP},
		{mgcp(2, false), false, dissect.ProfileAoIP},
		{mgcp(2, false), true, dissect.ProfileAoIP},
		{mgcp(4, true), false, dissect.ProfileRTP}, // the next call
	} {
		l.Signal(0, step.media, step.released, 0)
		b := binder{stream: &Stream{direction: direction{l, 0}}, use: &use{params: dissect.Params{Format: dissect.AMROA}}}
		if got, why := b.statedProfile(); got != step.want {
			t.Errorf("after step %d: %v, as %s", i, got, why)
		}
	}
}
