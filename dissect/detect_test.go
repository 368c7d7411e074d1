package dissect_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// everyLeg returns each format, and each option that changes a payload.
func everyLeg() []synth.Leg {
	legs := []synth.Leg{
		{Format: dissect.AMRBE, FramesPerPacket: 3},
		{Format: dissect.AMRWBOA, FramesPerPacket: 2},
		{Format: dissect.AMROA, CRC: true},
		{Format: dissect.AMROA, Interleaving: true, FramesPerPacket: 2},
		{Format: dissect.AMRWBOA, CRC: true, Interleaving: true},
		{Format: dissect.GSMFR, FramesPerPacket: 2},
		{Format: dissect.GSMHR, FramesPerPacket: 2},
		{Format: dissect.PCMA, FramesPerPacket: 2},
		{Format: dissect.IuUPPCM, PCM5ms: true},
		{Format: dissect.PCMA, Redundancy: 2},
		{Format: dissect.AMROA, Redundancy: 3},
		{Format: dissect.RED, Redundancy: 3},
	}
	for _, f := range synth.Formats() {
		if legs = append(legs, synth.Leg{Format: f}); !f.Codec().IsAMR() {
			continue
		}
		for _, mode := range f.Codec().Modes().List() {
			legs = append(legs, synth.Leg{Format: f, Modes: layers.Modes(mode)})
		}
	}
	return legs
}

func paramsOf(l synth.Leg) dissect.Params {
	p := dissect.Params{Format: l.Format, CRC: l.CRC, RobustSorting: l.RobustSorting, Interleaving: l.Interleaving}
	if l.Format == dissect.RED {
		p.Block = dissect.CSData
	} else if l.Redundancy > 1 {
		p.Format, p.Block = dissect.RED, l.Format
	}
	return p
}

func samplesOf(packets synth.Packets) (samples []dissect.Sample) {
	for _, p := range packets[:min(len(packets), dissect.MaxSamples)] {
		data := p.PayloadBytes()
		samples = append(samples, dissect.Sample{SequenceNumber: p.SequenceNumber, Timestamp: p.Timestamp, Payload: data, Size: len(data)})
	}
	return samples
}

// settle offers more and more samples, as a reader of a stream does, until the verdict is firm.
func settle(samples []dissect.Sample, hint dissect.Hint) (v dissect.Verdict) {
	for n := 1; n <= len(samples) && !v.Firm; n++ {
		v = dissect.Detect(samples[:n], hint)
	}
	return v
}

func TestDetectFindsEveryFormat(t *testing.T) {
	for _, l := range everyLeg() {
		if l.Format == dissect.IuUPTransparent { // only signalling shows it
			continue
		}
		for l.Seed = range 3 {
			l.OneWay = true
			stream := synth.New(l).AB
			joins := map[string]synth.Packets{"at the start": stream, "in a talkspurt": stream.From(9)}
			if sids := stream.SIDs(); len(sids) > 0 {
				joins["in a pause"] = stream.From(sids[0].Slot)
			}
			if l.Format == dissect.IuUPEFR { // its speech is that of AMR 12.2: only a SID tells
				delete(joins, "at the start")
				delete(joins, "in a talkspurt")
			}
			for where, packets := range joins {
				if v := settle(samplesOf(packets), dissect.Hint{PayloadType: stream[0].PayloadType}); v.Params != paramsOf(l) || !v.Firm {
					t.Errorf("%+v, modes %v, seed %d, joined %s: %+v", paramsOf(l), l.Modes, l.Seed, where, v)
				}
			}
		}
	}
}

