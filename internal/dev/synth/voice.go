package synth

import (
	"math/rand/v2"

	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// voice is how a codec is sent.
type voice struct {
	modes layers.ModeSet // the default of Leg.Modes
	// speech and sid return what a slot holds.
	speech func(r *rand.Rand, c *codec.Codec, mode layers.FrameType) layers.Bits
	sid    func(r *rand.Rand, c *codec.Codec, update bool, mode layers.FrameType) layers.Bits
	// pause returns the script of a pause of n slots. Without it, none is generated.
	pause func(n int) string
	// pack makes the RTP payload of a packet, and fmtp, if any, its parameters in SDP. Iu framing needs neither.
	pack func(s *sender, p *Packet, frames []frame)
	fmtp func(*Leg) string
}

var (
	gsmVoice = voice{speech: gsmSpeech, sid: gsmSID, pause: gsmPause, pack: (*sender).packGSM, fmtp: (*Leg).gsmFmtp}
	pcmVoice = voice{speech: samples, sid: noiseLevel, pack: (*sender).packOctets}

	voices = [...]voice{
		layers.CodecNone:   {speech: variableSpeech, sid: noiseLevel, pack: (*sender).packOctets},
		layers.CodecAMR:    {layers.Modes(0, 2, 4, 7), tabledSpeech, amrSID, Pause, (*sender).packAMR, (*Leg).amrFmtp},
		layers.CodecAMRWB:  {layers.Modes(0, 1, 2), tabledSpeech, amrSID, Pause, (*sender).packAMR, (*Leg).amrFmtp},
		layers.CodecFR:     gsmVoice,
		layers.CodecEFR:    gsmVoice,
		layers.CodecHR:     gsmVoice,
		layers.CodecPCM:    pcmVoice,
		layers.CodecCSData: pcmVoice,
		layers.CodecEVS:    {layers.Modes(3, 4, 5, 6), evsSpeech, evsSID, evsPause, (*sender).packEVS, (*Leg).evsFmtp},
	}
)

// voice returns that of the frames, which under the IO mode of EVS is not that of the format.
func (l *Leg) voice() *voice { return &voices[l.codec().ID] }
