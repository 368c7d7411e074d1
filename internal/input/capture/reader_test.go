package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestPcapVariants(t *testing.T) {
	for _, l := range []layout{little, big} {
		for name, c := range map[string]struct {
			file []byte
			time Time
		}{
			"micro, snaplen 0":   {l.fields(l.header(0xa1b2c3d4, 0, 276), l.record(3, 5, "abc")), 3e9 + 5000},
			"nano, snaplen 4 GB": {l.fields(l.header(0xa1b23c4d, math.MaxUint32, 276), l.record(3, 5, "abc")), 3e9 + 5},
			"FCS bits, in 2106":  {l.fields(l.header(0xa1b2c3d4, 1, 0x24000000|276), l.record(math.MaxUint32, 0, "abc")), math.MaxUint32 * 1e9},
			"modified":           {l.fields(l.header(0xa1b2cd34, 99, 276), u32(3), u32(5), u32(3), u32(3), u64(7), "abc"), 3e9 + 5000},
			"wire length 0":      {l.fields(l.header(0xa1b2c3d4, 99, 276), u32(3), u32(0), u32(3), u32(0), "abc"), 3e9},
			"after another file": {l.fields(pcapAt(""), l.header(0xa1b23c4d, 99, 276), l.record(3, 5, "abc")), 3e9 + 5},
		} {
			t.Run(l.String()+" "+name, func(t *testing.T) {
				r := fromBytes(c.file)
				equal(t, drain(t, r), []Packet{{1, c.time, LinkSLL2, 0, []byte("abc"), 3, 0, false}})
				equal(t, r.Summary(), Summary{Container: "pcap", Read: int64(len(c.file)), Size: int64(len(c.file))})
			})
		}
	}
}

func TestPcapngBlocks(t *testing.T) {
	file := mixedNG()
	for _, src := range []io.Reader{bytes.NewReader(file), iotest.OneByteReader(bytes.NewReader(file))} {
		r := must(NewReader(src))
		equal(t, drain(t, r), mixedPackets)
		s := r.Summary()
		s.Size = 0
		equal(t, s, Summary{Container: "pcapng", Dropped: 2 + 10 + 1, Untimed: 1, Read: int64(len(file))})
	}
}

func TestNumbersAreWiresharks(t *testing.T) {
	rows := strings.Split(tool(t, "tshark", "-r", saved(t, mixedNG()), "-T", "fields",
		"-e", "frame.number", "-e", "frame.len", "-e", "frame.cap_len"), "\n")
	equal(t, len(rows)-1, len(mixedPackets))
	for i, p := range mixedPackets {
		if p.Link != LinkNone {
			equal(t, rows[i], fmt.Sprintf("%d\t%d\t%d", p.Number, p.Length, len(p.Data)))
		}
	}
}

