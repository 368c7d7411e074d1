package track_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func noise(seed, octets int) []byte {
	b := make([]byte, octets)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), 1}).Read(b) // it never fails
	return b
}

func protect(packets synth.Packets, tag int) {
	for i, p := range packets {
		p.EditPayload = func(b []byte) []byte { return noise(i, len(b)+tag) }
	}
}

func editAll(packets synth.Packets, edit func([]byte) []byte) {
	for _, p := range packets {
		p.EditPayload = edit
	}
}

func TestStaleOctetsAreALengthFault(t *testing.T) {
	rules := map[dissect.Format]report.RuleID{
		dissect.AMRBE: "amr.length", dissect.AMROA: "amr.length", dissect.AMRWBBE: "amr.length", dissect.AMRWBOA: "amr.length",
		dissect.GSMFR: "gsm.length", dissect.GSMEFR: "gsm.length", dissect.GSMHR: "gsm.length",
	}
	for format, rule := range rules {
		for _, signalling := range []synth.Signalling{synth.NoSignalling, synth.SIP} {
			for _, extra := range []int{4, 10, 100} {
				t.Run(fmt.Sprint(format, signalling, extra), func(t *testing.T) {
					c := synth.New(synth.Leg{Format: format, Signalling: signalling})
					editAll(c.AB, func(b []byte) []byte { return append(b, noise(0, extra)...) })
					r := checktest.Run(t, c, "")
					r.Want(checktest.Error(rule, c.AB...))
					want(t, "format", r.Of(c.AB[0]).Format, format)
				})
			}
		}
	}
}

func TestPayloadsInClearAreNotTheNegotiatedFormat(t *testing.T) {
	for name, test := range map[string]struct {
		format dissect.Format
		edit   func([]byte) []byte
		seen   string
	}{
		"storage":          {dissect.AMROA, func(b []byte) []byte { return b[1:] }, "AMR frames in the storage layout"},
		"wideband storage": {dissect.AMRWBOA, func(b []byte) []byte { return b[1:] }, "AMR-WB frames in the storage layout"},
		"bare frames":      {dissect.AMROA, func(b []byte) []byte { return b[2:] }, "AMR frames with no payload header"},
		"IF1":              {dissect.AMROA, func(b []byte) []byte { return append([]byte{b[1] << 1, 0, 0}, b[2:]...) }, "interface format 1"},
		"Opus":             {dissect.AMRBE, func(b []byte) []byte { return append([]byte{0x78}, noise(int(b[3]), 50)...) }, "51 octets of an unknown format"},
		"samples":          {dissect.AMRBE, func(b []byte) []byte { return noise(int(b[3]), 160) }, "160 octets of an unknown format"},
		"a header on EFR":  {dissect.GSMEFR, func(b []byte) []byte { return append([]byte{0xa0}, b...) }, "32 octets of an unknown format"},
	} {
		t.Run(name, func(t *testing.T) {
			c := synth.New(synth.Leg{Format: test.format, Signalling: synth.SIP, Script: synth.Talk(2, 100), Modes: layers.Modes(2)})
			editAll(c.AB, test.edit)
			r := checktest.Run(t, c, "")
			want(t, "format", r.Of(c.AB[0]).Format, dissect.Other)
			if f := r.Finding("call.format-mismatch"); f == nil || len(r.Findings) != 1 || !strings.Contains(f.Seen, test.seen) {
				t.Errorf("want a mismatch with %q alone:\n%v", test.seen, r)
			}
		})
	}
}

func TestTheNumberOfFullRateHoldsItToItsRules(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.GSMFR})
	editAll(c.AB, func(b []byte) []byte { return append([]byte{0xa0}, b...) })
	checktest.Run(t, c, "").Want(checktest.Error("gsm.length", c.AB...))
}

func TestAStaticTypeNamesItsCodec(t *testing.T) {
	for payloadType, format := range map[uint8]dissect.Format{4: dissect.Other, 18: dissect.Other, 20: dissect.AMRBE} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, PayloadType: payloadType})
		want(t, fmt.Sprint("format of type ", payloadType), checktest.Run(t, c, "").Of(c.AB[0]).Format, format)
	}
}

