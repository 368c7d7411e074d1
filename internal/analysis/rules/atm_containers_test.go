package rules_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/input/aal2"
	files "uplens/internal/input/capture"
	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
)

var bigEndian = binary.BigEndian

// atmUnit is a PDU or a cell's payload, on VC 1/40.
type atmUnit struct {
	at   time.Duration
	side byte
	data []byte
}

var cellHeader = []byte{0x00, 0x10, 0x02, 0x80}

// pdusOf takes the RTP off a call. Each PDU waits up to 4 ms, as for its cell to fill.
func pdusOf(c *synth.Capture, seed uint64) (pdus []atmUnit) {
	random := rand.New(rand.NewPCG(seed, 1))
	for side, packets := range []synth.Packets{c.AB, c.BA} {
		for _, p := range packets {
			if !p.Lost {
				pdus = append(pdus, atmUnit{p.Time + time.Duration(random.IntN(4000))*time.Microsecond, byte(side), p.PayloadBytes()})
			}
		}
	}
	slices.SortStableFunc(pdus, func(a, b atmUnit) int { return cmp.Compare(a.at, b.at) })
	return pdus
}

// cellsOf puts each PDU on CID 8, in parts of 45 octets, and pads its last cell.
func cellsOf(pdus []atmUnit) (cells []atmUnit) {
	var sequence [2]byte
	for _, pdu := range pdus {
		var octets []byte
		var starts []int
		for at := 0; at < len(pdu.data); at += 45 {
			part, uui := pdu.data[at:min(at+45, len(pdu.data))], byte(26)
			if at+45 < len(pdu.data) {
				uui = 27
			}
			header := []byte{8, byte(len(part)-1)<<2 | uui>>3, uui << 5}
			header[2] |= aal2.HEC(header)
			starts, octets = append(starts, len(octets)), slices.Concat(octets, header, part)
		}
		starts = append(starts, len(octets))
		for at := 0; at < len(octets); at += 47 {
			next, _ := slices.BinarySearch(starts, at)
			cell := make([]byte, 48)
			cell[0] = byte(min(starts[next]-at, 47))<<2 | sequence[pdu.side]<<1
			cell[0] |= byte(^bits.OnesCount8(cell[0]) & 1)
			copy(cell[1:], octets[at:])
			cells, sequence[pdu.side] = append(cells, atmUnit{pdu.at, pdu.side, cell}), sequence[pdu.side]^1
		}
	}
	return cells
}

func erfRecord(kind byte, u atmUnit, subheader ...byte) []byte {
	b := binary.LittleEndian.AppendUint64(nil, uint64(1.7e9+u.at/time.Second)<<32|uint64(u.at%time.Second)<<32/1e9)
	b = bigEndian.AppendUint16(append(b, kind, 4|u.side), uint16(20+len(subheader)+len(u.data)))
	return slices.Concat(bigEndian.AppendUint16(append(b, 0, 0), uint16(4+len(u.data))), subheader, cellHeader, u.data)
}

func erfOfCells(cells []atmUnit) (file []byte) {
	for _, cell := range cells {
		file = append(file, erfRecord(3, cell)...)
	}
	return file
}

func pcapngOf(link files.LinkType, units []atmUnit, wrap func(atmUnit) []byte) []byte {
	var file bytes.Buffer
	w := files.NewWriter(&file)
	for _, u := range units {
		_ = w.Write(&files.Packet{Time: 1.7e18 + files.Time(u.at), Link: link, Data: wrap(u)}) // into memory
	}
	_ = w.Finish(0)
	return file.Bytes()
}

func pseudowire(lead func(sequence uint16) []byte) func([]atmUnit) []byte {
	return func(pdus []atmUnit) []byte {
		var sequence [2]uint16
		return pcapngOf(files.LinkEthernet, cellsOf(pdus), func(u atmUnit) []byte {
			sequence[u.side]++
			labelled := bigEndian.AppendUint32(append(make([]byte, 12), 0x88, 0x47), (1000+uint32(u.side))<<12|0x140)
			return slices.Concat(labelled, lead(sequence[u.side]), u.data)
		})
	}
}

func k12Of(pdus []atmUnit) []byte {
	var records []byte
	add := func(kind uint32, side byte, size int) []byte {
		records = append(records, make([]byte, size)...)
		b := records[len(records)-size:]
		bigEndian.PutUint64(b, uint64(size)<<32|uint64(kind))
		b[15] = 1 + side
		return b
	}
	for side, name := range []string{"RNC", "MGW"} {
		copy(add(0x70041, byte(side), 48)[30:], "\x00\x04\x00\x04\x00\x04\x01\x02\x00\x00"+name)
	}
	for _, u := range pdus {
		b := add(0x10020, u.side, 48+len(u.data))
		bigEndian.PutUint32(b[8:], uint32(len(u.data)))
		bigEndian.PutUint64(b[24:], 2e15+uint64(u.at/500))
		copy(b[32+copy(b[32:], u.data)+8:], "\x00\x01\x00\x28\x08")
	}
	file := append([]byte("\x00\x00\x02\x00\x12\x05\x00\x10"), make([]byte, 504)...)
	for page := range slices.Chunk(append(records, 0xff, 0xff), 8192-16) {
		file = slices.Concat(file, make([]byte, 16), page)
	}
	return file
}

