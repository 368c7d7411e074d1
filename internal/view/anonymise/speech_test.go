package anonymise

import (
	"bytes"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

func TestSortedAMRKeepsItsDefectsAndLosesItsSpeech(t *testing.T) {
	sent := synth.New(synth.Leg{Format: dissect.AMROA, Script: "777", CRC: true, RobustSorting: true, FramesPerPacket: 3}).AB[0].PayloadBytes()
	packing := layers.AMRPacking{OctetAligned: true, CRC: true, RobustSorting: true}
	const secondCRC = 5
	for want, damage := range map[layers.Defects]func([]byte) []byte{
		0:                         bytes.Clone,
		layers.DefectPayloadCRC:   synth.Flip(8 * secondCRC),
		layers.DefectReservedBits: synth.Flip(8*len(sent) - 1),
	} {
		data := damage(bytes.Clone(sent))
		out := New(nil).speech(report.Decoding{Params: dissect.Params{Format: dissect.AMROA, CRC: true, RobustSorting: true}}, data, len(data))
		was, is := layers.AMR{Packing: packing}, layers.AMR{Packing: packing}
		if was.DecodeFromBytes(data, nil) != nil || is.DecodeFromBytes(out, nil) != nil || is.Defects != want || len(is.Frames) != 3 {
			t.Fatalf("%x has the defects %v, want %v", out, is.Defects, want)
		}
		for i, f := range is.Frames {
			if f.Bits.Uint(0, 56) == was.Frames[i].Bits.Uint(0, 56) {
				t.Errorf("frame %d is as it was", i)
			}
		}
	}
}

func TestSlowDataIsNotTakenForSilence(t *testing.T) {
	// At 8 kbit/s only the first bit of each octet is used, and the others are ones.
	var data []byte
	for _, letter := range []byte("PIN 4711, and more..") {
		for bit := range 8 {
			data = append(data, letter<<bit|0x7f)
		}
	}
	for _, format := range []dissect.Format{dissect.CSData, dissect.IuUPTransparent} {
		out, same := New(nil).speech(report.Decoding{Params: dissect.Params{Format: format}}, data, len(data)), 0
		for i := range data {
			same += int(^(out[i] ^ data[i]) >> 7)
		}
		if len(out) != len(data) || same > 130 {
			t.Errorf("%v: %d of %d bits are as they were", format, same, len(data))
		}
	}
}

func TestADigitIsReplacedInWhateverFormat(t *testing.T) {
	const event, redHeader, tag = "\x07\x0a\x00\xa0", "\x65", "0123456789"
	for _, c := range []struct {
		params         dissect.Params
		header, suffix string
	}{
		{dissect.Params{Format: dissect.TelephoneEvent}, "", ""},
		{dissect.Params{Format: dissect.Unknown}, "", ""},
		{dissect.Params{Format: dissect.Other}, "", tag},
		{dissect.Params{Format: dissect.RED, Block: dissect.Other}, redHeader, ""},
		{dissect.Params{Format: dissect.RED, Block: dissect.AMRBE}, redHeader, ""},
	} {
		data := []byte(c.header + event + c.suffix)
		if out := New(nil).speech(report.Decoding{Params: c.params}, data, len(data)); out[len(c.header)] != 0 {
			t.Errorf("%v of %v: %x became %x, want the digit 0", c.params.Format, c.params.Block, data, out)
		}
	}
}

func TestSpeechUnderThePayloadTypeOfComfortNoise(t *testing.T) {
	rewrite := func(data []byte) []byte {
		return New(nil).speech(report.Decoding{Params: dissect.Params{Format: dissect.ComfortNoise}}, data, len(data))
	}
	speech := synth.New(synth.Leg{Format: dissect.PCMA, Script: "s"}).AB[0].PayloadBytes()
	if out := rewrite(speech); len(out) != len(speech) || bytes.Contains(out, speech[8:16]) {
		t.Errorf("%x became %x", speech, out)
	}
	if sid := speech[:11]; !bytes.Equal(rewrite(sid), sid) {
		t.Error("a level and ten coefficients have changed")
	}
}
