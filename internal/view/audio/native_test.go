package audio

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/options"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/layers"
)

// The digests are those of the files that opencore-amr, vo-amrwbenc and sox made, and that the senders read.
func TestRecordingsGiveTheFilesThatWereSent(t *testing.T) {
	const a, b, a122 = "d7d51fa20058c7dc", "5f9146f89edd305a", "3b4c7d970785203a"
	for name, want := range map[string]map[report.StreamID]string{
		"aoip-clean.pcap":     {1: a, 2: b},
		"mgw-iu-amr.pcap":     {1: a, 3: b, 4: a},
		"mgw-iu-amr-122.pcap": {1: a122, 4: a122},
		"mgw-oa-be.pcap":      {1: a, 2: b, 3: a},
		"gst-amr-nb-dtx.pcap": {1: a},
		"gst-amr-wb.pcap":     {1: "fa4505d1c205dfa6"},
		"gst-gsm.pcapng":      {1: "2c213efcaca0a711"},
		"gst-pcma.pcap":       {1: "aad1a6de9b4b9ccb"},
		"gst-red-pcma.pcap":   {1: "aad1a6de9b4b9ccb"},
	} {
		recorder, r := record(t, sample(t, name))
		for id, digest := range want {
			files, err := recorder.Stream(t.Context(), r.Stream(id), Native)
			if got := fmt.Sprintf("%.8x", sha256.Sum256(only(t, files, err))); got != digest {
				t.Errorf("%s stream %d: digest %s, want %s", name, id, got, digest)
			}
		}
	}
}

func TestFramingAndNetworkLeaveTheFileAlone(t *testing.T) {
	for plain, framings := range map[dissect.Format][]synth.Leg{
		dissect.AMRBE: {
			{Format: dissect.AMROA, FramesPerPacket: 4},
			{Format: dissect.AMROA, CRC: true, RobustSorting: true, FramesPerPacket: 2, Signalling: synth.SIP},
			{Format: dissect.AMRBE, Mux: layers.MuxSelection(2), Wrap: true},
			{Format: dissect.IuUPAMR, ReinitAt: 40},
			{Format: dissect.IuUPAMR, Mux: layers.MuxSelection(2)},
		},
		dissect.AMRWBBE: {{Format: dissect.AMRWBOA}, {Format: dissect.IuUPAMRWB}},
		dissect.GSMFR:   {{Format: dissect.GSMFR, FramesPerPacket: 3}, {Format: dissect.IuUPFR}},
		dissect.GSMHR:   {{Format: dissect.GSMHRRaw, Signalling: synth.SIP}, {Format: dissect.IuUPHR}},
		dissect.PCMA:    {{Format: dissect.IuUPPCM}, {Format: dissect.IuUPPCM, PCM5ms: true}},
		dissect.CSData:  {{Format: dissect.RED, Redundancy: 3}},
	} {
		script := strings.Repeat("s", 30)
		if codec := plain.Codec(); codec.IsAMR() {
			script += synth.Pause(30)
		} else if codec.IsGSM() {
			script += "......"
		}
		script += strings.Repeat("s", 30)
		want := native(t, synth.New(synth.Leg{Format: plain, Script: script, OneWay: true}))
		for i, leg := range framings {
			leg.Script, leg.OneWay = script, true
			c := synth.New(leg)
			c.Impair(synth.Network{Reorder: 0.05, Copies: 0.1, Jitter: 8 * time.Millisecond})
			if got := native(t, c); !bytes.Equal(got, want) {
				t.Errorf("framing %d of %v: %d octets differ from the %d of the plain one", i, plain, len(got), len(want))
			}
		}
	}
}

// letters spells an AMR file as a synth script, with a dot for NO_DATA.
func letters(file []byte) string {
	var script []byte
	for file = file[len(amr.header):]; len(file) > 0; {
		ft := layers.FrameType(file[0] >> 3)
		letter := "01234567U......."[ft]
		if file[0]&4 == 0 {
			letter = 'x'
		}
		bits, _ := layers.CodecAMR.FrameBits(ft)
		script, file = append(script, letter), file[1+(bits+7)/8:]
	}
	return string(script)
}

