package synth

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"uplens/dissect"
	"uplens/internal/dev/wrap"
	"uplens/layers"
)

// sender builds one direction of a leg.
type sender struct {
	*Leg
	flow     wrap.Flow
	phase    time.Duration // within a slot
	requests []Request     // those that it makes
	packets  Packets

	ssrc, firstTimestamp uint32
	firstSequence        uint16
	procedures, pdus     uint8 // counts of Iu UP requests and data PDUs
	rfcs                 []layers.RFC
	octets               []uint32 // of payload before each packet, as far as reports have needed it
}

func newSender(l *Leg, r *rand.Rand, flow wrap.Flow, phase time.Duration) *sender {
	s := &sender{Leg: l, flow: flow, phase: phase, ssrc: r.Uint32(), firstTimestamp: r.Uint32(), firstSequence: uint16(r.IntN(30000)), octets: []uint32{0}}
	if l.Wrap {
		s.firstSequence, s.firstTimestamp = 0xfff0, -uint32(20*l.ticks()+7)
	}
	if l.Format.IuFramed() {
		s.rfcs = l.rfcs()
	}
	return s
}

func (s *sender) add(slot int, letter byte) *Packet {
	p := &Packet{Time: s.slotTime(slot) + s.phase, Flow: s.flow, Slot: slot, Letter: letter, RTP: &layers.RTP{
		Version: 2, PayloadType: s.PayloadType, SSRC: s.ssrc, Timestamp: s.firstTimestamp + uint32(slot*s.ticks()),
	}}
	s.packets = append(s.packets, p)
	return p
}

// send packs the frames, and numbers them together with the control PDUs added before.
func (s *sender) send(frames []frame) {
	for slot, presses := 0, 0; slot < len(frames); {
		n := 1
		switch f := &frames[slot]; {
		case f.letter == '.' && s.Extended:
			s.pack(slot, []frame{{letter: 'N'}})
		case f.letter == '.':
		case f.letter == 'd':
			for slot+n < len(frames) && frames[slot+n].letter == 'd' {
				n++
			}
			s.press(slot, n, presses)
			presses++
		case s.Format.IuFramed():
			s.sendPDUs(slot, f)
		default:
			for n < s.FramesPerPacket && slot+n < len(frames) && s.joins(f, &frames[slot+n]) {
				n++
			}
			s.pack(slot, frames[slot:slot+n])
		}
		slot += n
	}
	if s.Redundancy > 1 {
		s.addRedundancy()
	}
	slices.SortStableFunc(s.packets, byTime)
	for i, p := range s.packets {
		p.SequenceNumber = s.firstSequence + uint16(i)
	}
}

func byTime(p, q *Packet) int { return cmp.Compare(p.Time, q.Time) }

// joins reports whether a frame may follow the first in its packet. A talkspurt starts a new one.
func (s *sender) joins(first, next *frame) bool {
	return isSpeech(first.letter) && !next.onset && (isSpeech(next.letter) || isSID(next.letter) && s.Format.Codec() != layers.CodecPCM)
}

func (s *sender) pack(slot int, frames []frame) {
	first := &frames[0]
	p := s.add(slot, first.letter)
	p.Time += time.Duration(s.FramesPerPacket-1) * SlotTime
	p.onset, p.Marker = first.onset, first.onset || first.letter == 'O'
	voices[s.Format.Codec()].pack(s, p, frames)
}

func (s *sender) refuse(f *frame) {
	panic(fmt.Sprintf("synth: %v cannot carry %q", s.Format, f.letter))
}

func (s *sender) packOctets(p *Packet, frames []frame) {
	switch first := &frames[0]; {
	case first.letter == 'x' || first.bits.Len == 0:
		s.refuse(first)
	case isSID(first.letter):
		p.PayloadType, p.Data = noiseType, first.bits.Data
	default:
		for _, f := range frames {
			p.Data = append(p.Data, f.bits.Data...)
		}
	}
}

