package tdm

import (
	"bytes"
	"encoding/binary"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"uplens/internal/dev/tdmtest"
)

const ms = time.Millisecond

// heard is a Sink that keeps all.
type heard struct {
	slots    map[int][]byte
	faults   []Fault
	releases int
	lost     int // samples
}

func (h *heard) Block(_ *Wire, slot int, b *Block) {
	h.slots[slot] = append(h.slots[slot], b.Samples...)
	h.lost += b.Lost
}
func (h *heard) Fault(_ *Wire, _ int, f Fault) { h.faults = append(h.faults, f) }
func (h *heard) Release(*Wire, int, Place)     { h.releases++ }

func hear(packets []tdmtest.Packet) *heard {
	h := &heard{slots: map[int][]byte{}}
	ws := NewWires(h)
	for i, p := range packets {
		ws.Add(&Key{Label: 1000}, Place{uint64(i + 1), p.At}, p.Data, len(p.Data))
	}
	ws.Close()
	return h
}

func TestParse(t *testing.T) {
	const rtp = "\x80\x60\x12\x34\x00\x00\x00\x00\x00\x00\x00\x00"
	for _, c := range []struct {
		octets string
		onUDP  bool
		want   Header
	}{
		{"\x08\x04\x12\x34", false, Header{L: true, LEN: 4, Sequence: 0x1234, Size: 4}},
		{"\x06\x80\x12\x34", true, Header{R: true, M: 2, FRG: 2, Sequence: 0x1234, Size: 4}},
		{rtp + "\x00\x00\x12\x34", true, Header{Sequence: 0x1234, Offset: 12, Size: 16}},
		{"\x00\x00\x12\x34" + rtp, false, Header{Sequence: 0x1234, Size: 16}},
	} {
		if got, ok := Parse([]byte(c.octets), c.onUDP); !ok || got != c.want {
			t.Errorf("%x gave %+v, %v", c.octets, got, ok)
		}
	}
	if _, ok := Parse([]byte(rtp+"\x00\x00\x12\x35"), true); ok {
		t.Error("RTP with another number passes for a pseudowire")
	}
}

func TestSAToPAtEveryPhaseAndAcrossLoss(t *testing.T) {
	speech := tdmtest.Speech(1, 1600)
	hdlc := bytes.Repeat([]byte{0x7e, 0x81, 0x92, 0x00, 0x2a, 0x14}, 266)
	line := tdmtest.E1(1600, map[int][]byte{5: speech, 7: hdlc, 16: speech})
	for phase := 0; phase < 512; phase += 13 {
		packets := tdmtest.Cut(tdmtest.Shift(line, phase%8)[phase/8:][:256*190], 256, ms)
		packets[100].Data, packets[103].Data = packets[103].Data, packets[100].Data
		packets = slices.Insert(slices.Delete(packets, 120, 121), 50, packets[48])
		h := hear(packets)
		if len(h.slots) != 1 || len(h.faults) != 1 || h.faults[0].Kind != Missing || h.faults[0].Frame != 122 {
			t.Fatalf("phase %d: timeslots %v, faults %+v", phase, slices.Collect(maps.Keys(h.slots)), h.faults)
		}
		got := h.slots[5]
		if len(got) < 188*8-2 || !bytes.Contains(speech, got[:950]) || !bytes.Contains(speech, got[965:]) {
			t.Errorf("phase %d: the %d samples are not those sent", phase, len(got))
		}
	}
}

func TestCESoPSNOfEverySize(t *testing.T) {
	speech := tdmtest.Speech(2, 6400)
	for slots := 1; slots < e1Slots; slots++ {
		for _, frames := range []int{8, 32, 40} {
			h := hear(tdmtest.Cut(tdmtest.Frames(6400, slots, map[int][]byte{slots - 1: speech}), slots*frames, time.Duration(frames)*FrameTime))
			if len(h.slots) != 1 || !bytes.Equal(h.slots[slots-1], speech) || h.faults != nil {
				t.Errorf("%d timeslots, %d frames: heard %d timeslots, faults %v", slots, frames, len(h.slots), h.faults)
			}
		}
	}
}