var atmContainers = map[string]func(pdus []atmUnit) []byte{
	"ERF cells": func(pdus []atmUnit) []byte { return erfOfCells(cellsOf(pdus)) },
	"ERF PDUs in pcapng": func(pdus []atmUnit) []byte {
		return pcapngOf(files.LinkERF, pdus, func(u atmUnit) []byte { return erfRecord(18, u, 0, 0, 0, 8) })
	},
	"N:1":                  pseudowire(func(n uint16) []byte { return append([]byte{0, 0, byte(n >> 8), byte(n)}, cellHeader...) }),
	"N:1, no control word": pseudowire(func(uint16) []byte { return cellHeader }),
	"1:1 of a VC":          pseudowire(func(n uint16) []byte { return []byte{0, byte(n >> 8), byte(n), 0} }),
	"1:1 of a path":        pseudowire(func(n uint16) []byte { return []byte{0, byte(n >> 8), byte(n), 0x40, 0, 40} }),
	"K12":                  k12Of,
	"exported": func(pdus []atmUnit) []byte {
		return pcapngOf(files.LinkExported, pdus, func(u atmUnit) []byte {
			return slices.Concat([]byte("\x00\x0c\x00\x04iuup\x00\x23\x00\x04\x00\x00\x00"), []byte{u.side, 0, 0, 0, 0}, u.data)
		})
	},
}

func checkFile(t testing.TB, file []byte) *report.Report {
	t.Helper()
	src, err := files.NewReader(bytes.NewReader(file))
	if err != nil {
		t.Skip(err)
	}
	r, _ := engine.Run(t.Context(), src, engine.Options{Workers: 1})
	diagnosis.Explain(r)
	return r
}

// verdictOf lists what must not depend on the bearer.
func verdictOf(r *report.Report) (lines []string) {
	for _, s := range r.Streams {
		lines = append(lines, fmt.Sprint(s.Format, s.Packets, s.Frames, s.Reverse != 0))
	}
	for _, f := range r.Findings {
		if f.Severity > report.Info {
			lines = append(lines, fmt.Sprint(f.Rule, " ", f.Severity, f.Count))
		}
	}
	slices.Sort(lines)
	return lines
}

func TestAnIuCallHasTheSameFindingsInEveryContainer(t *testing.T) {
	formats := []dissect.Format{dissect.IuUPAMR, dissect.IuUPAMRWB, dissect.IuUPEFR, dissect.IuUPFR, dissect.IuUPHR, dissect.IuUPPCM}
	for seed := range uint64(24) {
		leg := synth.Leg{Format: formats[seed%6], Seed: seed}
		if seed == 6 {
			leg.Script = jump
		}
		c := synth.New(leg)
		switch speech := c.AB.Speech(); seed / 6 {
		case 2:
			speech[20].EditPayload, speech[30].EditPayload = synth.Flip(40), synth.Flip(17)
		case 3:
			speech[20].IuUP.FrameNumber ^= 8
		}
		want := verdictOf(checkFile(t, c.Pcap()))
		if planted := seed == 6 || seed >= 12; planted != (len(want) > 2) {
			t.Errorf("seed %d has over IP: %q", seed, want)
		}
		for name, contain := range atmContainers {
			if got := verdictOf(checkFile(t, contain(pdusOf(c, seed)))); !slices.Equal(got, want) {
				t.Errorf("seed %d, %s:\n%q, and over IP\n%q", seed, name, got, want)
			}
		}
	}
}

// tryCellDamage wants one finding of a rule and no other, though the frame that is lost is the step between two modes.
func tryCellDamage(t *testing.T, id report.RuleID, damage func(cells []atmUnit, at int) []atmUnit) {
	t.Helper()
	c := synth.New(synth.Leg{Format: dissect.IuUPAMR, OneWay: true, Script: synth.Talk(0, 59) + "2" + synth.Talk(4, 40)})
	r := checkFile(t, erfOfCells(damage(cellsOf(pdusOf(c, 1)), 61)))
	got := slices.DeleteFunc(slices.Clone(r.Findings), func(f *report.Finding) bool { return f.Severity == report.Info })
	if len(got) != 1 || got[0].Rule != id || got[0].Count != 1 {
		t.Errorf("%q, want one %s", verdictOf(r), id)
	}
}

func TestAChannelThatIsUsedAgainHasNewStreams(t *testing.T) {
	first := pdusOf(synth.New(synth.Leg{Format: dissect.IuUPAMR, Slots: 50}), 1)
	second := pdusOf(synth.New(synth.Leg{Format: dissect.IuUPAMRWB, Slots: 50, Start: 5 * time.Second}), 2)
	if got := verdictOf(checkFile(t, erfOfCells(cellsOf(slices.Concat(first, second))))); len(got) != 4 {
		t.Errorf("%q, want four streams and no finding", got)
	}
}

func TestOtherChannelsAreNoVoice(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	var pdus []atmUnit
	for i := range 2000 {
		u := atmUnit{time.Duration(i) * 10 * time.Millisecond, byte(i & 1), make([]byte, 35)}
		if u.side == 0 { // the other sends zeros, whose CRCs are sound
			_, _ = random.Read(u.data)
		}
		pdus = append(pdus, u)
	}
	if got := verdictOf(checkFile(t, erfOfCells(slices.Delete(cellsOf(pdus), 100, 101)))); got != nil {
		t.Errorf("%q", got)
	}
}

func FuzzATMContainers(f *testing.F) {
	pdus := pdusOf(synth.New(synth.Leg{Format: dissect.IuUPAMRWB, Slots: 6}), 1)
	for _, contain := range atmContainers {
		f.Add(contain(pdus))
	}
	f.Fuzz(func(t *testing.T, file []byte) { checkFile(t, file) })
}