func (s *sender) packAMR(p *Packet, frames []frame) {
	codec := s.Format.Codec()
	a := &layers.AMR{CMR: layers.FrameTypeNoData, Packing: layers.AMRPacking{
		Wideband: codec == layers.CodecAMRWB, OctetAligned: s.Format.OctetAligned(),
		CRC: s.CRC, RobustSorting: s.RobustSorting, Interleaving: s.Interleaving,
	}}
	for _, r := range s.requests {
		if r.At <= p.Slot {
			a.CMR = r.Mode
		}
	}
	for _, f := range frames {
		a.Frames = append(a.Frames, layers.AMRFrame{Type: f.amrType(codec), Q: f.quality == layers.FQCGood, Bits: f.bits})
	}
	p.AMR = a
}

func (f *frame) amrType(codec layers.Codec) layers.FrameType {
	switch {
	case isSpeech(f.letter):
		return f.mode
	case isSID(f.letter):
		return codec.SID()
	}
	return layers.FrameTypeNoData
}

func (s *sender) packGSM(p *Packet, frames []frame) {
	first := &frames[0]
	if unfit := first.letter == 'x' || first.bits.Len == 0 && s.Format != dissect.GSMHR; unfit && !s.Extended {
		s.refuse(first)
	}
	g := &layers.GSM{Packing: s.codec().GSM.Packing}
	if s.Format == dissect.GSMHRRaw {
		g.Packing = layers.PackingHRBare
	}
	for _, f := range frames {
		ft := layers.HRNoData
		if isSpeech(f.letter) {
			ft = layers.HRSpeech
		} else if isSID(f.letter) {
			ft = layers.HRSID
		}
		g.Frames = append(g.Frames, layers.GSMFrame{Type: ft, Data: f.bits.Data})
	}
	if p.GSM = g; s.Extended {
		extend(g, first.letter)
		if p.Slot%24 == 5 || p.Slot%12 == 5 && g.Packing == layers.PackingHR {
			g.Header |= 1 // the time alignment flag
		}
	}
}

// press sends a key that is held for n slots. Its end goes out three times (RFC 4733 §2.5.1.4).
func (s *sender) press(slot, n, nth int) {
	keys := cmp.Or(s.Keys, "5")
	code := layers.EventCode(strings.IndexByte("0123456789*#ABCD", keys[nth%len(keys)]))
	for i := range n + 2 {
		held := min(i+1, n)
		p := s.add(slot+held-1, 'd')
		p.Time += time.Duration(s.FramesPerPacket-1)*SlotTime + time.Duration(i+1-held)*time.Millisecond
		p.PayloadType, p.Marker, p.Timestamp = eventType, i == 0, p.Timestamp-uint32((held-1)*s.ticks())
		p.Event = &layers.TelephoneEvent{Event: code, End: held == n, Volume: 10, Duration: uint16(held * s.ticks())}
	}
}

// addRedundancy puts each payload behind those before it. CSData starts and stops as in TS 48.103 §5.6.2.3.
func (s *sender) addRedundancy() {
	type block struct {
		timestamp   uint32
		payloadType uint8
		data        []byte
	}
	var recent []block
	fill := func(p *Packet) {
		p.PayloadType, p.AMR, p.EVS, p.GSM, p.Data, p.RED = redType, nil, nil, nil, nil, &layers.RED{}
		for _, b := range recent {
			if offset := p.Timestamp - b.timestamp; offset < 1<<14 {
				p.RED.Blocks = append(p.RED.Blocks, layers.REDBlock{PayloadType: b.payloadType, TimestampOffset: uint16(offset), Data: slices.Clone(b.data)})
			}
		}
	}
	slot := 0
	for _, p := range s.packets {
		if p.Event == nil {
			recent = append(recent[max(len(recent)+1-s.Redundancy, 0):], block{p.Timestamp, p.PayloadType, p.PayloadBytes()})
			slot = p.Slot
			fill(p)
		}
	}
	for len(recent) > 1 && s.Format == dissect.CSData {
		recent, slot = recent[1:], slot+1
		p := s.add(slot, '.')
		p.Timestamp = recent[len(recent)-1].timestamp
		fill(p)
	}
}