func TestDetectWaitsForFramesThatTell(t *testing.T) {
	for name, c := range map[string]struct {
		leg  synth.Leg
		firm bool
	}{
		"the SIDs of AMR-WB are as long as those of AMR": {synth.Leg{Format: dissect.IuUPAMRWB, Script: synth.Pause(300)}, false},
		"NO_DATA is the same in both codecs":             {synth.Leg{Format: dissect.AMRWBBE, Script: strings.Repeat("N", 40)}, false},
		"the code word shows bare HR":                    {synth.Leg{Format: dissect.GSMHRRaw, Script: synth.Pause(300)}, true},
		"and HR with a table of contents":                {synth.Leg{Format: dissect.GSMHR, Script: synth.Pause(300)}, true},
	} {
		v := dissect.Detect(samplesOf(synth.New(c.leg).AB.From(0)), dissect.Hint{PayloadType: 96})
		if v.Firm != c.firm || c.firm && v.Params != paramsOf(c.leg) {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestShortPCMIsNotWideband(t *testing.T) {
	for seed := range uint64(200) {
		stream := synth.New(synth.Leg{Format: dissect.IuUPPCM, PCM5ms: true, Seed: seed, Slots: 3, OneWay: true}).AB.From(0)
		for _, p := range stream {
			p.Data[len(p.Data)-1] &^= 7 // as the padding of AMR-WB 15.85 would be
		}
		if v := dissect.Detect(samplesOf(stream), dissect.Hint{PayloadType: 96}); v.Params.Format != dissect.IuUPPCM {
			t.Fatalf("seed %d: %+v", seed, v)
		}
	}
}

func TestDetectWithHints(t *testing.T) {
	for name, c := range map[string]struct {
		leg  synth.Leg
		hint dissect.Hint
	}{
		"packets overrule signalling":   {synth.Leg{Format: dissect.AMROA}, dissect.Hint{PayloadType: 96, Expected: as(dissect.AMRBE)}},
		"and the other way":             {synth.Leg{Format: dissect.AMRBE}, dissect.Hint{PayloadType: 96, Expected: as(dissect.AMROA)}},
		"packets overrule the number":   {synth.Leg{Format: dissect.GSMEFR}, dissect.Hint{PayloadType: 112}},
		"bare HR where a table is due":  {synth.Leg{Format: dissect.GSMHRRaw}, dissect.Hint{PayloadType: 111, Expected: as(dissect.GSMHR)}},
		"another codec in Iu framing":   {synth.Leg{Format: dissect.IuUPAMRWB}, dissect.Hint{PayloadType: 96, Expected: as(dissect.IuUPAMR)}},
		"PCM on a dynamic type":         {synth.Leg{Format: dissect.PCMU}, dissect.Hint{PayloadType: 99, Expected: as(dissect.PCMU)}},
		"sorting is known by SDP alone": {synth.Leg{Format: dissect.AMROA, RobustSorting: true, FramesPerPacket: 2}, dissect.Hint{PayloadType: 96, Expected: dissect.Params{Format: dissect.AMROA, RobustSorting: true}}},
		"events":                        {synth.Leg{Format: dissect.TelephoneEvent}, dissect.Hint{PayloadType: 101}},
	} {
		if v := settle(samplesOf(synth.New(c.leg).AB.From(0)), c.hint); v.Params != paramsOf(c.leg) || !v.Firm {
			t.Errorf("%s: %+v", name, v)
		}
	}
}

func TestDetectToleratesFaults(t *testing.T) {
	for _, f := range []dissect.Format{dissect.AMRBE, dissect.AMROA, dissect.AMRWBBE, dissect.GSMFR, dissect.GSMHR, dissect.IuUPAMR, dissect.IuUPFR} {
		faults := map[string]func(int, *dissect.Sample){
			"a snap length":        func(_ int, s *dissect.Sample) { s.Payload = s.Payload[:min(len(s.Payload), 6)] },
			"a timestamp at rest":  func(_ int, s *dissect.Sample) { s.Timestamp = 0 },
			"every other one lost": func(i int, s *dissect.Sample) { s.SequenceNumber, s.Timestamp = uint16(2*i), 2*s.Timestamp },
			"one in four cut": func(i int, s *dissect.Sample) {
				if i%4 == 0 {
					s.Payload, s.Size = s.Payload[:s.Size-3], s.Size-3
				}
			},
		}
		if f.IuFramed() {
			faults["no right header CRC"] = func(_ int, s *dissect.Sample) { s.Payload[2] ^= 0x80 }
			faults["no right payload CRC"] = func(_ int, s *dissect.Sample) { s.Payload[3] ^= 1 }
		}
		stream := synth.New(synth.Leg{Format: f, Slots: 60, NoDTX: true}).AB.From(0)
		for name, plant := range faults {
			samples := samplesOf(stream)
			for i := range samples {
				plant(i, &samples[i])
			}
			if v := settle(samples, dissect.Hint{PayloadType: stream[0].PayloadType}); v.Params != as(f) {
				t.Errorf("%v with %s: %+v", f, name, v)
			}
		}
	}
}

// foreign is a payload that uplens does not decode: random octets but for the top bits of the first.
type foreign struct {
	name           string
	ticks          uint32
	first, mask    byte
	least, between int // the size is from least to least+between
}

func foreignPayloads() []foreign {
	list := []foreign{
		{"Opus SILK narrowband", 960, 0x08, 0xff, 12, 25}, {"Opus SILK wideband", 960, 0x48, 0xff, 20, 45},
		{"Opus hybrid", 960, 0x78, 0xff, 40, 60}, {"Opus CELT", 960, 0xf8, 0xff, 30, 100}, {"Opus CELT stereo", 960, 0xfc, 0xff, 30, 100},
		{"Opus of 10 ms", 480, 0xf0, 0xff, 14, 30}, {"random sizes", 160, 0, 0, 1, 70},
	}
	for mode, size := range map[byte]int{1: 6, 2: 15, 3: 20, 4: 28, 5: 38, 6: 46, 7: 62, 8: 10} {
		list = append(list, foreign{fmt.Sprint("Speex mode ", mode), 160, mode << 3, 0xf8, size, 0})
	}
	for size, mode := range map[int]byte{10: 1, 15: 8, 20: 2, 25: 3, 32: 4, 42: 5, 52: 5, 60: 6, 70: 6} {
		list = append(list, foreign{fmt.Sprint("wideband Speex of ", size), 320, mode << 3, 0xf8, size, 0})
	}
	for size := 7; size <= 72; size++ { // which covers SRTP of every AMR mode, with any tag
		list = append(list, foreign{fmt.Sprint("encrypted, of ", size), 160 << (size % 2), 0, 0, size, 0})
	}
	for _, size := range []int{15, 20, 32, 33, 40, 60} {
		list = append(list, foreign{fmt.Sprint("Opus at a constant ", size), 960, 0x08, 0xff, size, 0}, foreign{fmt.Sprint("Opus CELT at a constant ", size), 960, 0xf8, 0xff, size, 0})
	}
	return list
}

func (f foreign) samples(seed uint64) []dissect.Sample {
	r := rand.New(rand.NewPCG(seed, uint64(f.least)))
	samples := make([]dissect.Sample, dissect.MaxSamples)
	for i := range samples {
		data := make([]byte, f.least+r.IntN(f.between+1))
		for j := range data {
			data[j] = byte(r.Uint32())
		}
		data[0] = data[0]&^f.mask | f.first
		samples[i] = dissect.Sample{SequenceNumber: uint16(i), Timestamp: uint32(i) * f.ticks, Payload: data, Size: len(data)}
	}
	return samples
}

func TestForeignPayloadsAreNeverAMR(t *testing.T) {
	for _, f := range foreignPayloads() {
		for seed, hint := range []dissect.Hint{{PayloadType: 96}, {PayloadType: 112}, {PayloadType: 113}, {PayloadType: 96, Expected: as(dissect.AMROA)}} {
			if v := dissect.Detect(f.samples(uint64(seed)), hint); v.Params.Codec().IsAMR() {
				t.Errorf("%s with %+v: %+v", f.name, hint, v)
			}
		}
	}
}

func TestEVSThatStartsLikeFullRateIsEVS(t *testing.T) {
	evs := foreign{ticks: 320, first: 0xd0, mask: 0xf0, least: 33}
	if v := settle(evs.samples(1), dissect.Hint{PayloadType: 96}); v.Params.Format != dissect.EVS {
		t.Errorf("%+v", v)
	}
}

func TestHalfRateIsNotAMRWithASpareOctet(t *testing.T) {
	for seed := range uint64(6) {
		stream := synth.New(synth.Leg{Format: dissect.IuUPHR, Seed: seed, Slots: 40, NoDTX: true}).AB.From(0)
		if v := dissect.Detect(samplesOf(stream), dissect.Hint{PayloadType: 96, Expected: as(dissect.IuUPAMR)}); v.Params != as(dissect.IuUPHR) {
			t.Fatalf("seed %d: %+v", seed, v)
		}
	}
}

func FuzzDetect(f *testing.F) {
	for _, c := range payloads {
		f.Add(uint8(96), uint8(c.params.Format), unhex(strings.Repeat(c.hex, 4)), uint8(len(unhex(c.hex))), uint8(c.snapped), uint16(160))
	}
	f.Fuzz(func(t *testing.T, payloadType, expected uint8, data []byte, size, snapped uint8, step uint16) {
		var samples []dissect.Sample
		for i := 0; i < dissect.MaxSamples && len(data) > 0; i++ {
			n := min(int(size), len(data))
			samples = append(samples, dissect.Sample{SequenceNumber: uint16(i), Timestamp: uint32(i) * uint32(step), Payload: data[:n], Size: n + int(snapped)})
			data = data[n:]
		}
		hint := dissect.Hint{PayloadType: payloadType & 127, Expected: as(dissect.Format(expected) % (dissect.IuUPOther + 1))}
		if v := dissect.Detect(samples, hint); v.Params.Format == dissect.Unknown || v.Evidence == "" {
			t.Errorf("no verdict: %+v", v)
		}
	})
}

func TestOtherCodecsAreNeverEVS(t *testing.T) {
	others := []foreign{
		{name: "Speex wideband", ticks: 320, first: 0x18, mask: 0xf8, least: 20},
		{name: "Speex wideband at 23.8", ticks: 320, first: 0x28, mask: 0xf8, least: 60},
		{name: "Opus of 80 octets", ticks: 960, first: 0x78, mask: 0xff, least: 80},
		{name: "iLBC", ticks: 240, least: 50},
	}
	for _, size := range []int{18, 20, 24, 33, 40, 41, 43, 60, 61, 71, 80, 120, 160} { // G.726 of 40 ms, G.722.1 and SRTP
		others = append(others, foreign{name: "random", ticks: 320, least: size})
	}
	for _, f := range others {
		for seed := range uint64(20) {
			if v := settle(f.samples(seed), dissect.Hint{PayloadType: 96}); v.Params.Format == dissect.EVS {
				t.Errorf("%s of %d octets, seed %d: %+v", f.name, f.least, seed, v)
			}
		}
	}
}

func TestEVSIsFoundWithoutSignalling(t *testing.T) {
	for _, options := range []synth.EVS{{}, {IO: true}, {HeaderFull: true}, {IO: true, HeaderFull: true}} {
		for mode := range layers.FrameType(7) {
			sent := synth.New(synth.Leg{Format: dissect.EVS, EVS: options, Script: synth.Talk(mode, 40)}).AB
			if v := settle(samplesOf(sent), dissect.Hint{PayloadType: 96}); v.Params.Format != dissect.EVS {
				t.Errorf("%+v in mode %d: %+v", options, mode, v)
			}
		}
	}
}

func TestAMRWBIsNotEVSWhateverSignallingSays(t *testing.T) {
	for _, mode := range []layers.FrameType{0, 1, 2, 4, 8} { // these have the lengths of compact payloads
		sent := synth.New(synth.Leg{Format: dissect.AMRWBBE, Script: synth.Talk(mode, 40)}).AB
		for _, expected := range []dissect.Params{{}, as(dissect.EVS)} {
			if v := settle(samplesOf(sent), dissect.Hint{PayloadType: 96, Expected: expected}); v.Params.Format != dissect.AMRWBBE {
				t.Errorf("mode %d, where %v is expected: %+v", mode, expected.Format, v)
			}
		}
	}
}

func TestTheCMROfEVSUnderIuFramingMayComeFirst(t *testing.T) {
	sent := synth.New(synth.Leg{Format: dissect.IuUPEVS, Script: synth.Talk(4, 40)}).AB.Speech()
	frame := slices.Clone(sent[0].Data[:33])
	for _, p := range sent {
		p.Data = layers.Bits{Data: append([]byte{0xb4}, p.Data[:33]...), Offset: 1, Len: 271}.AppendTo(nil)
	}
	var p dissect.Payload
	v, first := settle(samplesOf(sent), dissect.Hint{PayloadType: 96}), sent[0].PayloadBytes()
	if p.Decode(v.Params, nil, first, len(first)); len(p.Frames) != 1 || p.EVS.CMR != 0xb4 || !slices.Equal(p.Frames[0].Bits.AppendTo(nil), frame) {
		t.Errorf("%+v gives %+v with the CMR %v", v, p.Frames, p.EVS.CMR)
	}
}

func TestEVSThatStartsLikeInterfaceFormat2IsEVS(t *testing.T) {
	evs := foreign{ticks: 320, first: 0x80, mask: 0xf0, least: 61}
	if v := settle(evs.samples(1), dissect.Hint{PayloadType: 96}); v.Params.Format != dissect.EVS {
		t.Errorf("%+v", v)
	}
}

func TestACompactSIDAfterHeaderFullSpeechStaysPrimary(t *testing.T) {
	speech := synth.New(synth.Leg{Format: dissect.EVS, FramesPerPacket: 2, NoDTX: true}).AB
	v, sid := settle(samplesOf(speech), dissect.Hint{PayloadType: 96}), []byte{0x39, 1, 2, 3, 4, 5}
	var p dissect.Payload
	if p.Decode(v.Params, nil, sid, len(sid)); !v.Params.Unpadded || p.EVS.HeaderFull {
		t.Errorf("%+v reads it as %+v", v, p.Frames)
	}
}
