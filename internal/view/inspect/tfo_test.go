package inspect

import (
	"net/netip"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/report"
	"uplens/layers"
)

func TestATFOFieldCanBeAskedForAlone(t *testing.T) {
	g := NewGuide(&report.Report{Streams: []*report.Stream{{
		ID: 1, SSRC: new(report.SSRC(1)), FirstFrame: 1, LastFrame: 1, Format: dissect.PCMA, Profile: dissect.ProfileAoIP,
		Src: netip.MustParseAddrPort("192.0.2.1:4000"), Dst: netip.MustParseAddrPort("192.0.2.2:4002"),
		Decodings: []report.Decoding{{From: 1, PayloadType: 8, Params: dissect.Params{Format: dissect.PCMA}}},
		TFORuns:   []report.TFORun{{Type: layers.TFOEFR, Timestamp: 0x140 + 30, Frames: 1}},
	}}}, true, func(dst []report.Occurrence, _ uint64) []report.Occurrence { return dst })
	data := unhex(t, plainRTP+"80 08 0001 00000140 00000001"+strings.Repeat("d5", 40))
	r := load(g, 1, data, len(data))
	expect(t, r.Tree(nil, nil), "tfo.offset=30 tfo.type=2")
	checkPartialTrees(t, r)
}
