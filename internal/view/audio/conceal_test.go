package audio

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

func TestABadFrameSoundsLikeALostOne(t *testing.T) {
	needSox(t)
	for _, format := range []dissect.Format{
		dissect.AMRBE, dissect.AMROA, dissect.AMRWBBE, dissect.AMRWBOA,
		dissect.IuUPAMR, dissect.IuUPAMRWB, dissect.IuUPEFR, dissect.IuUPFR, dissect.IuUPPCM,
	} {
		with := func(as Format, edit func(*synth.Packet)) []byte {
			c := synth.New(synth.Leg{Format: format, Script: strings.Repeat("s", 50), OneWay: true})
			for _, p := range c.AB.Speech()[30:33] {
				edit(p)
			}
			return export(t, c.Source(), as)
		}
		lose := func(p *synth.Packet) { p.Lost = true }
		mark := func(p *synth.Packet) {
			if format.IuFramed() {
				p.IuUP.FQC = layers.FQCBad
			} else {
				p.AMR.Frames[0].Q = false
			}
		}
		lost := with(WAV, lose)
		if !bytes.Equal(with(WAV, mark), lost) {
			t.Errorf("%v: bad frames are played", format)
		}
		if bytes.Equal(with(Native, mark), with(Native, lose)) {
			t.Errorf("%v: the native file lacks the bad frames", format)
		}
		if format.IuFramed() && !bytes.Equal(with(WAV, func(p *synth.Packet) { p.EditPayload = synth.Flip(synth.PayloadCRCBit) }), lost) {
			t.Errorf("%v: frames with a wrong CRC are played", format)
		}
	}
}

func TestLostPCMGoesOnInTuneAndFades(t *testing.T) {
	const period, gapAt = 57, 20 * 160
	code := func(i int) byte { return byte(0x90 + i%period) }
	for _, lost := range []bool{true, false} {
		c := synth.New(synth.Leg{Format: dissect.PCMU, Slots: 40, NoDTX: true, OneWay: true})
		for slot, p := range c.AB {
			p.EditPayload = func(b []byte) []byte {
				for i := range b {
					b[i] = code(160*slot + i)
				}
				return b
			}
		}
		if gap := slices.Clone(c.AB[20:24]); lost {
			for _, p := range gap {
				p.Lost = true
			}
		} else {
			c.AB.Omit(gap...)
		}
		samples := export(t, c.Source(), WAV)[wavHeaderSize+gapAt*sampleSize:]
		for i := range 4 * 160 {
			want := 0.0 // in a pause
			if lost {
				want = float64(fromULaw(code(gapAt+i))) * min(max(1.2-0.2*float64(i)/80, 0), 1) // a fifth less each 10 ms
			}
			if got := float64(int16(binary.LittleEndian.Uint16(samples[i*sampleSize:]))); math.Abs(got-want) > want/15+8 {
				t.Fatalf("lost %v: sample %d of the gap is %v, want %.0f", lost, i, got, want)
			}
		}
	}
}

func TestLostFRIsRepeatedAndFades(t *testing.T) {
	speech := bytes.Repeat([]byte{0xff}, 33)
	speech[0] = 0xdf
	c := newConcealer(fr)
	c.hear(speech)
	for want := 63; want > 0; want -= 4 {
		frame := layers.Octets(c.next())
		for _, xmaxc := range []int{51, 107, 163, 219} {
			if got := frame.Uint(xmaxc-1, 8); got != uint64(0x81|want<<1) {
				t.Fatalf("around bit %d is %08b, want a gain of %d between ones", xmaxc, got, want)
			}
		}
	}
	if !bytes.Equal(c.next(), frSilence) {
		t.Error("no silence after 320 ms")
	}
	layers.PackingFR.SetCodeWord(speech)
	if c.hear(speech); !bytes.Equal(c.next(), frSilence) {
		t.Error("a SID is repeated")
	}
}
