package codec

import "uplens/layers"

// IuRequestBits is the length of the CMR that goes with each EVS frame under Iu framing (TS 26.453 §4).
const IuRequestBits = 7

// evs has no E-model figures for its primary modes. Its IO frames have those of AMR-WB.
var evs = Codec{
	ID: layers.CodecEVS, Modes: layers.CodecEVS.Modes(), FirstMode: amrModes, Embeds: layers.CodecAMRWB, DTX: EVSDTX, QualityBit: true,
}

// EVSTerms is what SDP has agreed for the EVS that one end receives (TS 26.445 A.3). The zero value allows anything.
type EVSTerms struct {
	Agreed bool
	Rates  layers.ModeSet   // the primary modes of br; 0 for all
	Widest layers.Bandwidth // of bw; 0 for any
	// HeaderFullOnly is hf-only=1, StartsInIO evs-mode-switch=1, and NoDTX dtx=0 or the receiver's dtx-recv=0.
	HeaderFullOnly, StartsInIO, NoDTX bool
	CMR                               CMRUse
	// ChannelAware is the receiver's ch-aw-recv: NeverChannelAware, 0 for not at first, or the offset to start with.
	ChannelAware int8
	// The sender's requests are about the way back: these are the Rates and the Widest of that.
	RatesBack  layers.ModeSet
	WidestBack layers.Bandwidth
}

// NeverChannelAware is ch-aw-recv=-1.
const NeverChannelAware = -1

// CMRUse is the parameter cmr.
type CMRUse int8

// Its values.
const (
	CMROnlyInIO CMRUse = iota - 1
	CMRAtWill
	CMRAlways
)
