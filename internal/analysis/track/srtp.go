package track

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/report"
	"uplens/layers"
)

// turnSamples is how many packets show whether a stream has turned to SRTP.
const turnSamples = 16

// cipher watches a use for a turn to SRTP and back. ZRTP and DTLS agree on keys with no word in the signalling,
// so the sign is a payload that grows or shrinks by an authentication tag.
type cipher struct {
	// size is that of the last payload, or 0 after a damaged one. sizes has a bit for each that was sound, modulo 256.
	size  int32
	sizes [4]uint64
	// suspected is set while the packets that may be the first of SRTP are gathered; cleared, when they were not.
	suspected, cleared bool
	// on marks a use that is taken for SRTP; signalled, one of which signalling said so when its format was found.
	on, signalled bool
}

func (c *cipher) has(size int) bool { return size > 0 && c.sizes[size>>6&3]>>(size&63)&1 != 0 }

// mayTurn takes a payload that is damaged, or of another size than the last, and reports whether to look at its format again.
func (u *use) mayTurn(size int32, damaged bool) bool {
	c, format := &u.cipher, u.params.Format
	last, cleared := c.size, c.cleared
	c.cleared = false
	switch {
	case cleared, u.basis == report.Forced, u.recheckAt == never, format.IuFramed(), format.Auxiliary(), format == dissect.RED:
	case format == dissect.Other:
		c.size = size
		return c.on && codec.IsSRTPTag(int(last-size))
	case codec.Of(format.Codec()).Samples:
		const quantum = 40 // 5 ms
		tagged := codec.IsSRTPTag(int(size-last)) || codec.IsSRTPTag(int(size%quantum))
		c.suspected = last != 0 && tagged && (u.context == nil || !u.context.OnAoIPOrNb())
	default:
		c.suspected = last != 0 && damaged
	}
	switch {
	case c.suspected:
	case damaged:
		c.size = 0
	default:
		c.size = size
		c.sizes[size>>6&3] |= 1 << (size & 63)
	}
	return c.suspected
}

// turned reports whether the samples, from the suspected packet on, are SRTP of the use's format.
func (f *formats) turned(u *use, samples []dissect.Sample) bool {
	const few = 4
	c, isSamples := &u.cipher, codec.Of(u.params.Codec()).Samples
	if len(samples) < few {
		grown := len(samples) > 0 && codec.IsSRTPTag(samples[0].Size-int(c.size))
		return grown && (isSamples && len(samples) == 1 || f.leg.shard.detector.Encrypted(samples, u.params))
	}
	// AMR may change its mode at the turn, and so have any new size.
	grown := isSamples || slices.ContainsFunc(samples, func(s dissect.Sample) bool {
		tagged := slices.ContainsFunc(codec.SRTPTags[:], func(tag int) bool { return c.has(s.Size - tag) })
		return tagged || u.params.Format.PackedAMR() && !c.has(s.Size)
	})
	return grown && f.leg.shard.detector.Encrypted(samples, u.params)
}

// inClear reports whether the samples are the agreed format, with no room for a tag.
func (f *formats) inClear(u *use, samples []dissect.Sample, agreed dissect.Params) bool {
	if len(samples) < turnSamples/2 || agreed.Format <= dissect.Other || agreed.Format.Auxiliary() {
		return false
	}
	if !codec.Of(agreed.Codec()).Samples {
		v := f.leg.shard.detector.Detect(samples, dissect.Hint{PayloadType: u.payloadType, Expected: agreed})
		return v.Params == agreed && v.Verified && v.Firm
	}
	exact := 0 // any octets are PCM, so only their number tells
	for i, s := range samples[1:] {
		if s.Timestamp-samples[i].Timestamp == uint32(samples[i].Size) {
			exact++
		}
	}
	return 2*exact > len(samples)
}

// stillEncrypted reports whether the use may be SRTP, and the format that the samples show begins only after the first.
func (f *formats) stillEncrypted(u *use, params dissect.Params, samples []dissect.Sample) bool {
	random := u.params.Format == dissect.Other && u.packets > 0 && !u.provisional && u.looks == ""
	if !u.cipher.on && !random || params.Format == dissect.Other || params.Format.IuFramed() || len(samples) < 2 {
		return false
	}
	if codec.Of(params.Codec()).Samples {
		return f.leg.shard.detector.Encrypted(samples[:2], params)
	}
	block := &f.leg.shard.block
	return slices.IndexFunc(samples, func(s dissect.Sample) bool {
		block.Decode(params, nil, s.Payload, s.Size)
		return !block.Unreadable && block.Defects&^layers.DefectSIDCodeWord == 0
	}) > 0
}
