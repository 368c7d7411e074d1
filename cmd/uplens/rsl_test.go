package main

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/dev/wrap"
)

// afterRSL returns a pcap in which RSL sets a call's leg up, with A as the BTS. The terms are elements, in hexadecimal.
func afterRSL(c *synth.Capture, terms string) []byte {
	const fileHeader, pushAck = 24, 0x18
	bts, far, media := c.AB[0].Src, c.AB[0].Dst, c.Pcap()
	ends := [2]netip.AddrPort{netip.AddrPortFrom(far.Addr(), 3003), netip.AddrPortFrom(bts.Addr(), 50000)}
	pcap, sent := slices.Clone(media[:fileHeader]), [2]uint32{}
	for i, text := range []string{
		"7e700109" + terms,
		fmt.Sprintf("7e710109f80001f5%xf3%04x", bts.Addr().AsSlice(), bts.Port()),
		fmt.Sprintf("7e730109f80001f0%xf1%04x%s", far.Addr().AsSlice(), far.Port(), terms),
		"7e740109f80001",
	} {
		message, _ := hex.DecodeString(text)
		ipa, from := append([]byte{0, byte(len(message)), 0}, message...), i%2
		frame := wrap.AppendTCP(nil, wrap.Flow{Src: ends[from], Dst: ends[1-from]}, wrap.Segment{Seq: sent[from], Flags: pushAck, Payload: ipa})
		sent[from] += uint32(len(ipa))
		for _, word := range []int{int(synth.Epoch.Unix()), i, len(frame), len(frame)} {
			pcap = binary.LittleEndian.AppendUint32(pcap, uint32(word))
		}
		pcap = append(pcap, frame...)
	}
	return append(pcap, media[fileHeader:]...)
}

func TestRSLBindsTheMediaOfItsChannel(t *testing.T) {
	const amr, fr, hr, extendedFR, extendedHR = "f402f262", "f400f203", "f403f260", "640101", "640102"
	for name, test := range map[string]struct {
		leg    synth.Leg
		terms  string
		status exitStatus
		says   string
	}{
		"AMR":                   {synth.Leg{Format: dissect.AMROA, PayloadType: 98}, amr, 0, "PASS: no findings"},
		"AMR in the other mode": {synth.Leg{Format: dissect.AMRBE, PayloadType: 98}, amr, 1, "call.format-mismatch"},
		"another payload type":  {synth.Leg{Format: dissect.AMROA, PayloadType: 99}, amr, 1, "rtp.payload-type"},
		"bare HR":               {synth.Leg{Format: dissect.GSMHRRaw, PayloadType: 96}, hr, 0, "PASS: no findings"},
		"extended HR":           {synth.Leg{Format: dissect.GSMHR, PayloadType: 96, Extended: true}, hr + extendedHR, 0, "PASS: no findings"},
		"extended FR":           {synth.Leg{Format: dissect.GSMFR, Extended: true}, fr + extendedFR, 0, "PASS: no findings"},
		"without its grant":     {synth.Leg{Format: dissect.GSMFR, Extended: true}, fr + extendedHR, 1, "twts.not-negotiated"},
	} {
		t.Run(name, func(t *testing.T) {
			path := saved(t, "abis.pcap", afterRSL(synth.New(test.leg), test.terms))
			uplens(t, "check", "--fail-on", "warning", path).want(t, test.status, "2 streams, 1 call", " abis ", test.says)
			uplens(t, "calls", path).want(t, 0, "RSL", "192.0.2.1 channel 0x09", "1, 2", test.leg.Format.String())
		})
	}
}
