package capture

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestWriterRoundTrip(t *testing.T) {
	var file bytes.Buffer
	w := NewWriter(&file)
	want := append(slices.Clone(mixedPackets), Packet{8, -5, 1, 0, nil, 0, 0, false})
	want[6].Interface = 2 // the writer has one for each link type
	for _, p := range want {
		must(0, w.Write(&p, slices.Repeat([]string{strings.Repeat("é", 40000)}, 70*int(p.Number/8))...))
	}
	must(0, w.Finish(13))
	equal(t, w.Size(), int64(file.Len()))
	r := fromBytes(file.Bytes())
	equal(t, drain(t, r), want)
	equal(t, r.Summary().Dropped, 13)
}

func TestWiresharkReadsWhatWeWrite(t *testing.T) {
	var file bytes.Buffer
	w := NewWriter(&file)
	must(0, w.Write(&Packet{Time: 1_700_000_000_123_456_789, Link: LinkEthernet, Data: []byte("abcde"), Length: 60}, "one", "twö"))
	must(0, w.Write(&Packet{Link: LinkNone}))
	must(0, w.Write(&Packet{Time: 2, Link: LinkSLL2, Data: []byte("ab"), Dropped: 7}))
	must(0, w.Finish(9))
	path := saved(t, file.Bytes())
	equal(t, tool(t, "tshark", "-r", path, "-Y", "frame.number != 2", "-T", "fields", "-E", "separator=;", "-e", "frame.number",
		"-e", "frame.time_epoch", "-e", "frame.interface_id", "-e", "frame.len", "-e", "frame.cap_len", "-e", "frame.drop_count", "-e", "frame.comment"),
		"1;1700000000.123456789;0;60;5;;one,twö\n3;0.000000002;1;2;2;7;\n")
	mentions(t, tool(t, "capinfos", path), "Linux cooked-mode capture v2")
}

func TestTcpdumpReadsAnEmptyCapture(t *testing.T) {
	var file bytes.Buffer
	must(0, NewWriter(&file).Finish(0))
	equal(t, tool(t, "tcpdump", "-r", saved(t, file.Bytes())), "")
}

// idling plays an interface on which nothing arrives.
type idling struct {
	Source
	now Time
}

func (s *idling) Next(p *Packet) error {
	s.now += 1e9
	p.Time = s.now
	return ErrIdle
}

func TestLimit(t *testing.T) {
	file := pcapAt("x", 10, 11, 12, 13)
	equal(t, spell(t, Limit(fromBytes(file), 2, 0)), "x10 x11 ")
	equal(t, spell(t, Limit(fromBytes(file), 9, 3*time.Second)), "x10 x11 x12 ")
	silent := Limit(&idling{}, 1, 2*time.Second)
	for _, want := range []error{ErrIdle, ErrIdle, io.EOF, io.EOF} {
		equal(t, silent.Next(&Packet{}), want)
	}
}

func TestTee(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.pcapng")
	src := must(Tee(fromBytes(mixedNG()), path))
	equal(t, drain(t, src), mixedPackets)
	r := fromBytes(must(os.ReadFile(path)))
	written := slices.Clone(mixedPackets)
	written[6].Interface = 2 // the writer has one for each link type
	equal(t, drain(t, r), written)
	equal(t, r.Summary().Dropped, 13)
	must(0, src.Close())

	src = must(Tee(fromBytes(mixedNG()), path))
	must(0, src.Next(&Packet{}))
	must(0, src.Close())
	equal(t, drain(t, fromBytes(must(os.ReadFile(path)))), mixedPackets[:1])
}

func TestTeeOnAFullDisk(t *testing.T) {
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	for _, size := range []int{1, MaxPacket} {
		src := must(Tee(fromBytes(pcapAt(strings.Repeat("x", size), 1)), "/dev/full"))
		var err error
		for err == nil {
			err = src.Next(&Packet{})
		}
		equal(t, fmt.Sprint(err), "cannot write /dev/full: no space left on device")
	}
}