func TestPlacesOfFrames(t *testing.T) {
	const script, whole = "7777777777F..U.....44444x4444", "7777777777U..U.....44444x4444"
	shift := func(slot int, ticks uint32) func(*synth.Capture) {
		return func(c *synth.Capture) {
			for _, p := range c.AB.From(slot) {
				p.Timestamp += ticks
			}
		}
	}
	for name, test := range map[string]struct {
		plant func(*synth.Capture)
		want  string
	}{
		"loss":           {func(c *synth.Capture) { c.AB.At(7).Lost, c.AB.At(13).Lost = true, true }, "7777777.77U........44444x4444"},
		"a frame unsent": {func(c *synth.Capture) { c.AB.Omit(c.AB.At(7)) }, "7777777.77U..U.....44444x4444"},
		"damage":         {func(c *synth.Capture) { c.AB.At(8).EditPayload = synth.Resize(-3) }, "77777777.7U..U.....44444x4444"},
		"wander": {func(c *synth.Capture) {
			for i, p := range c.AB.Speech()[1:] {
				p.Timestamp += uint32([]int{100, 0, -30, 40}[i%4])
			}
			c.AB.At(19).Timestamp = c.AB.At(0).Timestamp + 19*160 + 70
		}, whole},
		"one far ahead":     {func(c *synth.Capture) { c.AB.At(7).Timestamp += 24000 }, whole},
		"one far behind":    {func(c *synth.Capture) { c.AB.At(7).Timestamp -= 24000 }, whole},
		"one wild":          {func(c *synth.Capture) { c.AB.At(7).Timestamp += 1 << 30 }, whole},
		"one stuck":         {func(c *synth.Capture) { c.AB.At(7).Timestamp -= 160 }, whole},
		"a restart":         {shift(7, 1<<31), whole},
		"a small step back": {shift(7, 1<<32-16000), whole},
		"the capture's clock is set a day ahead": {func(c *synth.Capture) {
			c.StepClock(c.AB.From(13)[0].Time, 24*time.Hour)
		}, whole},
	} {
		c := synth.New(synth.Leg{Format: dissect.AMRBE, Script: script, OneWay: true, Signalling: synth.SIP})
		test.plant(c)
		if got := letters(native(t, c)); got != test.want {
			t.Errorf("%s:\n got %.80s\nwant %s", name, got, test.want)
		}
	}
}

func TestTimestampsAloneMakeLittleSilence(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for name, step := range map[string]func() uint32{"racing": func() uint32 { return 39000 }, "random": r.Uint32} {
		c := synth.New(synth.Leg{Format: dissect.PCMA, NoDTX: true, OneWay: true, Signalling: synth.SIP})
		for i, p := range c.AB[1:] {
			p.Timestamp = c.AB[i].Timestamp + step()
		}
		if got, speech := len(native(t, c)), 160*len(c.AB); got < speech || got > 12*speech {
			t.Errorf("%s: %d octets for %d of speech", name, got, speech)
		}
	}
}

func TestRedundancyAndInterleavingWithinAMR(t *testing.T) {
	leg := synth.Leg{Format: dissect.AMROA, Script: synth.Talk(7, 36), OneWay: true, Signalling: synth.SIP}
	want := native(t, synth.New(leg))

	c := synth.New(leg)
	for i, p := range slices.Backward(c.AB[1:]) {
		p.AMR.Frames, p.Timestamp = append([]layers.AMRFrame{c.AB[i].AMR.Frames[0]}, p.AMR.Frames...), c.AB[i].Timestamp
	}
	c.AB[20].AMR.Frames[0] = layers.AMRFrame{Q: true, Bits: layers.Octets(make([]byte, 12)).Slice(0, 95)} // a copy in a lower mode
	c.AB[9].Lost = true
	if got := native(t, c); !bytes.Equal(got, want) {
		t.Errorf("redundancy: %s", letters(got))
	}

	leg.Interleaving = true
	c = synth.New(leg)
	for group := range slices.Chunk(c.AB, 9) {
		for i, p := range group[:3] {
			p.AMR.ILL, p.AMR.ILP = 2, uint8(i)
			p.AMR.Frames = append(p.AMR.Frames, group[i+3].AMR.Frames[0], group[i+6].AMR.Frames[0])
		}
		c.AB.Omit(group[3:]...)
	}
	if got := native(t, c); !bytes.Equal(got, want) {
		t.Errorf("interleaving: %s", letters(got))
	}
	c.AB[10].Lost = true
	if got, want := letters(native(t, c)), "7777777777.77.77.7777777777777777777"; got != want {
		t.Errorf("interleaving with a loss:\n got %s\nwant %s", got, want)
	}
}

func TestLostOctetsAreRecoveredOrFilled(t *testing.T) {
	for leg, fill := range map[*synth.Leg]byte{{Format: dissect.RED}: 0xff, {Format: dissect.PCMA}: 0xd5, {Format: dissect.PCMU}: 0xff} {
		leg.NoDTX, leg.OneWay, leg.Slots = true, true, 40
		c := synth.New(*leg)
		want, filled := native(t, c), 2
		c.AB.At(20).Lost, c.AB.At(21).Lost = true, true
		if leg.Format == dissect.RED {
			filled = 1
		}
		copy(want[20*160:], bytes.Repeat([]byte{fill}, filled*160))
		if !bytes.Equal(native(t, c), want) {
			t.Errorf("%v: want %d frames of %#x", leg.Format, filled, fill)
		}
	}
}

