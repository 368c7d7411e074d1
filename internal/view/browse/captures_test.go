package browse

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
	"uplens/layers"
)

// eachCapture analyses the samples and, where they are at hand, the shared captures.
func eachCapture(t *testing.T, check func(*testing.T, *Session)) {
	paths, _ := filepath.Glob("../../../samples/*.pcap*")
	more, _ := filepath.Glob("../../../../shared/captures/*/*.pcap*")
	cells, _ := filepath.Glob("../../../../shared/captures/*/atm-c[ep]*.erf")
	more = append(more, cells...)
	for _, path := range slices.Concat(paths, more) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			check(t, analysed(t, file))
		})
	}
}

func TestPacketsAgreeWithTheReport(t *testing.T) { eachCapture(t, checkPackets) }

// checkPackets wants each stream to show the packets that the analysis counted in it, and every finding on its packet.
func checkPackets(t *testing.T, s *Session) {
	var want field.Set
	stream, rule := inspect.Fields.Get("uplens.stream"), inspect.Fields.Get("uplens.rule")
	want.Add(stream, rule)
	packets, breaches := map[report.StreamID]uint64{}, map[report.RuleID]uint64{}
	err := s.Walk(t.Context(), Walk{Fields: &want, Visit: func(r *inspect.Reader, _ inspect.Only) error {
		for _, n := range r.Tree(&want, nil).Nodes {
			if n.Field == stream {
				packets[report.StreamID(n.Num)]++
			} else {
				breaches[report.RuleID(n.Bytes)]++
			}
		}
		return nil
	}})
	r := s.State().Report
	counted, found := map[report.StreamID]uint64{}, map[report.RuleID]uint64{}
	for _, st := range r.Streams {
		counted[st.ID] = st.Packets
		// A timeslot counts blocks of 20 ms, and each takes several packets of its pseudowire.
		if st.Profile == dissect.ProfileATDM && packets[st.ID] > st.Packets {
			counted[st.ID] = packets[st.ID]
		}
	}
	for _, f := range r.Findings {
		found[f.Rule] += f.Count
	}
	if err != nil || !maps.Equal(packets, counted) || !maps.Equal(breaches, found) {
		t.Errorf("%v\npackets %v, and the report has %v\nbreaches %v, and the report has %v", err, packets, counted, breaches, found)
	}
}

func TestWhatSharesAPortIsNoPacketOfTheStream(t *testing.T) {
	// Each is made of a packet of the stream, and keeps as much of it as it can: ZRTP has the SSRC where RTP has it.
	start := func(octets ...byte) func([]byte) []byte {
		return func(rtp []byte) []byte { return append(octets, rtp[len(octets):]...) }
	}
	for name, edit := range map[string]func(rtp []byte) []byte{
		"ZRTP":                       start(0x10, 0, 0, 1, 'Z', 'R', 'T', 'P'),
		"STUN":                       start(0, 1, 0, 0, 0x21, 0x12, 0xa4, 0x42),
		"DTLS":                       start(22, 0xfe, 0xfd),
		"RTP of version 0":           start(0),
		"one octet":                  func(rtp []byte) []byte { return rtp[:1] },
		"a stub of another type":     func([]byte) []byte { return []byte{0x80, 20, 0, 0} },
		"a stub of a faraway number": func(rtp []byte) []byte { return []byte{0x80, rtp[1], rtp[2] ^ 0x80, 0} },
		"a stub that is counted":     func(rtp []byte) []byte { return rtp[:8] },
	} {
		for _, mux := range []layers.MuxSelection{layers.MuxNone, layers.MuxFullHeaders} {
			t.Run(name+", "+mux.String(), func(t *testing.T) {
				c := synth.New(synth.Leg{Format: dissect.AMROA, Slots: 60, NoDTX: true, Mux: mux})
				c.Repeat(c.AB.At(50), time.Millisecond).EditWire = func(wire []byte) []byte {
					if mux == layers.MuxNone {
						return edit(wire)
					}
					entry := slices.Concat(wire[:5], edit(wire[5:]))
					entry[2] = byte(len(entry) - 5)
					return append(entry, wire...) // a sound entry after it is not always counted either
				}
				checkPackets(t, analysed(t, c.Pcap()))
			})
		}
	}
}
