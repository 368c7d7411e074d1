package media

import (
	"net/netip"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/signal"
	"uplens/layers"
)

// Direction is a stream's direction on the A interface.
type Direction uint8

// The directions.
const (
	DirectionUnknown Direction = iota
	Uplink
	Downlink
)

// Context is what binds the packets of one payload type of a stream. A change makes a new Context.
type Context struct {
	Params dissect.Params
	Codec  *codec.Codec // of Params
	// Looks says what payloads of no known format look like. It is empty where they may be encrypted.
	Looks   string
	Profile dissect.Profile
	// ProfileStated is set when signalling or the user gave the profile, and not the look of the packets.
	ProfileStated bool
	Direction     Direction
	// Transcoder marks a sender that encodes the speech itself.
	Transcoder bool
	// The mode-change-period=2 and mode-change-neighbor=1 of RFC 4867 §8.1.
	EvenPeriod, Neighbor bool
	Modes                layers.ModeSet // the negotiated set, or 0; under EVS, that of the IO mode
	EVS                  codec.EVSTerms
	// ModesAgreed is set when signalling gave that set, and no flag.
	ModesAgreed bool
	// RABModes is the set whose sizes RANAP gave, or 0.
	RABModes layers.ModeSet
	// Channels is how many AMR frames a payload holds for each instant; 0 where nothing shows that.
	Channels int
	// Tick is one step of the RTP clock; 0 where the clock is unknown.
	Tick time.Duration
	// Ptime and MaxPtime are those of the receiver's SDP, or 0.
	Ptime, MaxPtime time.Duration
	NoRTCP          bool // either SDP gives reports no bandwidth
	// AgreedPtime is the packet time that the SDP of both ends has, 20 ms by default; 0 where they differ.
	AgreedPtime time.Duration
	// EnforceFrom is when packets must obey signalling that changed during the stream.
	EnforceFrom time.Duration

	// Offered lists the payload types that the receiver agreed to; empty where signalling names none.
	Offered []uint8
	// Negotiated is set when the payload type is among them. Agreed is then its format, or
	// Unknown where signalling leaves that open.
	Negotiated bool
	Agreed     dissect.Params
	Redundancy int // the level that BSSMAP chose, or 0
	// Extended is set when signalling grants the codec the payloads of TW-TS-001 or 002.
	Extended bool
	// LeftOut marks telephone events that the receiver offered, and that the source's answer lacks.
	LeftOut bool
	// TakesEvents is set when the receiver's signalling lists telephone events, and the source's does not leave them out.
	TakesEvents bool
	// TopEvent is the highest event code that the receiver lists for the payload type, or 0.
	TopEvent layers.EventCode
	// Target is where signalling told the source to send, when that is not the stream's destination.
	Target netip.AddrPort
	// Listens is where signalling says that the source receives, when that is another port of its address.
	Listens netip.AddrPort
	// Signalled is set when signalling names an end of the stream; FromStart, when it set the stream up.
	Signalled, FromStart bool
	// Held is set while signalling says that no media need flow in this direction.
	Held bool
	// MuteFrame is that of the exchange in which the source said recvonly or inactive, or 0 while it may send.
	MuteFrame   uint64
	ModeSetLoss signal.ModeSetLoss
	// Secured marks a known format that has to come as SRTP; Cleartext, one that does not.
	Secured, Cleartext bool
	// SRTP marks payloads that come encrypted, as both ends agreed, whether or not a key opens them.
	SRTP bool
}

// OnAoIPOrNb reports whether TS 26.102 §9 or §10 binds the payload.
func (c *Context) OnAoIPOrNb() bool {
	return (c.Profile == dissect.ProfileAoIP || c.Profile == dissect.ProfileNbSIP) && !c.Params.Format.IuFramed()
}

// IMS reports whether TS 26.114 and GSMA IR.92 bind the stream.
func (c *Context) IMS() bool { return c.Profile == dissect.ProfileIMS }

// PacketSwitched reports whether the profile is none of those that TS 26.102 binds.
func (c *Context) PacketSwitched() bool {
	return c.Profile == dissect.ProfileRTP || c.IMS() || c.Profile == dissect.ProfileAbis
}

// AoIP reports whether TS 48.103 binds the payload.
func (c *Context) AoIP() bool {
	return c.Profile == dissect.ProfileAoIP && !c.Params.Format.IuFramed()
}

// LosesOnRadio reports whether the stream comes from or goes to a BTS, which sends nothing for a frame that the radio lost.
func (c *Context) LosesOnRadio() bool { return c.AoIP() || c.Profile == dissect.ProfileAbis }

// IuFramed reports whether the payloads are Iu UP or Nb UP PDUs.
func (c *Context) IuFramed() bool { return c.Params.Format.IuFramed() }

// MarksPauses reports whether speech must go on until a SID. PCM may just pause, and GSM may lose its SIDs on the radio.
func (c *Context) MarksPauses() bool {
	return c.IuFramed() || c.Codec.DTX != codec.NoDTX && c.Codec.DTX != codec.GSMDTX
}

// HasQuality reports whether the frames of a format can be marked as bad.
func HasQuality(params dissect.Params) bool {
	return params.Format.IuFramed() || codec.Of(params.Codec()).QualityBit
}

// DataBlocks reports whether the stream is CSData on the A interface (TS 48.103 §5.6).
func (c *Context) DataBlocks() bool { return c.Codec.ID == layers.CodecCSData && c.AoIP() }

// A block of that CSData, and the most blocks in a packet.
const (
	BlockOctets = 160
	BlockType   = 120
	MaxLevel    = 3
)

// AllowsPacketTime reports whether TS 26.102 §9 or §10 lets a packet hold so much speech.
func (c *Context) AllowsPacketTime(length time.Duration) bool {
	return length == FrameTime || !c.OnAoIPOrNb() || length == FrameTime/4 && c.ShortPackets()
}

// DefiesPtime reports whether PCM on Nb has one of its two packet times, and SDP chose the other (TS 26.102 §9.7).
func (c *Context) DefiesPtime(length time.Duration) bool {
	return c.ShortPackets() && c.AgreedPtime != length && c.AllowsPacketTime(c.AgreedPtime) && c.AllowsPacketTime(length) && c.OnAoIPOrNb()
}

// ShortPackets reports whether packets of 5 ms are allowed too, as for PCM on Nb.
func (c *Context) ShortPackets() bool {
	return c.Codec.ID == layers.CodecPCM && c.Profile == dissect.ProfileNbSIP
}

// AMRPayload reports whether the frames are packed as RFC 4867 says.
func (c *Context) AMRPayload() bool { return c.Params.Carried().PackedAMR() }

// GSMPayload reports whether they are FR, EFR or HR frames without Iu framing.
func (c *Context) GSMPayload() bool { return c.Codec.DTX == codec.GSMDTX && !c.IuFramed() }

// Osmux reports whether the PDUs are batches of Osmux, whose timestamps are only estimates.
func (c *Context) Osmux() bool { return c.Params.Format == dissect.OsmuxAMR }

// HasCMR reports whether each payload holds a CMR.
func (c *Context) HasCMR() bool { return c.AMRPayload() || c.Osmux() }