func TestIuFramingKeepsItsRules(t *testing.T) {
	for _, format := range []dissect.Format{dissect.IuUPAMR, dissect.IuUPAMRWB, dissect.IuUPFR, dissect.IuUPHR, dissect.IuUPPCM} {
		for _, extra := range []int{1, 2, 3, 4, 70} {
			t.Run(fmt.Sprint(format, extra), func(t *testing.T) {
				c := synth.New(synth.Leg{Format: format})
				for _, p := range slices.Concat(c.AB.Control(), c.BA.Control()) {
					p.Lost = true
				}
				for _, p := range c.AB.From(0) {
					p.Data = append(slices.Clone(p.Data), make([]byte, extra)...)
				}
				damaged := c.AB.Speech()[60]
				damaged.EditPayload = synth.Flip(synth.PayloadCRCBit)
				r := checktest.Run(t, c, "")
				r.Want(checktest.Error("iuup.payload-crc", damaged))
				wanted := format
				if extra > 4 {
					wanted = dissect.IuUPOther
				}
				want(t, "format", r.Of(damaged).Format, wanted)
			})
		}
	}
}

var srtpFormats = []dissect.Format{dissect.PCMA, dissect.AMRBE, dissect.AMRWBOA, dissect.GSMFR, dissect.GSMEFR, dissect.GSMHR}

func TestATurnToSRTPIsNoFault(t *testing.T) {
	for _, format := range srtpFormats {
		for _, signalling := range []synth.Signalling{synth.NoSignalling, synth.SIP} {
			for i, from := range []int{2, 5, 9, 26, 40, 77, 100, -5, -2, -1} {
				t.Run(fmt.Sprint(format, signalling, from), func(t *testing.T) {
					c := synth.New(synth.Leg{Format: format, Signalling: signalling, Seed: uint64(i)})
					protect(c.AB[(from+len(c.AB))%len(c.AB):], []int{4, 10, 16}[i%3])
					checktest.Run(t, c, "").Want()
				})
			}
		}
	}
}

func TestAStreamIsCheckedAgainAfterSRTP(t *testing.T) {
	for _, format := range srtpFormats {
		for _, span := range [][2]int{{0, 50}, {20, 45}, {20, 70}} {
			t.Run(fmt.Sprint(format, span), func(t *testing.T) {
				c := synth.New(synth.Leg{Format: format, Signalling: synth.SIP, Slots: 200, NoDTX: true})
				protect(c.AB[span[0]:span[1]], 10)
				for _, p := range c.AB[span[1]+10:] {
					p.Timestamp += 7
				}
				checktest.Run(t, c, "").Want(checktest.Error("rtp.timestamp-step", c.AB[span[1]+10]))
			})
		}
	}
}

func TestNoiseWithoutATagIsNotSRTP(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.GSMFR, Slots: 100, NoDTX: true})
	protect(c.AB[40:], 0)
	if r := checktest.Run(t, c, ""); r.Finding("gsm.signature") == nil {
		t.Errorf("want gsm.signature:\n%v", r)
	}
}

func TestAReinviteTurnsSRTPOnAndOff(t *testing.T) {
	for _, format := range srtpFormats {
		t.Run(format.String(), func(t *testing.T) {
			c := synth.New(synth.Leg{Format: format, Signalling: synth.SIP, Slots: 200, NoDTX: true})
			for i, proto := range []string{"RTP/SAVP", "RTP/AVP"} {
				for _, p := range c.Signalling {
					if p.Message.Body != "" {
						again := c.Repeat(p, c.AB[50+50*i].Time)
						head := strings.Replace(p.Message.Head, "CSeq: 1 ", fmt.Sprintf("CSeq: %d ", 10+i), 1)
						again.Message = &synth.Message{Head: head, Body: strings.Replace(p.Message.Body, "RTP/AVP", proto, 1)}
					}
				}
			}
			protect(slices.Concat(c.AB[57:90], c.BA[57:90]), 0)    // without a tag, only signalling shows it
			protect(slices.Concat(c.AB[90:110], c.BA[90:110]), 10) // the last are still on their way
			for _, p := range c.AB[170:] {
				p.Timestamp += 7
			}
			r := checktest.Run(t, c, "")
			r.Want(checktest.Error("rtp.timestamp-step", c.AB[170]))
			want(t, "undecoded", r.Of(c.AB[0]).Undecoded(), true)
		})
	}
}

func TestPayloadTypesBeyondTheLimitAreSurvived(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, Script: synth.Talk(0, 120), OneWay: true})
	for i, p := range c.AB[20:] {
		p.PayloadType = uint8(20 + i%40)
	}
	want(t, "packets", checktest.Run(t, c, "").Of(c.AB[0]).Packets, 120)
}