func TestResolutions(t *testing.T) {
	for _, c := range []struct {
		resolution byte
		offset     int64
		ticks      u64
		want       Time
	}{
		{0, 0, 7, 7e9}, {3, -10, 1500, -8.5e9}, {12, 0, 1.5e12, 1.5e9}, {19, 0, 1.5e19, 1.5e9}, {127, 0, math.MaxUint64, 0},
		{0x80, 0, 7, 7e9}, {0x80 | 32, 0, 1_700_000_000<<32 | 1<<30, 1_700_000_000.25e9}, {0x80 | 64, 0, 1 << 63, 0.5e9},
		{0xff, 0, math.MaxUint64, 0}, {0, math.MaxInt64, math.MaxUint64, maxTime}, {9, 0, math.MaxUint64, -1},
	} {
		l := little
		r := fromBytes(l.fields(l.section(), l.iface(1, 0, l.option(9, c.resolution), l.option(14, c.offset)), l.enhanced(0, c.ticks, "x")))
		if got := drain(t, r)[0].Time; got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

// A file cut anywhere yields its whole packets, and is Truncated unless the cut falls between records.
func TestEveryCut(t *testing.T) {
	l := little
	for _, parts := range [][][]byte{
		{pcapAt(""), l.record(1, 0, "abc"), l.record(2, 0, "defg")},
		{l.section(), l.iface(1, 0), l.enhanced(0, 1, "abc"), l.block(0x77, "unknown"), l.enhanced(0, 2, "defg")},
	} {
		file, packets := parts[0], 0
		for _, part := range parts[1:] {
			for n := range part {
				r := fromBytes(slices.Concat(file, part[:n]))
				equal(t, len(drain(t, r)), packets)
				equal(t, r.Summary().Truncated, n > 0)
			}
			file = slices.Concat(file, part)
			packets += bytes.Count(part, []byte("abc"))
		}
	}
}

func TestDamageIsNamedAndAllocatesNothing(t *testing.T) {
	l := little
	pcap, ng := pcapAt("ok", 1), l.fields(l.section(), l.iface(1, 0), l.enhanced(0, 1, "ok"))
	for want, file := range map[string][]byte{
		"4294967295 octets, above the limit of 262144 (after packet 1, at offset 42)": l.fields(pcap, u64(0), int64(-1)),

		"zeros stand":               l.fields(pcap, make([]byte, 4096)),
		"a block claims 4294967292": l.fields(ng, u32(6), u32(0xfffffffc), u64(0)),
		"ends inside a block":       l.fields(ng, u32(0x77), u32(0xfffffffc), u64(0)),
		"claims only 0":             l.fields(ng, make([]byte, 64)),
		"ends with length 99":       l.fields(ng, u32(0x77), u32(12), u32(99)),
		"ends with length 40":       l.fields(ng, l.enhanced(0, 1, "")[:28], u32(40)),
		"names interface 1":         l.fields(ng, l.enhanced(1, 1, "x")),
		"names interface 0":         l.fields(ng, l.section(), l.enhanced(0, 1, "x")),
		"before any interface":      l.fields(ng, l.section(), l.block(3, u32(1), "x")),
		"room for 4":                l.fields(ng, l.block(6, u32(0), u64(0), u32(5), u32(5), "abcd")),
		"version 2.0":               l.fields(ng, l.block(0x0a0d0d0a, u32(0x1a2b3c4d), u16(2), u16(0), u64(0))),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r := fromBytes(file)
		equal(t, len(drain(t, r)), 1)
		runtime.ReadMemStats(&after)
		mentions(t, r.Summary().Damage, want)
		if n := after.TotalAlloc - before.TotalAlloc; n > 2<<20 || !r.Summary().Truncated {
			t.Errorf("%s: %d octets allocated, %+v", want, n, r.Summary())
		}
	}
}

func TestReadErrorIsDamage(t *testing.T) {
	r := must(NewReader(io.MultiReader(bytes.NewReader(pcapAt("x", 1)), iotest.ErrReader(errors.New("disk on fire")))))
	equal(t, len(drain(t, r)), 1)
	mentions(t, r.Summary().Damage, "disk on fire")
}

func TestLargestPacketAndLongUnknownBlock(t *testing.T) {
	l, data := little, strings.Repeat("x", MaxPacket)
	for _, file := range [][]byte{
		pcapAt(data, 1, 2),
		l.fields(l.section(), l.iface(1, 0), l.enhanced(0, 1, data), l.block(10, make([]byte, 2*maxBlock)), l.enhanced(0, 2, data)),
	} {
		got := drain(t, fromBytes(file))
		equal(t, len(got) == 2 && string(got[1].Data) == data, true)
	}
}

func TestOpenNamesTheCause(t *testing.T) {
	for want, path := range map[string]string{
		`a\nb" cannot be read`:          filepath.Join(t.TempDir(), "a\nb"),
		"is a directory":                t.TempDir(),
		"is empty":                      saved(t, nil),
		"capture is empty":              saved(t, pack("gzip", nil)),
		"is text":                       saved(t, []byte("12:00:00.000 IP a > b: UDP\n")),
		"begins with 01 02":             saved(t, []byte{1, 2}),
		"inside the pcap file header":   saved(t, pcapAt("")[:10]),
		"no byte-order magic":           saved(t, little.block(0x0a0d0d0a, u64(0), u64(0))),
		"gzip stream is cut short":      saved(t, []byte("\x1f\x8b\x08")),
		"bzip2 -dc":                     saved(t, []byte("BZh91AY&SY")),
		"is a zip archive":              saved(t, []byte("PK\x03\x04")),
		"is a tar archive":              saved(t, pack("xz", append(make([]byte, 257), "ustar"...))),
		"compressed more than 3 times":  saved(t, pack("gzip", pack("gzip", pack("gzip", pack("gzip", pcapAt("")))))),
		"Catapult DCT2000 trace, not p": saved(t, []byte("Session Transcript (format 3.1)\n")),
	} {
		_, err := Open(path)
		if err == nil || strings.Contains(err.Error(), "\n") {
			t.Fatalf("%s: %v", want, err)
		}
		mentions(t, err.Error(), want)
	}
}

func TestFormatsThatEditcapWrites(t *testing.T) {
	in := saved(t, pcapAt(strings.Repeat("\x01", 80), 1.7e9, 1.7e9+1, 1.7e9+2))
	for format, want := range map[string]string{
		"snoop": "snoop", "netmon1": "NetMon 1", "netmon2": "NetMon 2", "k12text": "K12", "ngsniffer": "Sniffer (DOS)",
		"ngwsniffer_2_0": "NetXray", "observer": "Observer", "visual": "Visual", "5views": "5View", "nettl": "nettl",
		"nokiapcap": "", "rh6_1pcap": "", "suse6_3pcap": "", "modpcap": "", "nsecpcap": "", "pcapng": "",
	} {
		t.Run(format, func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "my trace")
			tool(t, "editcap", "-F", format, in, out)
			r, err := Open(out)
			if want != "" {
				mentions(t, fmt.Sprint(err), want)
				mentions(t, err.Error(), "editcap -F pcapng '"+out+"' out.pcapng")
				return
			}
			defer must(r, err).Close()
			got := drain(t, r)
			equal(t, len(got), 3)
			equal(t, got[1].Time, (1.7e9+1)*1e9)
		})
	}
}