func TestFramesOfOtherLayouts(t *testing.T) {
	for _, test := range []struct {
		format     dissect.Format
		kind       dissect.Kind
		bits       int
		sent, want string
	}{
		// The homing frame of AMR 12.2: its parameters one after another, and as opencore-amr stores them.
		{dissect.GSMEFR, dissect.Speech, 248, "c0854db96aaad60000000001b587f66837940900415854f10f6b02403c7ea0",
			"3c08556d944c71a1a081e7ead204244480000ecd82b81118000097c4794e7740"},
		{dissect.IuUPEFR, dissect.SID, 43, "123456789ae0", "44000000000e"},
		{dissect.IuUPAMR, dissect.SID, 37, "1234567898", "44000000000e"},
		// The block amplitude 101011 goes to all four subframes.
		{dissect.IuUPFR, dissect.SID, 42, "123456789ac0", "d123456789" + strings.Repeat("00158000000000", 4)},
		{dissect.IuUPHR, dissect.SID, 33, "1234567800", "123456787fffffffffffffffffff"},
		{dissect.GSMFR, dissect.Speech, 40, "d123456789", ""},
		{dissect.AMRWBOA, dissect.Speech, 40, "1234567890", ""},
	} {
		sent, _ := hex.DecodeString(test.sent)
		f := &dissect.Frame{Kind: test.kind, Codec: test.format.Codec(), Bits: layers.Octets(sent).Slice(0, test.bits)}
		if got := hex.EncodeToString(appendFrame(nil, test.format, f)); got != test.want {
			t.Errorf("%v %v:\n got %s\nwant %s", test.format, test.kind, got, test.want)
		}
	}
}

func TestAStreamThatChangesCodecHasAFileForEach(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.PCMA, NoDTX: true, OneWay: true, Slots: 100})
	for _, p := range c.AB.From(60) {
		p.PayloadType = 0
	}
	recorder, r := record(t, c.Source())
	files, err := recorder.Stream(t.Context(), r.Streams[0], Native)
	if err != nil || len(files) != 2 || !strings.HasSuffix(files[1].Path, "stream-1.ulaw") || files[1].Duration != 40*media.FrameTime {
		t.Errorf("files %v, error %v", files, err)
	}
	if got := len(export(t, c.Source(), WAV)); got != wavHeaderSize+100*160*sampleSize {
		t.Errorf("the WAV has %d octets", got)
	}
}

func TestManyStreamsShareOneDescriptor(t *testing.T) {
	descriptors := func() int {
		open, err := os.ReadDir("/proc/self/fd")
		if err != nil {
			t.Skip(err)
		}
		return len(open)
	}
	leg := func(i int) *synth.Capture {
		return synth.New(synth.Leg{Format: dissect.GSMFR, Index: i, Slots: 70, NoDTX: true, OneWay: true})
	}
	var legs []*synth.Capture
	for i := range 200 {
		legs = append(legs, leg(i))
	}
	before := descriptors()
	recorder, r := record(t, synth.Merge(slices.Values(legs)))
	if more := descriptors() - before; more > 4 || len(r.Streams) != len(legs) {
		t.Fatalf("%d streams hold %d descriptors", len(r.Streams), more)
	}
	for _, i := range []int{0, 117, 199} {
		s := r.Streams[slices.IndexFunc(r.Streams, func(s *report.Stream) bool { return s.Src == legs[i].AB[0].Src })]
		if files, err := recorder.Stream(t.Context(), s, Native); !bytes.Equal(only(t, files, err), native(t, leg(i))) {
			t.Errorf("leg %d differs from what it is alone", i)
		}
	}
}

// after drops the packets before a number, as a ring does.
type after struct {
	capture.Source
	number uint64
}

func (a after) Next(p *capture.Packet) error {
	for {
		if err := a.Source.Next(p); err != nil || p.Number > a.number {
			return err
		}
	}
}

func TestExportStream(t *testing.T) {
	c := synth.New(synth.Leg{Format: dissect.GSMFR, NoDTX: true, Slots: 100})
	recorder, r := record(t, c.Source())
	files, err := recorder.Stream(t.Context(), r.Stream(2), Native)
	whole := only(t, files, err)
	for gone, frames := range map[uint64]int{0: 100, 41: 80} {
		paths, err := ExportStream(t.Context(), after{c.Source(), gone}, options.Analysis{}, r.Stream(2), t.TempDir(), Native)
		if err != nil || len(paths) != 1 || !strings.HasSuffix(paths[0], "stream-2.gsm") {
			t.Fatalf("paths %v, error %v", paths, err)
		}
		if got := only(t, []File{{Path: paths[0]}}, nil); !bytes.Equal(got, whole[(100-frames)*33:]) {
			t.Errorf("after packet %d: %d octets, want the last %d frames", gone, len(got), frames)
		}
	}
}
