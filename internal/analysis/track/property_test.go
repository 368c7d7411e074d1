package track_test

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/internal/report"
	"uplens/layers"
)

var seeds = flag.Uint64("seeds", 20, "how many calls of each format the property test tries")

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// conformantLeg draws a call, and the flags that are true of it.
func conformantLeg(r *rand.Rand, format dissect.Format) (l synth.Leg, flags string) {
	codec, iu := format.Codec(), format.IuFramed()
	l = synth.Leg{
		Format: format, Seed: r.Uint64(), Slots: 200 + r.IntN(200), Wrap: r.IntN(3) == 0, RTCP: r.IntN(2) == 0, OneWay: r.IntN(8) == 0,
		Signalling: pick(r, synth.NoSignalling, synth.NoSignalling, synth.NoSignalling, synth.SIP, synth.MGCP, synth.SIPI),
	}
	if format == dissect.GSMHRRaw { // SDP has no name for it
		l.Signalling = synth.NoSignalling
	}
	l.OneWay = l.OneWay && l.Signalling == synth.NoSignalling
	if unfit := format.OctetAligned() || format == dissect.RED; unfit && l.Signalling == synth.SIPI {
		l.Signalling = synth.SIP
	}
	if format != dissect.RED {
		l.Mux = pick(r, layers.MuxNone, layers.MuxNone, layers.MuxFullHeaders, layers.MuxCompressed)
	}
	switch {
	case format == dissect.RED:
		l.Redundancy = 2 + r.IntN(2)
	case iu:
		l.CountPDUs, l.PCM5ms = r.IntN(2) == 0, codec == layers.CodecPCM && r.IntN(2) == 0
		l.ReinitAt, l.TimeAlignAt = pick(r, 0, 20+r.IntN(150)), pick(r, 0, 0, 20+r.IntN(150))
	case codec != layers.CodecCSData && format != dissect.GSMHRRaw && l.Signalling != synth.SIPI && l.Mux == layers.MuxNone:
		l.Keys, l.FramesPerPacket = pick(r, "", "", "1#1"), pick(r, 1, 1, 1, 2, 3)
		l.CRC = format.OctetAligned() && r.IntN(4) == 0
	}
	if !codec.IsAMR() {
		return l, ""
	}
	l.Modes = pick(r, layers.Modes(0, 2, 4, 7), layers.Modes(0, 1, 2), layers.Modes(7), layers.Modes(0, 2), layers.Modes(0, 1, 2, 3, 4, 5, 6, 7))
	modes := l.Modes.List()
	for at := 20 + r.IntN(100); at < l.Slots && r.IntN(4) > 0; at += 30 + r.IntN(100) {
		l.Requests = append(l.Requests, synth.Request{At: at, Mode: pick(r, modes...)})
	}
	return l, pick(r, "", "", "--mode-set "+l.Modes.String(), "--transcoder 192.0.2.1")
}

// fromTheRadio returns a script with what a radio adds to AMR or extended GSM and may rightly be sent on: ONSET, NO_DATA,
// bad frames and breaks in speech.
func fromTheRadio(r *rand.Rand, l synth.Leg) string {
	if !l.Format.Codec().IsAMR() && !l.Extended || l.Keys != "" || l.FramesPerPacket > 1 || l.Signalling == synth.SIPI {
		return ""
	}
	sent, script := synth.New(l).AB, bytes.Repeat([]byte{pick[byte](r, '.', '.', 'N')}, l.Slots)
	onsets := r.IntN(2) == 0 && l.Format.PackedAMR()
	for _, p := range sent.Where(func(p *synth.Packet) bool { return p.Letter != 0 }) {
		script[p.Slot] = p.Letter
	}
	for _, p := range sent.Speech()[1:] {
		if before := &script[p.Slot-1]; onsets && p.Marker && *before != 'F' && *before != 'U' {
			*before = 'O'
		} else if *before == p.Letter && r.IntN(20) == 0 {
			script[p.Slot] = pick[byte](r, 'x', '.')
		}
	}
	return string(script)
}

func roughNetwork(r *rand.Rand) synth.Network {
	return synth.Network{
		Seed: r.Uint64(), Loss: pick(r, 0, 0.02, 0.1, 0.25), Reorder: pick(r, 0, 0.02, 0.15), Copies: pick(r, 0, 0, 0.1, 1),
		Jitter: pick(r, 0, 5*time.Millisecond, 40*time.Millisecond), LateStart: pick(r, 0, 0, time.Duration(r.IntN(200))*time.Millisecond, time.Duration(r.IntN(1500))*time.Millisecond),
	}
}

type counts struct{ packets, lost, duplicates, reordered uint64 }

func countsOf(s *report.Stream) counts { return counts{s.Packets, s.Lost, s.Duplicates, s.Reordered} }

// countByDefinition counts what the capture holds of the stream that began with a packet.
func countByDefinition(c *synth.Capture, first *synth.Packet) (n counts) {
	kept := c.Packets.Where(func(p *synth.Packet) bool { return !p.Lost && p.RTP != nil && p.Src == first.Src })
	slices.SortStableFunc(kept, func(p, q *synth.Packet) int { return cmp.Compare(p.Time, q.Time) })
	seen, lowest, highest := map[int]bool{}, 1<<16, -1
	for _, p := range kept {
		index := int(p.SequenceNumber - first.SequenceNumber)
		if seen[index] {
			n.duplicates++
		} else if index < highest {
			n.reordered++
		}
		seen[index], lowest, highest = true, min(lowest, index), max(highest, index)
	}
	n.packets, n.lost = uint64(len(kept)), uint64(highest-lowest+1-len(seen))
	return n
}

