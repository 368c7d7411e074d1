package bearer

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"uplens/internal/analysis/media"
)

func octets(t *testing.T, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// narrowband is the tracker of an 8 kHz stream without Iu framing.
type narrowband struct{}

func (narrowband) Ticks(d time.Duration) uint32 { return uint32(d / (125 * time.Microsecond)) }
func (narrowband) IuFramed() bool               { return false }
func (narrowband) ProfileChanged()              {}

func TestPeek(t *testing.T) {
	const fixed = " e1 1234 00010000 cafebabe " // RFC 3550 §5.1: the marker, and type 97
	for name, c := range map[string]struct {
		packet, payload string
		hidden          int32
		flaws           media.Flaws
	}{
		"plain":             {"80" + fixed + "aabb", "aabb", 0, 0},
		"padded":            {"a0" + fixed + "aabb 0002", "aabb", 0, media.HasPadding},
		"CSRC":              {"81" + fixed + "00000001 aabb", "aabb", 0, media.HasCSRC},
		"extension":         {"90" + fixed + "bede0001 00000000 aabb", "aabb", 0, media.HasExtension},
		"CSRC past the end": {"82" + fixed + "00000001", "", 0, media.HasCSRC | media.HeaderOverrun},
		"padded and cut":    {"a0" + fixed + "aa01", "", 9, media.HasPadding | media.Hidden},
	} {
		data := octets(t, c.packet)
		p := new(Reader).Peek(&Input{Data: data, Size: int32(len(data)) + c.hidden})
		fixedRight := p.Marker && p.Type == 97 && p.Number == 0x1234 && p.Timestamp == 0x10000
		if !fixedRight || p.Flaws != c.flaws || !bytes.Equal(p.Data, octets(t, c.payload)) {
			t.Errorf("%s: read %+v", name, p)
		}
	}
}

func TestCompressedHeadersGoOnFromAFullOne(t *testing.T) {
	var r Reader
	var latest Latest
	s := Sender{Latest: &latest, Tracker: narrowband{}}
	for _, c := range []struct {
		carriage  media.Carriage
		at        time.Duration
		packet    string
		number    uint16
		timestamp uint32
	}{
		{media.MuxFull, 0, "80 70 01ff 0001ffc0 cafebabe f7c0", 0x1ff, 0x1ffc0},
		{media.MuxCompressed, 20 * time.Millisecond, "00 0060 70 f7c0", 0x200, 0x20060},    // both wrap
		{media.MuxCompressed, 10020 * time.Millisecond, "f4 38e0 70 f7c0", 0x3f4, 0x338e0}, // 500 packets on
		{media.MuxFull, 10040 * time.Millisecond, "80 70 03f5 00033980 cafebabe f7c0", 0x3f5, 0x33980},
	} {
		in := Input{Place: media.Place{At: c.at}, Data: octets(t, c.packet), Carriage: c.carriage}
		in.Size = int32(len(in.Data))
		var p media.PDU
		if !r.Read(&s, &in, &p) || p.Number != c.number || p.Timestamp != c.timestamp || p.Type != 112 || p.Size != 2 {
			t.Errorf("%s: read %+v", c.packet, p)
		}
		latest = Latest{c.at, p.Timestamp, p.Number}
	}
}

func TestSplit(t *testing.T) {
	const entry = "9388 06 2710 01 00a0 70 f7c0 " // TS 48.103 §5.5.2: compressed, from port 20000 to 10000
	for name, c := range map[string]struct {
		datagram        string
		hidden, entries int
		fault           media.Flaws
		cut             bool
	}{
		"whole":            {entry + entry, 0, 2, 0, false},
		"octets left over": {entry + "0000", 0, 1, media.MuxStub, false},
		"too long":         {entry + "9388 07 2710 01 00a0 70 f7c0", 0, 2, media.MuxOverrun, false},
		"cut":              {entry + "9388", 9, 1, 0, true},
	} {
		data := octets(t, c.datagram)
		entries, fault, cut := Split(nil, data, len(data)+c.hidden)
		if len(entries) != c.entries || fault != c.fault || cut != c.cut {
			t.Fatalf("%s: %d entries, fault %b, cut %t", name, len(entries), fault, cut)
		}
		if e := entries[0]; e.Src != 20000 || e.Dst != 10000 || e.Size != 6 || e.Carriage != media.MuxCompressed {
			t.Errorf("%s: the first entry is %+v", name, e)
		}
	}
}