func TestOtherTrafficAtTheRateOfALine(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for name, header := range map[string]string{"random": "", "Ethernet": "\x02\x00\x00\x00\x00\x02\x02\x00\x00\x00\x00\x01\x88\xba"} {
		for _, size := range []int{32, 64, 128, 248, 256} {
			line := tdmtest.Speech(3, 2000*size)
			if header == "" {
				_, _ = random.Read(line)
			}
			for at := 0; at < len(line); at += size {
				copy(line[at:], header)
			}
			if h := hear(tdmtest.Cut(line, size, ms)); len(h.slots) > 0 {
				t.Errorf("%s packets of %d octets pass for timeslots", name, size)
			}
		}
	}
	if h := hear(tdmtest.Cut(tdmtest.Speech(3, 64000), 64, 20*ms)); len(h.slots) > 0 {
		t.Error("samples at the rate of no bundle pass for timeslots")
	}
}

func TestAnIdleTimeslotEndsItsStream(t *testing.T) {
	for pause, want := range map[int]int{releaseAfter - BlockSamples: 1, releaseAfter: 2} {
		speech := tdmtest.Speech(4, 3200)
		line := slices.Concat(speech, bytes.Repeat([]byte{0xd5}, pause), speech)
		if h := hear(tdmtest.Cut(line, 64, 8*ms)); h.releases != want {
			t.Errorf("a pause of %d samples makes %d streams", pause, h.releases)
		}
	}
}

func TestADamagedNumberCostsOnePacket(t *testing.T) {
	packets := tdmtest.Cut(tdmtest.Speech(5, 64*300), 64, 8*ms)
	packets[100].Data[2] ^= 0x40
	if h := hear(packets); len(h.slots[0]) != 64*299 || len(h.faults) != 1 {
		t.Errorf("%d samples, faults %+v", len(h.slots[0]), h.faults)
	}
}

func TestANewNumberingKeepsTheTime(t *testing.T) {
	for _, jitter := range []time.Duration{-ms, 0, ms} {
		packets := tdmtest.Cut(tdmtest.Speech(5, 64*300), 64, 8*ms)
		for i := 100; i < len(packets); i++ {
			packets[i].Data[2] ^= 0x40
			packets[i].At += jitter
		}
		h := hear(packets)
		if len(h.faults) != 1 || h.faults[0].Kind != Renumbered || h.lost != 64*maxStrays || len(h.slots[0])+h.lost != 64*300 {
			t.Errorf("jitter %v: %d samples and %d lost, faults %+v", jitter, len(h.slots[0]), h.lost, h.faults)
		}
	}
}

// FuzzWires damages a sound line: each four octets pick a packet, an octet in it, a value and a new length.
func FuzzWires(f *testing.F) {
	f.Add([]byte{70, 0, 8, 0, 80, 3, 9, 1, 90, 2, 0x80, 0}, true)
	f.Add([]byte{1, 1, 5, 0, 70, 0, 3, 250}, false)
	f.Fuzz(func(t *testing.T, damage []byte, satop bool) {
		line, size := tdmtest.E1(2048, map[int][]byte{1: tdmtest.Speech(6, 2048)}), 256
		if !satop {
			line, size = tdmtest.Speech(6, 2048*4), 32
		}
		packets := tdmtest.Cut(line, size, ms)
		for ; len(damage) >= 4; damage = damage[4:] {
			if p := &packets[damage[0]]; len(p.Data) > 0 {
				p.Data[int(damage[1])%len(p.Data)] = damage[2]
				p.Data = p.Data[:max(len(p.Data)-int(damage[3]), 0)]
			}
		}
		for slot, samples := range hear(packets).slots {
			if len(samples) > len(line) {
				t.Errorf("timeslot %d has more samples than were sent", slot)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("\x00\x05\x00\x01\xd5\x00"), false)
	f.Fuzz(func(t *testing.T, b []byte, onUDP bool) {
		h, ok := Parse(b, onUDP)
		if ok && (h.Size > len(b) || h.Sequence != binary.BigEndian.Uint16(b[h.Offset+2:]) || !MayStart(b)) {
			t.Errorf("%x gave %+v", b, h)
		}
	})
}