func TestImpairmentsNeverBlameTheSender(t *testing.T) {
	variants := slices.Clone(checktest.Variants)
	for _, format := range synth.Formats() {
		if format != dissect.IuUPTransparent { // only RANAP shows it
			variants = append(variants, checktest.Variant{Format: format})
		}
	}
	for _, v := range variants {
		for seed := range *seeds {
			t.Run(fmt.Sprint(v, "/", seed), func(t *testing.T) {
				t.Parallel()
				r := rand.New(rand.NewPCG(seed, uint64(v.Format)))
				leg, flags := conformantLeg(r, v.Format)
				if leg = v.Fit(leg); r.IntN(2) == 0 {
					leg.Script = fromTheRadio(r, leg)
				}
				c, network := synth.New(leg), roughNetwork(r)
				if v.SRTP {
					c.Encrypt(pick[uint32](r, 0, 0, 3))
					if leg.Signalling == synth.NoSignalling || network.LateStart > 0 {
						flags += checktest.Keys(c)
					}
				}
				c.Impair(network)
				for i, p := range c.Packets { // a datagram for each, or the snap length would hide some
					p.Time += time.Duration(i)
				}
				if c.Snap = pick(r, 0, 0, 0, 0, 0, 54+r.IntN(6), 60, 68, 96, 128); c.Snap != 0 && leg.Mux != layers.MuxNone {
					c.Snap += 5
				}
				t.Logf("%s %+v\n%+v, snap %d", flags, leg, network, c.Snap)
				checkUnblamed(t, c, v, leg.Script != "", checktest.Run(t, c, flags))
			})
		}
	}
}

// shows reports whether the capture holds what tells the format from all others.
func shows(c *synth.Capture, sent synth.Packets, v checktest.Variant) bool {
	captured := sent.Where(func(p *synth.Packet) bool { return !p.Lost })
	if c.Snap != 0 && (v.SRTP || c.Snap < 60 || c.Snap < 65 && sent[len(sent)-1].Mux != nil) {
		return false
	}
	switch v.Format {
	case dissect.IuUPEFR: // its speech has the size of AMR 12.2
		return len(captured.SIDs()) > 0
	case dissect.IuUPAMRWB: // only the padding tells 6.6 from AMR 6.7
		return c.Snap == 0 || slices.ContainsFunc(captured, func(p *synth.Packet) bool { return p.Letter > '0' && p.Letter <= '8' })
	}
	return true
}

func checkUnblamed(t *testing.T, c *synth.Capture, v checktest.Variant, radio bool, result checktest.Result) {
	for _, f := range result.Findings {
		switch f.Rule {
		case "rtp.sequence-gap", "rtp.reordered", "capture.duplicate", "capture.snapped", "capture.dropped":
		case "path.receiver-report": // the generated receivers report no loss, whatever the network does
			if f.Severity > report.Info {
				t.Errorf("false alarm:%s", checktest.Describe(f))
			}
		case "rtp.frames-missing", "amr.bad-frame", "amr.no-data":
			if !radio || f.Severity > report.Info {
				t.Errorf("false alarm:%s", checktest.Describe(f))
			}
		default:
			t.Errorf("false alarm:%s", checktest.Describe(f))
		}
	}
	streams := 0
	for _, sent := range []synth.Packets{c.AB, c.BA} {
		if len(sent.Speech()) == 0 {
			continue
		}
		streams++
		s := result.Of(sent[0])
		if got, want := countsOf(s), countByDefinition(c, sent[0]); got != want {
			t.Errorf("from %v: counted %+v, want %+v", s.Src, got, want)
		}
		if s.Format != v.Format && shows(c, sent, v) {
			t.Errorf("from %v: format %v: %s", s.Src, s.Format, s.Detection.Evidence)
		}
	}
	if len(result.Streams) > streams && !v.Format.IuFramed() || len(result.Streams) > 2 {
		t.Errorf("%d streams", len(result.Streams))
	}
}

func TestImpairmentsNeverBlameAnOsmuxSender(t *testing.T) {
	for seed := range 2 * *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(seed, uint64(dissect.OsmuxAMR)))
			sender, legs := synth.Osmux{SharedCount: seed%2 == 1}, make([]synth.Leg, 1+r.IntN(4))
			for i := range legs {
				legs[i] = synth.Leg{Seed: r.Uint64(), Slots: 400 + r.IntN(200), NoDTX: r.IntN(4) == 0}
			}
			c, network := &synth.Capture{Packets: sender.Carry(legs...).BC}, roughNetwork(r)
			c.Impair(network)
			c.Snap = pick(r, 0, 0, 0, 0, 128, 256)
			t.Logf("%d circuits, %+v\n%+v, snap %d", len(legs), sender, network, c.Snap)
			result := checktest.Run(t, c, "")
			for _, f := range result.Findings {
				lost := f.Rule == report.OsmuxSequenceGap && network.Loss > 0
				if !lost && f.Severity > report.Info && (f.Rule != "rtp.reordered" || network.Reorder == 0) {
					t.Errorf("false alarm:%s", checktest.Describe(f))
				}
			}
			if c.Snap == 0 && len(result.Streams) != len(legs) {
				t.Errorf("%d streams", len(result.Streams))
			}
		})
	}
}
