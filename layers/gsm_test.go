package layers_test

import (
	"bytes"
	"testing"

	"uplens/layers"
)

const (
	frSpeech = "daa7c32d63ec00391c9247238400491b91b924b600471c91c924b04037248e48e4" // samples/gst-gsm.pcapng
	hrSpeech = "d08f531d6460f0caeef038c89b38"                                       // samples/mgw-hr.pcap
	hrSID    = "bcfbacab7fffffffffffffffffff"

	frCodeWord  = "000000000000006db6db6db600006db6db6db600006db6db6db600006db4924924"
	efrCodeWord = "0000000000006fffff8000003bffffe0000000ffffff000000fffcffc00000"
	hrCodeWord  = "000000007fffffffffffffffffff"
)

func gsm(p layers.GSMPacking, frames ...layers.GSMFrame) *layers.GSM {
	return &layers.GSM{Packing: p, Frames: frames}
}

func speechFrame(s string) layers.GSMFrame { return layers.GSMFrame{Data: unhex(s)} }

func gsmSID(ft layers.HRFrameType, s string) layers.GSMFrame {
	return layers.GSMFrame{Type: ft, Class: layers.GSMValidSID, Data: unhex(s)}
}

func extended(p layers.GSMPacking, header uint8, f layers.GSMFrame) *layers.GSM {
	return &layers.GSM{Packing: p, Extended: true, Header: header, Frames: []layers.GSMFrame{f}}
}

var gsmVectors = []vector{
	{"extended FR", "e1" + frSpeech, extended(layers.PackingFR, 0xe1, speechFrame(frSpeech)), 0, ""},
	{"nothing received", "e6", extended(layers.PackingEFR, 0xe6, layers.GSMFrame{Type: layers.HRNoData}), 0, ""},
	{"no-data without BFI", "e4", extended(layers.PackingFR, 0xe4, layers.GSMFrame{Type: layers.HRNoData}), layers.DefectReservedBits, ""},
	{"an invalid HR SID alone", "10", extended(layers.PackingHR, 0x10, layers.GSMFrame{Type: layers.HRInvalidSID, Class: layers.GSMInvalidSID}), 0, ""},
	{"a bad HR frame", "62" + hrSpeech, extended(layers.PackingHR, 0x62, layers.GSMFrame{Type: layers.HRBadFrame, Data: unhex(hrSpeech)}), 0, ""},
	{"two FR frames", frSpeech + frSpeech, gsm(layers.PackingFR, speechFrame(frSpeech), speechFrame(frSpeech)), 0, ""},
	{"EFR SID", "c" + efrCodeWord[1:], gsm(layers.PackingEFR, gsmSID(0, "c"+efrCodeWord[1:])), 0, ""},
	{"bare HR SID", hrSID, gsm(layers.PackingHRBare, gsmSID(0, hrSID)), 0, ""},
	{"HR speech, No_Data and SID", "80f020" + hrSpeech + hrSID, gsm(layers.PackingHR, speechFrame(hrSpeech), layers.GSMFrame{Type: layers.HRNoData}, gsmSID(layers.HRSID, hrSID)), 0, ""},
	{"SID labelled as speech", "00" + hrSID, gsm(layers.PackingHR, gsmSID(0, hrSID)), layers.DefectSIDCodeWord, ""},
	{"speech labelled as SID", "20" + hrSpeech, gsm(layers.PackingHR, layers.GSMFrame{Type: layers.HRSID, Data: unhex(hrSpeech)}), layers.DefectSIDCodeWord, ""},
	{"wrong signature", "c" + frSpeech[1:], gsm(layers.PackingFR, speechFrame("c"+frSpeech[1:])), layers.DefectSignature, ""},
	{"a stray octet", frSpeech + "00", gsm(layers.PackingFR, speechFrame(frSpeech), speechFrame("00")), layers.DefectShort, ""},
	{"HR too long", "7000", gsm(layers.PackingHR, layers.GSMFrame{Type: layers.HRNoData}), layers.DefectLong, ""},
	{"endless table", "f0", gsm(layers.PackingHR, layers.GSMFrame{Type: layers.HRNoData}), layers.DefectShort, ""},
	{"reserved bits", "71", gsm(layers.PackingHR, layers.GSMFrame{Type: layers.HRNoData}), layers.DefectReservedBits, ""},
	{"reserved type", "10" + hrSpeech, gsm(layers.PackingHR, layers.GSMFrame{Type: 1, Data: unhex(hrSpeech)}), layers.DefectReservedType, ""},
}

func TestGSM(t *testing.T) { checkVectors(t, gsmVectors) }
func FuzzGSM(f *testing.F) { fuzzLayer(f, gsmVectors) }

func TestSIDCodeWords(t *testing.T) {
	for _, c := range []struct {
		packing             layers.GSMPacking
		mask                string
		fill                byte // the opposite of the code word
		invalidAt, speechAt int  // numbers of wrong bits
	}{
		{layers.PackingFR, frCodeWord, 0xff, 2, 16},
		{layers.PackingEFR, efrCodeWord, 0, 2, 16},
		{layers.PackingHRBare, hrCodeWord, 0, 1, 1},
	} {
		mask := unhex(c.mask)
		frame := bytes.Repeat([]byte{c.fill}, len(mask))
		c.packing.SetCodeWord(frame)
		for i := range frame {
			if frame[i]^c.fill != mask[i] {
				t.Fatalf("packing %d: the code word is %x", c.packing, frame)
			}
		}
		for bit, wrong := 0, 0; wrong < 20; bit++ {
			want, g := layers.GSMValidSID, gsm(c.packing)
			if wrong >= c.speechAt {
				want = layers.GSMSpeech
			} else if wrong >= c.invalidAt {
				want = layers.GSMInvalidSID
			}
			if err := g.DecodeFromBytes(frame, nil); err != nil || g.Frames[0].Class != want {
				t.Fatalf("packing %d with %d wrong bits: %v, want %v", c.packing, wrong, g.Frames[0].Class, want)
			}
			frame[bit/8] ^= 0x80 >> (bit % 8)
			wrong += int(layers.Octets(mask).Uint(bit, 1))
		}
	}
}
