package synth

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// EVS holds the options of the formats evs and iuup-evs.
type EVS struct {
	IO         bool // the AMR-WB IO mode
	HeaderFull bool // every payload is, and has a CMR octet
	// Fmtp replaces the parameters that SDP would have.
	Fmtp string
}

// evsSpeech returns a primary frame whose first bits say WB.
func evsSpeech(r *rand.Rand, c *codec.Codec, mode layers.FrameType) layers.Bits {
	b := tabledSpeech(r, c, mode)
	for range 1000 { // at 32 and 64 kbit/s they never do
		if layers.DecodeEVSCoding(mode, &b) == (layers.EVSCoding{Bandwidth: layers.Wideband}) {
			break
		}
		b.Data[0] = byte(r.Uint32())
	}
	return b
}

func evsSID(r *rand.Rand, c *codec.Codec, _ bool, _ layers.FrameType) layers.Bits {
	return tabledSpeech(r, c, c.ID.SID())
}

// evsPause returns the script of a pause in the primary mode.
func evsPause(n int) string { return strings.Repeat("U.......", n/8+1)[:n] }

// evsRequest returns the CMR in force, or none.
func (s *sender) evsRequest(slot int, none layers.EVSRequest) layers.EVSRequest {
	const io, wideband = 0x90, 0xa0
	request, kind := none, layers.EVSRequest(wideband)
	if s.EVS.IO {
		kind = io
	}
	for _, r := range s.requests {
		if r.At <= slot {
			request = kind | layers.EVSRequest(r.Mode)
		}
	}
	return request
}

func (s *sender) packEVS(p *Packet, frames []frame) {
	e := &layers.EVS{HeaderFull: s.EVS.HeaderFull, Unpadded: strings.Contains(s.EVS.Fmtp, "hf-only=1")}
	if s.EVS.IO || s.EVS.HeaderFull || s.Signalling == SIPI {
		e.CMR = layers.EVSNoRequest
	}
	e.CMR = s.evsRequest(p.Slot, e.CMR)
	for _, f := range frames {
		entry := layers.EVSFrame{IO: s.EVS.IO, Q: f.quality == layers.FQCGood, Type: f.amrType(s.codec().ID), Bits: f.bits}
		if !entry.IO && !entry.Q {
			entry.Type, entry.Bits = layers.FrameTypeSpeechLost, layers.Bits{}
		}
		e.Frames = append(e.Frames, entry)
	}
	p.EVS = e
}

func (l *Leg) evsFmtp() string {
	switch {
	case l.EVS.Fmtp != "":
		return l.EVS.Fmtp
	case l.EVS.IO:
		return fmt.Sprintf("evs-mode-switch=1;mode-set=%v;mode-change-period=2;mode-change-neighbor=1", l.Modes)
	}
	return "br=5.9-48;bw=nb-swb"
}

// requestBits is the length of the CMR that each frame has under Iu framing.
func (l *Leg) requestBits() int {
	if l.Format == dissect.IuUPEVS {
		return codec.IuRequestBits
	}
	return 0
}

// withRequest puts the CMR after a frame.
func (s *sender) withRequest(slot int, frame layers.Bits) []byte {
	b := zeroBits(frame.Len + codec.IuRequestBits)
	copy(b.Data, frame.Data)
	codec.Put(b.Data, frame.Len, codec.IuRequestBits, uint64(s.evsRequest(slot, layers.EVSNoRequest)&0x7f))
	return b.Data
}
