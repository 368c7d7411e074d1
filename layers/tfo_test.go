package layers_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"uplens/layers"
)

// These frames come from another generator, and their RTP forms from another decoder.
const (
	tfoFR, tfoFRSpeech   = "00008ff0cd1688f9eecef69fc7e69022bb798b05ab64de2ab6d8ab61d2b7ebdcb4eef2978142caff", "d65118be5fccf6cee77810a4b7b16115da4ce2b2e32b4cb13eef1dce7c6cc42312"
	tfoEFR, tfoEFRSpeech = "0000ebf1dc0de647d0aca49ceab6d73ea3e4c6fdbdbbfb3baa03b105ad6aa5a4cd88a562f197feff", "c7037323d0a249cd56d5cf919237ebdbbf675406c4156b525a4d884ac5c65f"
	tfoHR, tfoHRSpeech   = "008c47f2d5dcb1b3ad87c2fc91e0909e99cbf5bb", "f955b8c59ad785f08e02078ccbea"
)

// inSamples spreads a frame over 160 samples, with some of its bits flipped.
func inSamples(frame string, flipped ...int) string {
	octets, samples := unhex(frame), make([]byte, layers.TFOSamples)
	for _, bit := range flipped {
		octets[bit/8] ^= 0x80 >> (bit % 8)
	}
	width := 8 * len(octets) / len(samples)
	for i := range samples {
		samples[i] = 0xd4
		for k := range width {
			samples[i] |= byte(layers.Octets(octets).Uint(width*i+k, 1)) << k
		}
	}
	return hex.EncodeToString(samples)
}

var tfoVectors = []vector{
	{name: "FR", hex: inSamples(tfoFR) + "d5", payload: "d5", want: &layers.TFO{Type: layers.TFOFR, Embed: true, Frame: unhex(tfoFRSpeech)}},
	{name: "a bad SID", hex: inSamples(tfoFR, 28, 29), want: &layers.TFO{Type: layers.TFOFR, Embed: true, Bad: true, Class: layers.GSMValidSID, Frame: unhex(tfoFRSpeech)}},
	{name: "EFR", hex: inSamples(tfoEFR), want: &layers.TFO{Type: layers.TFOEFR, TAF: true, Frame: unhex(tfoEFRSpeech)}},
	{name: "EFR with a bad CRC", hex: inSamples(tfoEFR, 308), defects: layers.DefectPayloadCRC, want: &layers.TFO{Type: layers.TFOEFR, TAF: true, Frame: unhex(tfoEFRSpeech)}},
	{name: "EFR without a sync bit", hex: inSamples(tfoEFR, 64), defects: layers.DefectSignature, want: &layers.TFO{Type: layers.TFOEFR, TAF: true, Frame: unhex(tfoEFRSpeech)}},
	{name: "HR", hex: inSamples(tfoHR), want: &layers.TFO{Type: layers.TFOHR, Embed: true, Frame: unhex(tfoHRSpeech)}},
	{name: "a SID of HR", hex: inSamples(tfoHR, 19, 21), want: &layers.TFO{Type: layers.TFOHR, Embed: true, XC: 2, Class: layers.GSMValidSID, Frame: unhex(tfoHRSpeech)}},
	{name: "HR with even parity", hex: inSamples(tfoHR, 20), defects: layers.DefectHeaderCRC, want: &layers.TFO{Type: layers.TFOHR, Embed: true, XC: 1, Bad: true, Frame: unhex(tfoHRSpeech)}},
	{name: "HR with a bad CRC", hex: inSamples(tfoHR, 74), defects: layers.DefectPayloadCRC, want: &layers.TFO{Type: layers.TFOHR, Embed: true, Frame: unhex(tfoHRSpeech)}},
	{name: "AMR", hex: inSamples("00009bf0" + strings.Repeat("ff", 34) + "feff"), want: &layers.TFO{Type: layers.TFOAMR}},
}

func TestTFO(t *testing.T) { checkVectors(t, tfoVectors) }
func FuzzTFO(f *testing.F) { fuzzLayer(f, tfoVectors) }
